"""The noise that a sample's depth and its number of cells explain."""

import numpy as np

from .._core.model import LinearModel
from .._core.spread import group_variances
from .gram import Products
from .matrix import Matrix

# The share of the predicted counting noise that may be wrong, as seen in simulated counts.
COUNTING_DOUBT = 0.05
# Drawing few cells moves a sample along only a few axes, those of its shares of the cell types. On
# two axes, that noise is over four times its mean in one sample of fifty.
_CELL_DOUBT = 3.0
# The quantile of the samples' noise that goes with the lower quartile of their distances.
_QUIETER = 0.4


def with_noise(
    gram: np.ndarray, design: np.ndarray, groups: np.ndarray, products: Products, matrix: Matrix
) -> LinearModel:
    """The model of a cohort whose `products` were summed."""
    n, trusted = len(gram), matrix.trusted
    counting = np.zeros(n) if products.counting is None else products.counting
    drawing = np.zeros(n)
    if matrix.cells is not None:
        drawing = max(products.single_cell or 0, 0) / matrix.cells.counts

    def by_group(values: np.ndarray, level: float = 0.5) -> np.ndarray:
        quantiles = np.empty(n)
        for group in np.unique(groups):
            quantiles[groups == group] = np.quantile(values[(groups == group) & trusted], level)
        return quantiles

    def beyond_typical(values: np.ndarray) -> np.ndarray:
        return np.maximum(values - np.minimum(by_group(values), np.median(values[trusted])), 0)

    extra, spread = np.zeros(n), np.ones(n)
    if (noise := counting + drawing).any():
        extra += (1 + COUNTING_DOUBT) * beyond_typical(counting)
        extra += (1 + _CELL_DOUBT) * beyond_typical(drawing)
        observed = np.zeros(n)
        own = np.ix_(trusted, trusted)
        observed[trusted] = group_variances(gram[own], design[trusted], groups[trusted])
        # That is the variance of the group's quieter half; what noise leaves of it is biological.
        variances = np.maximum(by_group(observed) - by_group(noise, _QUIETER), 0) + noise
        spread = np.sqrt(variances / by_group(variances)) if (variances > 0).all() else spread
    return LinearModel(gram, design, groups, trusted, counting, extra, spread)
