"""The default and other people's rules on real studies."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from .._compare import bridge, compare
from .._detect import detect
from .._result.verdicts import FLAGGED
from .experiments import Experiment, experiments, outcomes, rates, study_folders

_OTHERS = ("aqm", "zk", "r:pcagrid")
_REAL = ("alarm", "named")


def run(*, quick: bool, data: str) -> pd.DataFrame:
    """Other people's rules see all samples together, as their users run them."""
    others = list(_OTHERS[:1] if quick else _OTHERS)
    try:
        if not quick:
            bridge.require(others[-1])
    except bridge.RUnavailableError as error:
        print(f"Left out {others.pop()}: {error}", file=sys.stderr)
    folders = study_folders(data)[:: 10 if quick else 1]
    parts = Parallel(-1)(delayed(_study)(folder, others, 1 if quick else 8) for folder in folders)
    tables = {rule: rates([row for part in parts for row in part[rule]]) for rule in parts[0]}
    return pd.concat(tables, names=["rule", None]).reset_index("rule")


def _study(folder: Path, others: list[str], draws: int) -> dict[str, list]:
    found: dict[str, list] = {}
    for experiment in experiments(folder, draws, seed=0):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for rule, called in _calls(experiment, others).items():
                found.setdefault(rule, []).extend(outcomes(experiment, called))
    return found


def _calls(experiment: Experiment, others: list[str]) -> dict[str, np.ndarray]:
    values, groups, covariates = experiment.values, experiment.groups, experiment.covariates
    table = detect(values, groups=groups, covariates=covariates, n_jobs=1).table
    # PcaGrid takes too long to see every planted fault.
    others = [name for name in others if name not in bridge.NAMES or experiment.fault in _REAL]
    theirs = compare(values, methods=others, n_jobs=1)
    return {
        "dodpy": table["outlier"].to_numpy(),
        "with suspects": table["verdict"].isin(FLAGGED).to_numpy(),
        **{name: column.to_numpy() for name, column in theirs.items()},
    }
