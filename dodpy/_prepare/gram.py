"""The pass that sums the Gram matrix, and with it the noise that depth and cell numbers explain."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._notes import Untestable
from .._spelling import option
from .._utils.parallel import Workers
from .counts import Counts
from .matrix import Matrix
from .missing import Overlap, gram_correction, overlap
from .panel import LEAST_WEIGHT_GENES, PANEL_ENTRIES, WEIGHT_ENTRIES, Panel
from .preprocess import Chunk, Preprocessor
from .stream import Additive, map_chunks, total


@dataclass(frozen=True)
class Products(Additive):
    gram: np.ndarray
    """Of the values with their gaps filled in."""
    n_genes: int
    n_varying: int
    panels: list[Panel]
    even_panels: list[Panel]
    """An even sample of the genes, if there are too many to fit the weights to."""
    overlap: Overlap | None = None
    counting: np.ndarray | None = None
    """Each sample's variance from counting reads, summed over genes."""
    single_cell: float | None = None
    """The variance from drawing one cell, summed over genes."""

    def corrected_gram(self) -> np.ndarray:
        """The Gram matrix in which gaps shorten no distance."""
        return self.gram if self.overlap is None else self.gram + gram_correction(self.overlap)


def sum_products(
    matrix: Matrix,
    preprocessor: Preprocessor,
    workers: Workers,
    *,
    noise: bool,
    panel: bool = False,
) -> Products:
    """Read the matrix once. On request, also sum the known `noise` and keep a `panel`."""
    variance = None if matrix.cells is None else matrix.cells.variance
    n = len(matrix.samples)
    genes = np.array([PANEL_ENTRIES / n, max(WEIGHT_ENTRIES / n, LEAST_WEIGHT_GENES)])
    share = panel * genes / matrix.n_genes
    products = total(
        map_chunks(matrix, partial(_products, preprocessor, variance, noise, share), workers)
    )
    if products is None:
        raise Untestable(
            "No gene is left after filtering and scaling: each is unexpressed or has no variation "
            f"among most samples. Check the matrix, or try {option('transform', 'none')} and no "
            f"{option('scale')}."
        )
    return products


def _products(
    preprocessor: Preprocessor,
    cell_variance: np.ndarray | None,
    noise: bool,
    share: np.ndarray,
    raw: np.ndarray,
    columns: np.ndarray,
) -> Products | None:
    chunk, fit = preprocessor.apply(raw, columns), preprocessor.fit
    if not chunk.columns.size:
        return None
    values, shared = chunk.values, None
    if preprocessor.gappy:
        shared = overlap(values - fit.fitted(values), chunk.gaps, fit)
    panels = [Panel.of(chunk, share[0])] if share[0] else []
    even = [Panel.of(chunk, share[1], evenly=True)] if share[1] > 0 and share.min() < 1 else []
    known = _noise(preprocessor, chunk, cell_variance) if noise else (None, None)
    trusted = chunk.raw if fit.trusted.all() else chunk.raw[fit.trusted]
    # Nearly every gene that varies at all does so between the first two samples.
    doubtful = trusted[:, trusted[0] == trusted[1]]
    varying = len(chunk.columns) - int(np.sum((doubtful == doubtful[0]).all(axis=0)))
    return Products(values @ values.T, len(chunk.columns), varying, panels, even, shared, *known)


def _noise(
    preprocessor: Preprocessor, chunk: Chunk, cell_variance: np.ndarray | None
) -> tuple[np.ndarray | None, float | None]:
    counting, weights = None, chunk.units**-2
    if isinstance(preprocessor.transform, Counts):
        counting = preprocessor.transform.noise(chunk.raw, weights)
        if cell_variance is not None:
            weights = weights * preprocessor.transform.slopes(chunk.raw) ** 2
    return counting, None if cell_variance is None else cell_variance[chunk.columns] @ weights
