"""Fits each check's calibration, and measures the fit on studies that were left out in turn.

No planted fault enters the fit, and neither does whether a named sample is found.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from .._analysis.verdicts import ALPHA_SHARES
from .._checks import distance, genes, labels
from .._core.null import sidak
from .._prepare.cohort import choose_preprocessing, prepare
from .._prepare.design import as_design
from .._prepare.matrix import as_matrix
from .._utils.parallel import Workers
from .experiments import Experiment, experiments, outcomes, rates, study_folders

_ALPHA = 0.05
# The alarms that are accepted at that alpha. They rise with the size, since a sample that nobody
# named may still be bad.
_ACCEPTED = {"whole": 0.12, "3+3": 0.07, "5+5": 0.11, "10+10": 0.13}
# Each check, its calibration in force, and its part of those alarms. The parts leave a margin.
_CHECKS = {
    "distance": (distance.check, distance.NULL.calibration, 0.55),
    "genes": (genes.check, genes.NULL.calibration, 0.11),
    "label": (labels.check, labels.CALIBRATION, 0.24),
}
# Of each size from each study. Alarms are rare, so with far fewer the fit moves by chance.
_DRAWS = 32
_TRIED = np.geomspace(0.1, 10, 97)

Measured = tuple[Experiment, np.ndarray]
"""An experiment, and for each check and sample the calibration at which that is an outlier."""


def run(*, quick: bool, data: str) -> pd.DataFrame:
    folders, draws = study_folders(data)[:: 10 if quick else 1], 1 if quick else _DRAWS
    studies = Parallel(-1)(delayed(_measure_study)(folder, draws) for folder in folders)
    alarms = pd.concat(map(_alarms, studies), keys=range(len(studies)), names=["study"])
    fitted = _fit(alarms)
    print(
        "Calibrations:", dict(zip(_CHECKS, fitted.round(2).tolist(), strict=True)), file=sys.stderr
    )
    fits = {
        "all studies": [fitted] * len(studies),
        "the other studies": [_fit(alarms.drop(k, level="study")) for k in range(len(studies))],
    }
    tables = {
        name: rates(
            [
                row
                for study, calibrations in zip(studies, each, strict=True)
                for experiment, needed in study
                for row in outcomes(experiment, (needed <= calibrations[:, None]).any(axis=0))
            ]
        )
        for name, each in fits.items()
    }
    return pd.concat(tables, names=["fitted to", None]).reset_index("fitted to")


def _alarms(study: list[Measured]) -> pd.DataFrame:
    """For each size and check, one study's rate of alarms at each calibration that is tried."""
    rows = [
        (e.size, check, *(own[~e.wrong].min() <= _TRIED))
        for e, needed in study
        if e.fault == "alarm"
        for check, own in zip(_CHECKS, needed, strict=True)
    ]
    return pd.DataFrame(rows).groupby([0, 1]).mean().rename_axis(["size", "check"])


def _fit(alarms: pd.DataFrame) -> np.ndarray:
    """The calibrations that bring each check's alarms nearest to its part, in every size."""
    fitted = []
    for check, (_, _, part) in _CHECKS.items():
        by_size = alarms.xs(check, level="check").groupby("size")
        misses = by_size.mean().sub(part * pd.Series(_ACCEPTED), axis=0).dropna() ** 2
        fitted.append(_TRIED[np.argmin(np.sqrt(by_size.size()) @ misses)])
    return np.array(fitted)


def _measure_study(folder: Path, draws: int) -> list[Measured]:
    drawn = experiments(folder, draws, seed=1, planted=False)
    return [_measure(experiment) for experiment in drawn if experiment.size in _ACCEPTED]


def _measure(e: Experiment) -> Measured:
    matrix = as_matrix(e.values)
    design, choices = (
        as_design(matrix, e.groups, e.covariates),
        choose_preprocessing(matrix, "auto", None),
    )
    cohort = prepare(matrix, design, choices, Workers(1), noise=True, panel=True)
    needed = np.full((len(_CHECKS), len(e.values)), np.inf)
    needed[0, cohort.screening.causes != ""] = 0
    for own, (cause, (check, calibration, _)) in zip(needed, _CHECKS.items(), strict=True):
        level = float(sidak(_ALPHA, ALPHA_SHARES[cause] / len(cohort.rows)))
        for found in check(cohort).findings:
            if found.verdict == "outlier":
                own[cohort.rows[found.row]] = calibration * found.pvalue / level
    return Experiment(e.study, e.size, e.fault, np.empty(0), None, e.wrong), needed
