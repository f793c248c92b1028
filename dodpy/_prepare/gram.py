"""The pass that sums the Gram matrix, and with it the noise that depth and cell numbers explain."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._core.residuals import FREE, freedom
from .._notes import Untestable
from .._spelling import option
from .._utils.parallel import Workers
from .counts import Counts
from .matrix import Matrix
from .missing import Overlap, gram_correction, overlap
from .preprocess import Chunk, Preprocessor
from .stream import Additive, map_chunks, total


@dataclass(frozen=True)
class Moments(Additive):
    """Sums over genes of σ², of σ⁴, and of each sample's fourth power."""

    variance: float
    variance_squared: float
    fourth: np.ndarray


@dataclass(frozen=True)
class Products(Additive):
    gram: np.ndarray
    """Of the values with their gaps filled in."""
    n_genes: int
    overlap: Overlap | None = None
    moments: Moments | None = None
    counting: np.ndarray | None = None
    """Each sample's variance from counting reads, summed over genes."""
    single_cell: float | None = None
    """The variance from drawing one cell, summed over genes."""

    def corrected_gram(self) -> np.ndarray:
        """The Gram matrix in which gaps shorten no distance."""
        return self.gram if self.overlap is None else self.gram + gram_correction(self.overlap)


def sum_products(
    matrix: Matrix, preprocessor: Preprocessor, workers: Workers, *, noise: bool
) -> Products:
    """Read the matrix once. The sums that describe `noise` are for the stepwise test."""
    variance = None if matrix.cells is None else matrix.cells.variance
    products = total(map_chunks(matrix, partial(_products, preprocessor, variance, noise), workers))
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
    raw: np.ndarray,
    columns: np.ndarray,
) -> Products | None:
    chunk, basis = preprocessor.apply(raw, columns), preprocessor.basis
    if not chunk.columns.size:
        return None
    gram, residuals = chunk.values @ chunk.values.T, chunk.values
    if preprocessor.gappy or noise:
        residuals -= np.dot(basis, basis.T @ residuals)
    shared = overlap(residuals, chunk.gaps, basis.shape[1]) if preprocessor.gappy else None
    if not noise:
        return Products(gram, len(chunk.columns), shared)
    moments = _moments(residuals, chunk.gaps, basis)
    return Products(
        gram, len(chunk.columns), shared, moments, *_noise(preprocessor, chunk, cell_variance)
    )


def _moments(residuals: np.ndarray, gaps: np.ndarray | None, basis: np.ndarray) -> Moments:
    """Overwrites `residuals`."""
    squares = np.square(residuals, out=residuals)
    seen = len(squares) if gaps is None else (~gaps).sum(axis=0)
    dimension = np.maximum(seen - basis.shape[1], 1)
    variances = squares.sum(axis=0) / dimension
    return Moments(
        variances.sum(),
        np.sum(variances**2 * dimension / (dimension + 2)),
        np.einsum("ij,ij->i", squares, squares) / np.maximum(freedom(basis), FREE) ** 2,
    )


def _noise(
    preprocessor: Preprocessor, chunk: Chunk, cell_variance: np.ndarray | None
) -> tuple[np.ndarray | None, float | None]:
    counting, weights = None, chunk.units**-2
    if isinstance(preprocessor.transform, Counts):
        counting = preprocessor.transform.noise(chunk.raw, weights)
        if cell_variance is not None:
            weights = weights * preprocessor.transform.slopes(chunk.raw) ** 2
    return counting, None if cell_variance is None else cell_variance[chunk.columns] @ weights
