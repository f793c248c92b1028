"""The standardised connectivity Z.k used with WGCNA (Oldham, Langfelder and Horvath 2012)."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

# In standard deviations: the threshold that is customary with WGCNA.
CUTOFF = -2.5


def zk(X: np.ndarray) -> np.ndarray:
    """Flag samples whose connectivity is more than 2.5 standard deviations below the mean."""
    squared = squareform(pdist(X, "sqeuclidean"))
    if not squared.any():
        return np.zeros(len(X), dtype=bool)
    connectivity = (1 - squared / squared.max()).sum(axis=1)
    return connectivity - connectivity.mean() < CUTOFF * connectivity.std(ddof=1)
