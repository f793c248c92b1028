"""RMDP, the refined minimum diagonal product (Ro, Zou, Wang and Yin 2015).

The constants are those of Rfast's `rmdp`. Two things differ, and both matter on real data: products
of variances are compared by their logarithms, where Rfast's overflow or underflow; and a gene that
is constant within a subset is left out of that subset's distances, where Rfast divides by zero.
"""

import math
from statistics import NormalDist

import numpy as np

from ..._notes import InputError

ALPHA = 0.05
MOST_STEPS = 16
N_STARTS = 100
# A variance below this share of the mean square is what rounding leaves of a constant gene.
_ROUNDING = 1e-12
_NORMAL = NormalDist()


def rmdp(
    X: np.ndarray,
    *,
    rng: int | np.random.Generator | None = 0,
    n_starts: int = N_STARTS,
    from_first_rows: bool = False,
) -> np.ndarray:
    """Flag samples far from the tightest half of the data, each at the level 0.05.

    `n_starts=1` is what Rfast's search comes to when its products leave the range of a float, and
    `from_first_rows` what it comes to when every starting pair ties in some gene.
    """
    X = _standardised(X)
    size = round(len(X) / 2) + 1
    if from_first_rows:
        starts = np.arange(len(X))[None] < size
    else:
        starts = _random_starts(X, size, n_starts, np.random.default_rng(rng))
    return refined_scores(X, _tightest(X, starts, size)) >= _NORMAL.inv_cdf(1 - ALPHA)


def refined_scores(X: np.ndarray, subset: np.ndarray) -> np.ndarray:
    """The final, roughly standard normal, score of every row, given the best subset as a mask."""
    delta = ALPHA / 2
    cut = _NORMAL.inv_cdf(1 - delta)
    distance, p, excess, correction = _fit(X, subset)
    clean = (p * distance / np.median(distance) - p) / math.sqrt(2 * excess * correction) < cut
    distance, p, excess, correction = _fit(X, clean)
    truncation = 1 + _NORMAL.pdf(cut) * math.sqrt(2 * excess) / (p * (1 - delta))
    return (distance / truncation - p) / math.sqrt(2 * excess * correction)


def _standardised(X: np.ndarray) -> np.ndarray:
    """The method ignores each gene's units; removing them keeps the sums of squares accurate."""
    X = X[:, np.ptp(X, axis=0) > 0]
    return (X - np.median(X, axis=0)) / X.std(axis=0)


def _random_starts(
    X: np.ndarray, size: int, n_starts: int, generator: np.random.Generator
) -> np.ndarray:
    pairs = generator.random((n_starts, len(X))).argsort(axis=1)[:, :2]
    first, second = X[pairs[:, 0]], X[pairs[:, 1]]
    return _nearest(X, (first + second) / 2, (first - second) ** 2 / 2, size)


def _tightest(X: np.ndarray, subsets: np.ndarray, size: int) -> np.ndarray:
    """Concentrate all subsets at once; return the one with the least product of variances."""
    for _ in range(MOST_STEPS - 1):
        subsets = np.unique(subsets, axis=0)
        previous, subsets = subsets, _nearest(X, *_moments(X, subsets, size), size)
        if np.array_equal(previous, subsets):
            break
    _, variances = _moments(X, subsets, size)
    return subsets[np.log(np.where(variances > 0, variances, 1)).sum(axis=1).argmin()]


def _moments(X: np.ndarray, subsets: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    weights = subsets / size
    means, squares = weights @ X, weights @ X**2
    variances = (squares - means**2) * (size / (size - 1))
    variances[variances < _ROUNDING * squares] = 0
    return means, variances


def _nearest(X: np.ndarray, means: np.ndarray, variances: np.ndarray, size: int) -> np.ndarray:
    """For each row of `means`, a mask of the `size` samples nearest to it."""
    precisions = np.divide(1, variances, out=np.zeros_like(variances), where=variances > 0)
    # The term in means ** 2 is the same for every sample, so it cannot change their order.
    distances = precisions @ (X**2).T - 2 * (precisions * means) @ X.T
    return distances.argsort(axis=1, kind="stable").argsort(axis=1) < size


def _fit(X: np.ndarray, subset: np.ndarray) -> tuple[np.ndarray, int, float, float]:
    """Distances to a subset, the genes that count, and the two terms of the distances' variance."""
    X = X[:, np.ptp(X[subset], axis=0) > 0]
    size, p = int(subset.sum()), X.shape[1]
    if p == 0:
        raise InputError("RMDP needs spread, but more than half of the samples agree everywhere.")
    z = (X - X[subset].mean(axis=0)) / X[subset].std(axis=0, ddof=1)
    trace = float(((z[subset] @ z[subset].T) ** 2).sum()) / (size - 1) ** 2
    return (z**2).sum(axis=1), p, trace - p**2 / size, 1 + trace / p**1.5
