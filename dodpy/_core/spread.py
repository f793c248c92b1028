"""How widely each group of samples is spread."""

import numpy as np

from .residuals import FREE, column_basis, residual_gram
from .statistic import squared_distances


def group_variances(gram: np.ndarray, design: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each sample, a robust variance of its group, summed over genes.

    It is half the square of the lower quartile of the group's pairwise distances, once the design
    is taken out. A pair's one distance would always look typical, so pairs get the median of the
    larger groups instead; so do groups of identical samples.
    """
    basis = column_basis(design)
    squares = squared_distances(residual_gram(gram, basis))
    expected = squared_distances(np.eye(len(gram)) - basis @ basis.T)
    variances = np.zeros(len(gram))
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        i, j = (members[side] for side in np.triu_indices(len(members), 1))
        apart = (expected[i, j] > FREE) & (squares[i, j] > 1e-12 * np.diag(gram)[i])
        if apart.any():
            ratios = squares[i, j][apart] / expected[i, j][apart]
            variances[members] = np.quantile(ratios, 0.25, method="lower")
    known = variances > 0
    trusted = known & (np.bincount(groups)[groups] > 2)
    pool = variances[trusted if trusted.any() else known]
    return np.where(trusted, variances, np.median(pool) if pool.size else 1.0)
