"""Precision weights for the samples, by the variance model of Ritchie et al. (2006)."""

import numpy as np

from .residuals import FREE, predictors

_MOST_ROUNDS, _TOLERANCE = 50, 0.01
# Each weight is pulled towards 1 as by this many genes, limma's default.
_PRIOR_GENES = 10


def precision_weights(
    values: np.ndarray, seen: np.ndarray | None, design: np.ndarray, trusted: np.ndarray
) -> np.ndarray:
    """w such that gene g of sample i has variance σ²(g) / w(i), by restricted maximum likelihood.

    Only the `trusted` samples are fitted, and their weights have geometric mean 1.
    """
    observed = np.ones((len(values), 1), dtype=bool) if seen is None else seen
    weights, fitted = np.ones(len(values)), values[trusted]
    for _ in range(_MOST_ROUNDS):
        roots = np.sqrt(weights[trusted])
        solver = np.linalg.pinv(design[trusted] * roots[:, None], 1e-10) * roots
        squares = np.dot(design.astype(np.float32), solver.astype(np.float32) @ fitted) - values
        squares *= squares * observed
        free = 1 - np.einsum("ij,ji->i", design[trusted], solver)
        totals = (weights * trusted).astype(np.float32) @ squares
        variances = totals / np.maximum(free @ observed[trusted], FREE)
        if not variances.any():
            return np.ones(len(values))
        used = variances > 1e-10 * np.median(variances[variances > 0])
        precisions = np.divide(1, variances, out=np.zeros(len(used)), where=used)
        genes = used.sum() if seen is None else (seen & used).sum(axis=1)
        found = weights * (squares @ precisions.astype(np.float32))
        expected = genes * np.ones(len(values))
        expected[trusted] *= free
        if not trusted.all():
            weighted = predictors(design[trusted] * roots[:, None], design[~trusted])[1]
            # A gene's estimated precision is too high on average, except for its own samples.
            df = free.sum()
            expected[~trusted] *= df / max(df - 2, 1) / np.maximum(weighted, FREE)
        ratios = (found + _PRIOR_GENES * weights) / (expected + _PRIOR_GENES)
        if np.abs(np.log(ratios[trusted])).max() < _TOLERANCE:
            break
        weights[trusted] /= ratios[trusted]
        weights[trusted] /= np.exp(np.log(weights[trusted]).mean())
    return np.where(trusted, weights, 1 / ratios)
