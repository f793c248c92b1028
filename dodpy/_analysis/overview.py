"""The arrays behind the PCA, the heatmap and the null's histogram."""

from collections.abc import Callable

import numpy as np

from .._core.residuals import column_basis, residual_gram
from .._core.statistic import score_gram
from .._core.structure import principal_components
from .._prepare.cohort import Cohort
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._result.diagnostics import Diagnostics, Drivers

# A plot shows no more than this, and a stored result stays small.
MOST_IN_PCA, _MOST_IN_HEATMAP, _MOST_IN_NULL = 1000, 300, 1000


def diagnostics_of(
    matrix: Matrix,
    rows: np.ndarray,
    gram: np.ndarray,
    delta: np.ndarray,
    flagged: np.ndarray,
    null: np.ndarray,
    drivers: Callable[[], Drivers],
) -> Diagnostics:
    """Diagnostics for all samples from the Gram matrix and Δ of their `rows`."""
    pca = np.full((len(flagged), 2), np.nan)
    pca[rows], shares = principal_components(gram, 2)
    shown = thin(flagged[rows], _MOST_IN_HEATMAP)
    null = _evenly(np.sort(null), _MOST_IN_NULL)
    delta, genes = delta[np.ix_(shown, shown)], matrix.genes.to_numpy()
    return Diagnostics(pca, shares, delta, rows[shown], null, drivers, genes, matrix.symbols)


def across_parts(
    cohort: Cohort, matrix: Matrix, design: Design, rows: np.ndarray, statistic: str
) -> np.ndarray:
    """Δ for `rows` that were tested apart, less the means of their groups and cell types."""
    strata = np.zeros(len(matrix.samples), dtype=np.intp)
    for number, members in enumerate(matrix.strata.values()):
        strata[members] = number
    cells = np.unique(np.c_[strata, design.groups][rows], axis=0, return_inverse=True)[1].ravel()
    basis = column_basis(np.eye(cells.max() + 1)[cells])
    return score_gram(residual_gram(cohort.model.gram, basis), statistic)[1]


def thin(flagged: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` ascending positions: the flagged ones, to a fifth, and others evenly spaced."""
    if len(flagged) <= most:
        return np.arange(len(flagged))
    chosen = _evenly(np.flatnonzero(flagged), most // 5)
    return np.union1d(chosen, _evenly(np.flatnonzero(~flagged), most - len(chosen)))


def _evenly(values: np.ndarray, number: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(number, len(values))).astype(int)]
