"""The arrays behind the plots."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._core.residuals import column_basis, residual_gram
from .._core.statistic import score_gram
from .._core.structure import principal_components
from .._prepare.cohort import Cohort
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._result.diagnostics import Contrast, Diagnostics, Drivers
from .checks import Checks

# A plot shows no more than this, and a stored result stays small.
MOST_IN_PCA, _MOST_IN_HEATMAP, _MOST_IN_NULL, _MOST_CONTRASTS = 1000, 300, 1000, 30
_MEASURES = ("nearest", "high_genes")


@dataclass(frozen=True)
class Details:
    """What one cohort's checks leave for the plots and for `explain`."""

    rows: np.ndarray
    """The cohort's samples in the whole matrix. All else counts within the cohort."""
    first_genes: dict[int, np.ndarray]
    """The genes behind a sample's finding, which `explain` shows first."""
    contrasts: dict[int, Contrast]
    measures: dict[str, np.ndarray]


def details_of(checks: Checks, table: pd.DataFrame, rows: np.ndarray, measured: bool) -> Details:
    """`table` is indexed as `rows` count; the paper's methods have `measured` nothing more."""
    first, contrasts = {}, {}
    causes, resembles = table["cause"][rows].to_numpy(), table["resembles"][rows].to_numpy()
    for i in np.flatnonzero(causes == "genes").tolist():
        first[i] = checks.panel.columns[checks.genes.genes[i]]
    for i in np.flatnonzero(pd.notna(resembles) & (resembles != "")).tolist():
        first[i], contrasts[i] = checks.labels[i].markers, checks.labels[i].contrast
    values = (checks.duplicates.ratios, np.exp(checks.genes.excess.values)) if measured else ()
    return Details(rows, first, contrasts, dict(zip(_MEASURES, values, strict=False)))


def gather(
    matrix: Matrix, details: list[Details], null: np.ndarray, drivers: Callable[[], Drivers]
) -> Diagnostics:
    """The cohorts' details as those of the reported samples, as yet with no PCA or heatmap."""
    n = matrix.n_reported
    measures: dict[str, np.ndarray] = {}
    contrasts: dict[int, Contrast] = {}
    for part in details:
        own = part.rows < n
        for name, values in part.measures.items():
            measures.setdefault(name, np.full(n, np.nan))[part.rows[own]] = values[own]
        for row, found in part.contrasts.items():
            rows = np.where(own, part.rows, -1)[found.rows]
            whole = contrasts.get(id(found), replace(found, rows=rows))
            contrasts[id(found)] = replace(whole, about=np.append(whole.about, part.rows[row]))
    return Diagnostics(
        pca=np.full((n, 2), np.nan),
        pca_shares=np.zeros(2),
        delta=np.empty((0, 0)),
        delta_rows=np.empty(0, dtype=np.intp),
        null=_evenly(np.sort(null), _MOST_IN_NULL),
        source=drivers,
        genes=matrix.genes.to_numpy(),
        symbols=matrix.symbols,
        measures=measures,
        contrasts=list(contrasts.values())[:_MOST_CONTRASTS],
    )


def draw_cohort(
    diagnostics: Diagnostics,
    cohort: Cohort,
    rows: np.ndarray,
    matrix: Matrix,
    design: Design,
    flagged: np.ndarray,
    statistic: str,
    delta: np.ndarray | None,
) -> Diagnostics:
    """Add the PCA and Δ of a cohort that holds the `rows` of the matrix."""
    gram, n = cohort.model.gram, matrix.n_reported
    points, shares = principal_components(gram, 2)
    pca = np.full((len(flagged), 2), np.nan)
    pca[rows] = points
    shown = thin(flagged[rows], _MOST_IN_HEATMAP)
    if delta is None:
        strata = np.zeros(len(flagged), dtype=np.intp)
        for number, members in enumerate(matrix.strata.values()):
            strata[members] = number
        cells = np.unique(np.c_[strata, design.groups][rows[shown]], axis=0, return_inverse=True)[1]
        terms = np.c_[np.eye(cells.max() + 1)[cells.ravel()], cohort.model.design[shown]]
        delta = score_gram(
            residual_gram(gram[np.ix_(shown, shown)], column_basis(terms)), statistic
        )[1]
    else:
        delta = delta[np.ix_(shown, shown)]
    own = rows[shown] < n
    return replace(
        diagnostics,
        pca=pca[:n],
        pca_shares=shares,
        delta=delta[np.ix_(own, own)],
        delta_rows=rows[shown][own],
        reference_pca=pca[n:],
    )


def thin(flagged: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` ascending positions: the flagged ones, to a fifth, and others evenly spaced."""
    if len(flagged) <= most:
        return np.arange(len(flagged))
    chosen = _evenly(np.flatnonzero(flagged), most // 5)
    return np.union1d(chosen, _evenly(np.flatnonzero(~flagged), most - len(chosen)))


def _evenly(values: np.ndarray, number: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(number, len(values))).astype(int)]
