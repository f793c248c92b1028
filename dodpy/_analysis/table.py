"""The result's table."""

import numpy as np
import pandas as pd

from .._core.effects import closer_groups, distance_ratios, strays
from .._core.outcome import Outcome
from .._core.tuning import SUSPECT_LEVEL
from .._prepare.cohort import Cohort
from .._prepare.counts import Counts
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .settings import Settings

_COLUMNS = (
    *("score", "pvalue", "outlier", "verdict", "group", "distance_ratio", "resembles"),
    *("depth", "n_cells", "missing", "reason"),
)


def join_tables(matrix: Matrix, design: Design, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts' tables as one, in input order and indexed by name."""
    table = tables[0] if len(tables) == 1 else pd.concat(tables).sort_index()
    table = table.set_axis(matrix.samples.rename("sample"))
    table["outlier"] = table["outlier"].eq(True)
    table["verdict"] = table["verdict"].fillna("untested")
    if design.labels:
        table["group"] = design.label_of(design.groups)
        table["resembles"] = table["resembles"].fillna("")
    if matrix.cells is not None:
        table["n_cells"] = matrix.cells.counts
    if "missing" in table:
        table["missing"] = table["missing"].fillna(0)
    return table[[column for column in _COLUMNS if column in table]]


def tabulate(
    prepared: Cohort, outcome: Outcome, design: Design, settings: Settings
) -> pd.DataFrame:
    """The verdicts and what goes with them."""
    cohort, rows, failed = prepared.model, prepared.rows, prepared.failed

    def for_all(values: np.ndarray, others: object) -> np.ndarray:
        column = np.full(len(failed), others, dtype=values.dtype)
        column[rows] = values
        return column

    suspect = np.zeros(len(rows), dtype=bool)
    if settings.method.stepwise:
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
    if prepared.metrics and isinstance(prepared.preprocessor.transform, Counts):
        table["depth"] = prepared.metrics.totals
    if prepared.metrics and prepared.metrics.gaps:
        table["missing"] = prepared.metrics.missing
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
