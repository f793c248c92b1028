"""The shape of a cohort: its leading axes, plain clusters and identical samples."""

import numpy as np
from scipy.linalg import eigh

from .statistic import centre, squared_distances

_PLAIN_SILHOUETTE = 0.7


def principal_components(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The samples' coordinates on the leading axes, and each axis's share of the variance."""
    centred = centre(gram)
    n, total = len(gram), np.trace(centred) or 1.0
    shares, axes = eigh(centred / total, subset_by_index=(n - count, n - 1))
    if len(shares) < count:
        # LAPACK can return too few of a set of equal eigenvalues when asked for a subset.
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


def copies(gram: np.ndarray) -> np.ndarray:
    """Which samples are identical to another."""
    same = squared_distances(gram) <= 1e-14 * np.diag(gram)
    return same.sum(axis=1) > 1
