"""The between-array distance rule of arrayQualityMetrics (Kauffmann, Gentleman and Huber 2009)."""

import math

import numpy as np
from scipy.spatial.distance import pdist, squareform

# Tukey's whisker, in spreads between the hinges: the default of R's `boxplot.stats`.
WHISKER = 1.5


def aqm(X: np.ndarray) -> np.ndarray:
    """Flag samples whose summed mean absolute difference is past a boxplot's upper whisker."""
    sums = squareform(pdist(X, "cityblock")).sum(axis=1) / X.shape[1]
    lower, upper = _hinges(sums)
    return sums > upper + WHISKER * (upper - lower)


def _hinges(values: np.ndarray) -> tuple[float, float]:
    """Tukey's hinges, as in R's `fivenum`; for an even count they are not the quartiles."""
    ordered = np.sort(values)
    half = math.ceil(len(ordered) / 2)
    return float(np.median(ordered[:half])), float(np.median(ordered[-half:]))
