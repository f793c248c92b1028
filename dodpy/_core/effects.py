"""How far each sample lies from its group."""

import numpy as np

from .model import LinearModel

# Flagged samples keep this weight in a fit, so that it exists even if a whole group is flagged.
_FLAGGED_WEIGHT = 1e-4


def fit_weights(flagged: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Square-root weights for fitting the design to the samples that are not flagged."""
    return np.where(flagged, _FLAGGED_WEIGHT, 1.0) / spread


def coefficients(design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """B such that `design @ B @ Y` is the weighted least-squares fit of Y."""
    return np.linalg.pinv(design * weights[:, None], 1e-10) * weights


def distance_ratios(model: LinearModel, out: np.ndarray) -> np.ndarray:
    """Each sample's distance to its fit from the samples not `out`, over its group's median.

    Distances are standardised, so a sample gains nothing from being part of its own fit.
    """
    gram, design, groups, spread = model.gram, model.design, model.groups, model.spread
    out = out | ~model.trusted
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
    for group in np.unique(groups[others & (sizes > 2)]):
        typical[groups == group] = np.median(distances[others & (groups == group)])
    return distances / np.where(typical > 1e-6 * distances.max(), typical, np.nan)
