"""The default and other people's rules on real studies."""

import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from .._compare import compare
from .._detect import detect
from .._result.verdicts import FLAGGED
from .experiments import experiments, outcomes, rates, study_folders

_OTHERS = ("aqm", "zk")


def run(*, quick: bool, data: str) -> pd.DataFrame:
    """Other people's rules see all samples together, as their users run them."""
    folders = study_folders(data)[:: 18 if quick else 1]
    parts = Parallel(-1)(delayed(_study)(folder, 1 if quick else 8) for folder in folders)
    tables = {
        rule: rates([row for part in parts for row in part[rule]], intervals=True)
        for rule in parts[0]
    }
    return pd.concat(tables, names=["rule", None]).reset_index("rule")


def _study(folder: Path, draws: int) -> dict[str, list]:
    found: dict[str, list] = defaultdict(list)
    for e in experiments(folder, draws, seed=0):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pd.DataFrame(e.values, columns=e.genes)
            table = detect(frame, groups=e.groups, covariates=e.covariates, n_jobs=1).table
            theirs = compare(e.values, methods=_OTHERS, n_jobs=1)
        flagged = table["verdict"].isin(FLAGGED).to_numpy()
        for rule, called in {"dodpy": table["outlier"], "with suspects": flagged, **theirs}.items():
            found[rule] += outcomes(e, np.asarray(called))
        if e.rightly_labelled is not None:
            blamed = table["cause"].isin(["label", "mixture"])[e.rightly_labelled & flagged]
            found["dodpy"] += [(e.study, e.size, "misblamed", float(one)) for one in blamed]
    return found
