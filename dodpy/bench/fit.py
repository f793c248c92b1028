"""Fits the laws of `_core/tuning.py`, and measures them on studies that were left out in turn.

No planted fault enters the fit, and neither does whether a named sample is found.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from .._checks import distance, genes, labels
from .._core import tuning
from .._core.labels import label_pvalues
from .._core.scatter import Excess
from .._core.tuning import Law
from .._prepare.cohort import choose_preprocessing, prepare
from .._prepare.design import as_design
from .._prepare.matrix import as_matrix
from .._utils.parallel import Workers
from .experiments import SIZES, Experiment, experiments, outcomes, rates, study_folders

ALPHA = 0.05
# The alarms that are accepted at that alpha. They rise with the size, since a sample that nobody
# named may still be bad.
ACCEPTED = dict(zip(SIZES, (0.12, 0.07, 0.10, 0.15), strict=True))
# Each check's part of those, less a margin. Distance finds most of what analysts named.
PARTS = {"distance": 0.6, "genes": 0.16, "label": 0.21}
_LAWS = {"distance": tuning.DISTANCE, "genes": tuning.GENES, "label": tuning.LABEL}
_PLANTED = ("label", "swap", "foreign")
# Of each size from each study. Alarms are rare, so with far fewer the laws move by chance.
_DRAWS = 96
_LEAST_DFS = (0.5, 1.5, 3.0, 4.5, 7.0, 10.0)
_LENIENCIES = np.geomspace(0.1, 10, 97)


@dataclass(frozen=True)
class Measured:
    """What the checks measure in one experiment, which no law's leniency or least_df changes."""

    experiment: Experiment
    rows: np.ndarray
    failed: np.ndarray
    excesses: dict[str, Excess]
    odds: np.ndarray
    twins: np.ndarray
    labels: np.ndarray
    """z and its degrees of freedom, for each sample; z is 0 unless it lies in another level."""

    def needed(self, check: str, law: Law) -> np.ndarray:
        """The leniency at which the check calls each sample."""
        law = replace(law, leniency=1.0)
        level = 1 - (1 - ALPHA) ** (tuning.SHARES[check] / len(self.rows))
        if check == "label":
            pvalues = label_pvalues(self.labels[:, 0], self.labels[:, 1], law)
        else:
            pvalues = np.where(self.twins, 1, self.excesses[check].pvalues(law))
        needed = np.full(len(self.failed), np.inf)
        needed[self.rows] = pvalues / level / (self.odds if check == "distance" else 1)
        return needed


def run(*, quick: bool, data: str) -> pd.DataFrame:
    folders, draws = study_folders(data)[:: 5 if quick else 1], 1 if quick else _DRAWS
    studies = Parallel(-1)(delayed(_measure_study)(folder, draws) for folder in folders)
    laws = fit_laws(studies)
    print(*(f"{check.upper()} = {law}" for check, law in laws.items()), sep="\n", file=sys.stderr)
    others = Parallel(-1)(
        delayed(fit_laws)([_clean(s) for s in studies if s is not left]) for left in studies
    )
    tables = {
        name: rates([row for pair in zip(studies, fits, strict=True) for row in _judge(*pair)])
        for name, fits in (("all studies", [laws] * len(studies)), ("the other studies", others))
    }
    return pd.concat(tables, names=["fitted to", None]).reset_index("fitted to")


def fit_laws(studies: list[list[Measured]]) -> dict[str, Law]:
    """Each check's law, with the alarms in each size as near as can be to its part of them."""
    clean = [m for study in studies for m in _clean(study)]
    keys = pd.DataFrame([(m.experiment.size, m.experiment.study) for m in clean])
    # Every study weighs the same within a size, and each size as the root of its studies.
    per_study, per_size = keys.groupby([0, 1])[1].transform("size"), keys.groupby(0)[1].nunique()
    means = np.array([(keys[0] == size) / per_study / k for size, k in per_size.items()])
    accepted = np.array([ACCEPTED[size] for size in per_size.index])[:, None]
    laws = {}
    for check, law in _LAWS.items():
        if check != "label":
            whole = [m.excesses[check] for m in clean if m.experiment.size == "whole"]
            scatters = [excess.scatter for excess in whole if excess.df]
            law = replace(law, prior=round(float(np.exp(np.mean(np.log(scatters)))), 3))
        misses = []
        for least_df in _LEAST_DFS:
            trial = replace(law, least_df=least_df)
            needed = np.array([m.needed(check, trial)[~m.experiment.wrong].min() for m in clean])
            alarms = means @ (needed[:, None] <= _LENIENCIES)
            misses.append(np.sqrt(per_size.to_numpy()) @ (alarms - PARTS[check] * accepted) ** 2)
        row, column = np.unravel_index(np.argmin(misses), np.shape(misses))
        leniency = round(float(_LENIENCIES[column]), 2)
        laws[check] = replace(law, least_df=_LEAST_DFS[row], leniency=leniency)
    return laws


def _clean(study: list[Measured]) -> list[Measured]:
    return [m for m in study if m.experiment.fault == "alarm"]


def _judge(study: list[Measured], laws: dict[str, Law]) -> list[tuple[str, str, str, float]]:
    rows = []
    for m in study:
        calls = [m.needed(check, law) <= law.leniency for check, law in laws.items()]
        rows += outcomes(m.experiment, np.any([m.failed, *calls], axis=0))
    return rows


def _measure_study(folder: Path, draws: int) -> list[Measured]:
    # Planted faults only show what the laws find, so fewer draws will do for them.
    faulty = (e for e in experiments(folder, -(-draws // 4), seed=2) if e.fault in _PLANTED)
    return [
        *map(_measure, experiments(folder, draws, seed=1, planted=False)),
        *map(_measure, faulty),
    ]


def _measure(experiment: Experiment) -> Measured:
    matrix = as_matrix(experiment.values)
    design = as_design(matrix, experiment.groups, experiment.covariates)
    choices = choose_preprocessing(matrix, "auto", None)
    cohort = prepare(matrix, design, choices, Workers(1), noise=True, panel=True)
    placed = np.tile([0.0, 1.0], (len(cohort.rows), 1))
    for row, found in labels.check_labels(cohort, design.take(cohort.rows).factors()).items():
        if found.across and not found.ambiguous:
            placed[row] = found.z, found.df
    return Measured(
        replace(experiment, values=np.empty(0), covariates=None),
        cohort.rows,
        cohort.screening.causes != "",
        {"distance": distance.measure(cohort).excess, "genes": genes.measure(cohort).excess},
        distance.alpha_weights(cohort),
        distance.measure(cohort).twins >= 0,
        placed,
    )
