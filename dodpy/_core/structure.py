"""The shape of a cohort: its leading axes and plain clusters."""

import numpy as np
from scipy.sparse.linalg import eigsh

from .statistic import centre

# Kaufman and Rousseeuw's mark of a strong structure.
_PLAIN_SILHOUETTE = 0.7
# Beyond this many samples, Lanczos iteration is the faster way to a few axes.
_MOST_FOR_EIGH = 300


def principal_components(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The samples' coordinates on the leading axes, and each axis's share of the variance."""
    centred = centre(gram)
    n, total = len(gram), np.trace(centred) or 1.0
    if n > _MOST_FOR_EIGH and centred.any():
        start = np.random.default_rng(0).standard_normal(n)
        shares, axes = eigsh(centred / total, count, which="LA", v0=start, tol=1e-9)
    else:
        shares, axes = (part[..., -count:] for part in np.linalg.eigh(centred / total))
    shares, axes = np.maximum(shares[::-1], 0), axes[:, ::-1]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(count)])
    return axes * np.sqrt(shares * abs(total)), shares


def plain_clusters(gram: np.ndarray) -> list[int]:
    """The sizes of well separated clusters of two or more samples, or nothing if there are none."""
    n = len(gram)
    if n < 6:
        return []
    points, shares = principal_components(gram, 3)
    mean_of_rest = (1 - np.cumsum(shares)) / (n - 2 - np.arange(3))
    strong = np.flatnonzero(shares > 2 * mean_of_rest)
    if not strong.size:
        return []
    from scipy.cluster.hierarchy import fcluster, linkage
    from sklearn.metrics import silhouette_score

    points = points[:, : strong[-1] + 1] / np.abs(points).max()
    tree = linkage(points, "ward")
    for k in range(2, 7):
        labels = fcluster(tree, k, "maxclust") - 1
        sizes = np.bincount(labels)
        if (
            len(sizes) == k
            and sizes.min() > 1
            and silhouette_score(points, labels) > _PLAIN_SILHOUETTE
        ):
            return sorted(sizes.tolist(), reverse=True)
    return []
