"""PCout (Filzmoser, Maronna and Werner 2008), with the defaults of mvoutlier's `pcout`."""

import numpy as np
from scipy.special import chdtri
from scipy.stats import median_abs_deviation

from ..._notes import InputError

# Each is the default of the argument of mvoutlier's that is named beside it.
EXPLAINED = 0.99  # explvar: the share of variance that the kept components hold
LOCATION_START = 1 / 3  # crit.M1: the quantile of distances up to which the weight is one
LOCATION_END = 2.5  # crit.c1: the MADs above the median at which it reaches zero
SCATTER_START, SCATTER_END = 0.25, 0.99  # crit.M2, crit.c2: the same, as quantiles of chi
OFFSET = 0.25  # cs: keeps one weight of zero from deciding alone
CUTOFF = 0.25  # outbound
# R's `mad` rounds its factor so; SciPy's scale="normal" would differ from it in the sixth digit.
MAD_FACTOR = 1.4826


def pcout(X: np.ndarray) -> np.ndarray:
    """Flag samples whose combined weight is at most a quarter."""
    return weights(X) <= CUTOFF


def weights(X: np.ndarray) -> np.ndarray:
    """The combined weight W, mvoutlier's `wfinal`.

    Columns whose MAD is zero are left out, where mvoutlier stops with an error.
    """
    z = _standardised(_principal_scores(_standardised(X)))
    return (_location_weight(z) + OFFSET) * (_scatter_weight(z) + OFFSET) / (1 + OFFSET) ** 2


def _standardised(X: np.ndarray) -> np.ndarray:
    spread = _mad(X)
    varies = spread > 0
    if not varies.any():
        raise InputError("PCout needs spread, but more than half of the samples agree everywhere.")
    return (X - np.median(X, axis=0))[:, varies] / spread[varies]


def _mad(values: np.ndarray) -> np.ndarray:
    return MAD_FACTOR * median_abs_deviation(values, axis=0)


def _principal_scores(Y: np.ndarray) -> np.ndarray:
    centred = Y - Y.mean(axis=0)
    variances, axes = np.linalg.eigh(centred @ centred.T)
    variances, axes = variances[::-1], axes[:, ::-1]
    kept = 1 + int(np.argmax(np.cumsum(variances) > EXPLAINED * variances.sum()))
    # Each column is standardised next, so neither its length nor its offset matters.
    return axes[:, :kept]


def _location_weight(z: np.ndarray) -> np.ndarray:
    kurtosis = np.abs((z**4).mean(axis=0) - 3)
    distance = _distance(z * kurtosis / kurtosis.sum())
    end = np.median(distance) + LOCATION_END * _mad(distance)
    return _taper(distance, float(np.quantile(distance, LOCATION_START)), float(end))


def _scatter_weight(z: np.ndarray) -> np.ndarray:
    return _taper(_distance(z), _chi(SCATTER_START, z.shape[1]), _chi(SCATTER_END, z.shape[1]))


def _distance(z: np.ndarray) -> np.ndarray:
    """Row lengths, scaled to have the median of the chi law."""
    lengths = np.linalg.norm(z, axis=1)
    return lengths * _chi(0.5, z.shape[1]) / np.median(lengths)


def _chi(level: float, degrees: int) -> float:
    return float(np.sqrt(chdtri(degrees, 1 - level)))


def _taper(distance: np.ndarray, start: float, end: float) -> np.ndarray:
    """One up to `start`, falling as a biweight to zero at `end`."""
    if end <= start:
        return (distance <= start).astype(float)
    return (1 - np.clip((distance - start) / (end - start), 0, 1) ** 2) ** 2
