"""The leading axes of a cohort."""

import numpy as np
from scipy.sparse.linalg import eigsh

from .statistic import centre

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
