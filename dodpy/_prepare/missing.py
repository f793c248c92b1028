"""Missing values: filled in for display, but left out of the distances that are tested."""

from dataclasses import dataclass

import numpy as np

from .._core.residuals import Fit
from .._core.statistic import centre, squared_distances
from .stream import Additive

# A gene is kept if half of all samples have it, or if it is plainly present in some group.
_MOST_GAPS, _MOST_OF_GROUP = 0.5, 0.75
# Two samples that share less of the variance than this have no distance to scale up.
_LEAST_OVERLAP = 0.01
# Enough for the filled values to converge under a few covariates.
_FILL_ROUNDS = 25


def well_observed(gaps: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Which genes have values for at least half of all samples, or for most of some group."""
    kept = gaps.mean(axis=0) <= _MOST_GAPS
    for group in np.unique(groups[groups >= 0]):
        seen = (~gaps[groups == group]).sum(axis=0)
        kept |= (seen >= 3) & (seen >= _MOST_OF_GROUP * np.sum(groups == group))
    return kept


def fill(values: np.ndarray, gaps: np.ndarray, groups: np.ndarray, fit: Fit) -> None:
    """Put the fit to each gene's observed and trusted values into its gaps, in place."""
    values[gaps] = 0
    known = ~gaps & fit.trusted[:, None]
    overall = (values * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    for group in np.unique(groups):
        rows = groups == group
        seen, sums = known[rows].sum(axis=0), (values[rows] * known[rows]).sum(axis=0)
        means = np.where(seen > 0, sums / np.maximum(seen, 1), overall)
        values[rows] = np.where(gaps[rows], means, values[rows])
    if fit.rank > len(np.unique(groups)):
        for _ in range(_FILL_ROUNDS):
            np.copyto(values, fit.fitted(values), where=gaps)


@dataclass(frozen=True)
class Overlap(Additive):
    """Sums over the genes that both samples of a pair have."""

    products: np.ndarray
    squares: np.ndarray
    variance: np.ndarray
    total_variance: float


def overlap(residuals: np.ndarray, gaps: np.ndarray | None, fit: Fit) -> Overlap:
    """One chunk's part of the sums that `gram_correction` needs."""
    seen = np.ones(residuals.shape) if gaps is None else 1.0 - gaps
    residuals = residuals * seen
    squares = residuals**2
    variances = fit.trusted @ squares / np.maximum(fit.trusted @ seen - fit.rank, 1)
    weighted = seen * np.sqrt(variances)
    return Overlap(
        residuals @ residuals.T, squares @ seen.T, weighted @ weighted.T, variances.sum()
    )


def gram_correction(sums: Overlap) -> np.ndarray:
    """What to add to the Gram matrix of filled data so that gaps do not shorten distances.

    Filled values have no residual, which would make a gappy sample look typical. So each pair's
    distance is taken over the genes that both have, and scaled up by the share of the variance
    that those genes carry.
    """
    shares = sums.variance / (sums.total_variance or 1)
    shared = sums.squares + sums.squares.T - 2 * sums.products
    filled = squared_distances(sums.products)
    complete = np.divide(shared, shares, out=filled.copy(), where=shares > _LEAST_OVERLAP)
    return -centre(complete - filled) / 2
