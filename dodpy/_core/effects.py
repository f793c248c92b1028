"""How far each sample lies from its group, and where it lies instead."""

import numpy as np

from .spread import group_variances
from .statistic import squared_distances

# Flagged samples keep this weight in a fit, so that it exists even if a whole group is flagged.
_FLAGGED_WEIGHT = 1e-4
_MOST_FOR_STRAYS = 5


def fit_weights(flagged: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Square-root weights for fitting the design to the samples that are not flagged."""
    return np.where(flagged, _FLAGGED_WEIGHT, 1.0) / spread


def coefficients(design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """B such that `design @ B @ Y` is the weighted least-squares fit of Y."""
    return np.linalg.pinv(design * weights[:, None], 1e-10) * weights


def distance_ratios(
    gram: np.ndarray, design: np.ndarray, groups: np.ndarray, spread: np.ndarray, out: np.ndarray
) -> np.ndarray:
    """Each sample's distance to its fit from the samples not `out`, over its group's median.

    Distances are standardised, so a sample gains nothing from being part of its own fit.
    """
    fit = coefficients(design, fit_weights(out, spread))

    def residual_lengths(covariance: np.ndarray) -> np.ndarray:
        cross = fit @ covariance
        fitted = np.einsum("ij,ij->i", design @ (cross @ fit.T), design)
        return np.abs(np.diag(covariance) - 2 * np.einsum("ij,ji->i", design, cross) + fitted)

    expected = np.maximum(residual_lengths(np.diag(spread**2)), 1e-12)
    distances = np.sqrt(residual_lengths(gram) / expected)
    sizes = np.bincount(groups)[groups]
    others = ~out & (sizes > 2 if (sizes > 2).any() else True)
    typical = np.full(len(gram), np.median(distances[others] if others.any() else distances))
    for group in np.unique(groups[others]):
        typical[groups == group] = np.median(distances[others & (groups == group)])
    return distances / np.where(typical > 1e-6 * distances.max(), typical, np.nan)


def closer_groups(gram: np.ndarray, groups: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    """For each flagged sample, another group that explains much of its departure, or else -1."""
    found = np.full(len(gram), -1)
    labels, own = np.unique(groups, return_inverse=True)
    if len(labels) < 2 or not flagged.any():
        return found
    indicators = np.eye(len(labels))[own]
    means = coefficients(indicators, fit_weights(flagged, np.ones(len(gram))))
    cross = means @ gram
    variances = group_variances(gram, indicators, own)
    # A mean of few samples is noisy, and so looks farther away than it is.
    lengths = np.einsum("gi,gi->g", cross, means) - means**2 @ variances
    for i in np.flatnonzero(flagged):
        squares = gram[i, i] - 2 * cross[:, i] + lengths
        best = np.argmin(squares)
        excess = squares[own[i]] - variances[i]
        if squares[own[i]] - squares[best] > max(excess / 2, 0.25 * variances[i]):
            found[i] = labels[best]
    return found


def strays(gram: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Which members of small groups lie among another group, and far from all of their own.

    In triplicates the two sides of a label swap look like one strong biological axis, so no test
    can be sure of them; this plain geometry can still point at them.
    """
    sizes = np.bincount(groups)
    found = np.zeros(len(gram), dtype=bool)
    squares = squared_distances(gram)
    np.fill_diagonal(squares, np.inf)
    for i in np.flatnonzero((sizes[groups] > 2) & (sizes[groups] <= _MOST_FOR_STRAYS)):
        first, second = groups[np.argpartition(squares[i], 1)[:2]]
        if first != second or first == groups[i]:
            continue
        own = np.flatnonzero(groups == groups[i])
        to_own = squares[np.ix_(own, own)].min(axis=1)
        to_other = np.median(squares[np.ix_(own, groups == first)], axis=1)
        # The sample belongs over there, while each of its mates belongs here.
        found[i] = np.where(own == i, to_other < 0.6 * to_own, to_own < 0.6 * to_other).all()
    return found
