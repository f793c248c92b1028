"""The paper's simulation."""

import math

import numpy as np
import pandas as pd

from .._notes import InputError

STRUCTURES = ("ID", "AR", "MA")
# The paper's correlation between neighbouring features.
_AR_CORRELATION = 0.7


def simulate(
    structure: str = "ID",
    *,
    n: int = 30,
    p: int = 500,
    n_outliers: int = 0,
    s_mu: float = 0.5,
    s_sigma: float = 1.0,
    rng: int | np.random.Generator | None = 0,
) -> tuple[pd.DataFrame, pd.Series]:
    """Draw one data set of the simulation in Lee and Jeon (2025), section 4.

    Parameters
    ----------
    structure
        Covariance of the inliers: ``"ID"`` (independent), ``"AR"`` (0.7 to the power of the lag)
        or ``"MA"`` (a moving average of length floor(sqrt(p)) with uniform weights).
    n, p
        Samples, outliers included, and features.
    n_outliers
        How many samples, the last ones, are outliers.
    s_mu, s_sigma
        An outlier has variance `s_sigma` and a mean of length ``p ** s_mu``. Each outlier draws
        its own direction, the reading that reproduces the paper's tables.
    rng
        Seed or generator.

    Returns
    -------
    The matrix, samples x features, and a boolean Series that is true for the outliers.

    Examples
    --------
    >>> X, truth = simulate("AR", n_outliers=3)
    >>> X.shape, int(truth.sum())
    ((30, 500), 3)
    """
    if str(structure).upper() not in STRUCTURES:
        raise InputError(f"structure is {structure!r}; choose one of {', '.join(STRUCTURES)}.")
    if n < 1 or p < 1 or not 0 <= n_outliers <= n or s_sigma < 0:
        raise InputError(
            f"Found n={n}, p={p}, n_outliers={n_outliers}, s_sigma={s_sigma}; n and p must be "
            "positive, n_outliers between 0 and n, and s_sigma not negative."
        )
    generator = np.random.default_rng(rng)
    inliers = _inliers(structure.upper(), n - n_outliers, p, generator)
    directions = generator.random((n_outliers, p))
    means = p**s_mu * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    outliers = means + math.sqrt(s_sigma) * generator.standard_normal((n_outliers, p))
    samples = pd.Index([f"s{i + 1:0{len(str(n))}}" for i in range(n)], name="sample")
    return (
        pd.DataFrame(np.vstack([inliers, outliers]), index=samples),
        pd.Series(np.arange(n) >= n - n_outliers, index=samples, name="outlier"),
    )


def _inliers(structure: str, n: int, p: int, generator: np.random.Generator) -> np.ndarray:
    if structure == "MA":
        weights = generator.random(math.isqrt(p))
        noise = generator.standard_normal((n, p + len(weights) - 1))
        windows = np.lib.stride_tricks.sliding_window_view(noise, len(weights), axis=1)
        return np.einsum("npl,l->np", windows, weights / np.linalg.norm(weights))
    values = generator.standard_normal((n, p))
    if structure == "AR":
        innovation = math.sqrt(1 - _AR_CORRELATION**2)
        for j in range(1, p):
            values[:, j] = _AR_CORRELATION * values[:, j - 1] + innovation * values[:, j]
    return values
