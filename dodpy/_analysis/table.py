"""The result's table."""

import numpy as np
import pandas as pd

from .._core.effects import distance_ratios
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.screen import Screening
from .checks import Checks
from .procedures import Verdicts
from .reasons import disagreement, partner_of, reason

# The released columns come first and in their order, for programs that go by position.
_COLUMNS = (
    *("score", "pvalue", "outlier", "verdict", "group", "distance_ratio", "resembles"),
    *("depth", "n_cells", "missing", "reason", "cause", "partner", "share", "weight", "statistic"),
)
_TEXTS = ("resembles", "reason", "cause", "partner")


def join_tables(matrix: Matrix, design: Design, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts' tables as one, in input order and indexed by name."""
    table = tables[0] if len(tables) == 1 else pd.concat(tables)
    # A reference is in every part.
    table = table[~table.index.duplicated()].reindex(range(len(matrix.samples)))
    table = table.set_axis(matrix.samples.rename("sample"))
    table["outlier"] = table["outlier"].eq(True)
    table["verdict"] = table["verdict"].fillna("untested")
    for name in "score", "pvalue", "distance_ratio", "share", "weight":
        table[name] = table[name].astype(float) if name in table else np.nan
    for name in _TEXTS:
        table[name] = table[name].fillna("") if name in table else ""
    if design.labels:
        table["group"] = design.label_of(design.groups)
    elif not design.checked.shape[1] and not matrix.strata:
        table = table.drop(columns=["resembles", "share"])
    if matrix.cells is not None:
        table["n_cells"] = matrix.cells.counts
    if "missing" in table:
        table["missing"] = table["missing"].fillna(0)
    return table[[column for column in _COLUMNS if column in table]]


def screened(screening: Screening) -> pd.DataFrame:
    """A row for every sample, as it stands before the test."""
    return pd.DataFrame(_before_the_test(screening))


def _before_the_test(screening: Screening) -> dict[str, np.ndarray]:
    failed = screening.causes != ""
    return {
        "pvalue": np.where(failed, 0.0, np.nan),
        "outlier": failed,
        "verdict": np.where(failed, "outlier", "untested").astype(object),
        "reason": screening.reasons.copy(),
        "cause": screening.causes.copy(),
        **screening.columns,
    }


def tabulate(checks: Checks, verdicts: Verdicts, grouped: bool) -> pd.DataFrame:
    """The verdicts and what goes with them, for every sample of the cohort, tested or not."""
    cohort, model = checks.cohort, checks.cohort.model
    out = verdicts.outlier | ~model.trusted
    ratios = distance_ratios(model.gram, model.design, model.groups, model.spread, out)
    names, n = cohort.matrix.samples, len(cohort.rows)
    texts = {name: np.full(n, "", dtype=object) for name in _TEXTS}
    shares = np.full(n, np.nan)
    for i in np.flatnonzero(verdicts.outlier | verdicts.suspect).tolist():
        kinds = [kind for kind, shown in verdicts.signs.items() if shown[i]]
        texts["cause"][i] = "distance" if kinds[0] == "quiet" else kinds[0]
        if {"label", "mixture"} & set(kinds):
            found = checks.labels[i]
            texts["resembles"][i] = found.factor.levels[found.other]
            texts["partner"][i] = str(names[found.partner]) if found.partner >= 0 else ""
            shares[i] = np.nan if found.across else found.share
            kinds = [kind for kind in kinds if kind not in ("genes", "distance")]
        said = [reason(kind, i, checks, ratios[i], grouped) for kind in kinds]
        if kinds[0] == "duplicate":
            texts["partner"][i] = str(names[partner_of(checks, i)])
        elif verdicts.suspect[i] and "distance" in kinds and checks.distances.twins[i] >= 0:
            said[kinds.index("distance")] = disagreement(checks, i)
            texts["partner"][i] = str(names[checks.distances.twins[i]])
        texts["reason"][i] = "; ".join(said)

    columns = {
        "score": verdicts.scores,
        "pvalue": verdicts.pvalues,
        "outlier": verdicts.outlier,
        "verdict": np.select([verdicts.outlier, verdicts.suspect], ["outlier", "suspect"], "ok"),
        "distance_ratio": ratios,
        "share": shares,
        "weight": checks.weights,
        **texts,
    }
    if verdicts.statistic is not None:
        columns["statistic"] = verdicts.statistic
    judged = model.trusted if model.trusted.all() else ~model.trusted
    table = _before_the_test(cohort.screening)
    table["reason"][cohort.rows[~judged]] = "part of the reference"
    for name, values in columns.items():
        texts_only = values.dtype.kind in "OU"
        blank = np.full(
            len(table["reason"]), "" if texts_only else np.nan, object if texts_only else float
        )
        table.setdefault(name, blank)[cohort.rows[judged]] = values[judged]
    return pd.DataFrame(table)
