"""One cohort from its Gram matrix to its table."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from .._core import paper
from .._core.effects import closer_groups, distance_ratios, strays
from .._core.outcome import Outcome
from .._core.residuals import column_basis, residual_gram
from .._core.rotation import Rotator
from .._core.stepwise import SUSPECT_LEVEL, Rules, stepwise
from .._notes import InputError
from .._prepare.design import Design
from .._prepare.pipeline import Plan, Prepared
from .settings import CLUSTERING, FAMILY_WISE, STEPWISE, Settings


@dataclass(frozen=True)
class Tested:
    """A cohort with its verdicts."""

    prepared: Prepared
    outcome: Outcome
    table: pd.DataFrame
    """A row for every sample of the cohort, tested or not, indexed by position."""


def run_procedure(
    prepared: Prepared, settings: Settings, rotator: Rotator, families: int = 1
) -> Outcome:
    """Run the method that the settings name."""
    cohort, statistic, alpha = prepared.cohort, settings.statistic, settings.alpha
    n_rotations = cast(int, settings.n_rotations)
    if settings.procedure == STEPWISE:
        rules = Rules(statistic, alpha, n_rotations, families, settings.block_size is not None)
        return stepwise(cohort, rules, rotator)
    gram = residual_gram(cohort.gram, column_basis(cohort.design))
    if np.trace(gram) <= 1e-14 * np.trace(cohort.gram):
        raise InputError("There is no variation once groups and covariates are accounted for.")
    if settings.procedure == CLUSTERING:
        gap = paper.gap_threshold(statistic, len(gram), prepared.n_genes, cast(float, settings.gap))
        return paper.by_clustering(gram, statistic, alpha=alpha, gap=gap)
    return paper.by_rotation(
        gram,
        statistic,
        alpha=alpha,
        family_wise=settings.procedure == FAMILY_WISE,
        n_rotations=n_rotations,
        rotator=rotator,
    )


def tabulate(
    prepared: Prepared, outcome: Outcome, design: Design, plan: Plan, settings: Settings
) -> pd.DataFrame:
    """The verdicts and what goes with them."""
    cohort, rows, failed = prepared.cohort, prepared.rows, prepared.failed

    def for_all(values: np.ndarray, others: object) -> np.ndarray:
        column = np.full(len(failed), others, dtype=values.dtype)
        column[rows] = values
        return column

    suspect = np.zeros(len(rows), dtype=bool)
    if settings.procedure == STEPWISE:
        suspect = outcome.pvalues <= max(SUSPECT_LEVEL, settings.alpha)
        stray = strays(cohort.gram, cohort.groups)
        suspect |= closer_groups(cohort.gram, cohort.groups, stray) >= 0
        suspect &= ~outcome.outlier
    flagged = outcome.outlier | suspect
    verdicts = np.select([outcome.outlier, suspect], ["outlier", "suspect"], "ok").astype(object)
    ratios = distance_ratios(
        cohort.gram, cohort.design, cohort.groups, cohort.spread, outcome.outlier
    )
    resembles = design.label_of(closer_groups(cohort.gram, cohort.groups, flagged))

    reasons = np.full(len(rows), "", dtype=object)
    for i in np.flatnonzero(flagged):
        reasons[i] = _reason(ratios[i], resembles[i], bool(design.labels))
    for twins in outcome.twins:
        if flagged[twins].all():
            resembles[twins] = ""
            names = " and ".join(map(str, prepared.matrix.samples[twins]))
            reasons[twins] = f"{names} disagree, and nothing tells which of the two is wrong"

    table = {
        "score": for_all(outcome.scores, np.nan),
        "pvalue": np.where(failed, 0.0, for_all(outcome.pvalues, np.nan)),
        "outlier": for_all(outcome.outlier, False) | failed,
        "verdict": np.where(failed, "outlier", for_all(verdicts, "untested")),
        "distance_ratio": for_all(ratios, np.nan),
    }
    if design.labels:
        table["resembles"] = for_all(resembles, "")
    if prepared.census and plan.transform == "counts":
        table["depth"] = prepared.census.totals
    if prepared.census and prepared.census.gaps:
        table["missing"] = prepared.census.missing
    table["reason"] = for_all(reasons, "") + prepared.reasons
    return pd.DataFrame(table)


def _reason(ratio: float, resembles: str, grouped: bool) -> str:
    peers = "its group" if grouped else "the others"
    if np.isnan(ratio):
        return f"differs from {peers}, whose samples are otherwise identical"
    if resembles:
        return f"{ratio:.2f} times the typical distance to its group; resembles {resembles} instead"
    if ratio < 0.95:
        return f"unusually close to the average of {peers} ({ratio:.2f} times the typical distance)"
    return f"{ratio:.2f} times the typical distance to {peers}"
