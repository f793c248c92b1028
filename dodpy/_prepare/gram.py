"""The pass that sums the Gram matrix, and with it what the test must allow for."""

from functools import partial

import numpy as np

from .._core.residuals import FREE, freedom
from .._notes import Untestable
from .._utils.parallel import Workers
from .counts import Counts
from .matrix import Matrix
from .missing import gram_correction, overlap_sums
from .recipe import Block, Recipe
from .stream import Sums, fold


def gram_sums(matrix: Matrix, recipe: Recipe, workers: Workers, *, allowances: bool) -> Sums:
    """The Gram matrix ("gram"), the number of genes in it ("genes"), and sums for `allow`."""
    sums = fold(matrix, partial(_block_sums, recipe, matrix.cell_variance, allowances), workers)
    if not sums:
        raise Untestable(
            "No gene is left after filtering and scaling: each is unexpressed or has no variation "
            "among most samples. Check the matrix, or try transform='none' and no scale."
        )
    sums["lengths"] = np.diag(sums["gram"]).copy()
    if recipe.gappy:
        sums["gram"] = sums["gram"] + gram_correction(sums)
    return sums


def _block_sums(
    recipe: Recipe,
    cell_variance: np.ndarray | None,
    allowances: bool,
    raw: np.ndarray,
    columns: np.ndarray,
) -> Sums:
    block = recipe.apply(raw, columns)
    if not block.columns.size:
        return {}
    sums: Sums = {"gram": block.values @ block.values.T, "genes": len(block.columns)}
    if recipe.gappy or allowances:
        residuals = block.values
        residuals -= np.dot(recipe.basis, recipe.basis.T @ residuals)
    if recipe.gappy:
        sums |= overlap_sums(residuals, block.gaps, recipe.basis.shape[1])
    if allowances:
        sums |= _moments(residuals, block.gaps, recipe.basis) | _noise(recipe, block, cell_variance)
    return sums


def _moments(residuals: np.ndarray, gaps: np.ndarray | None, basis: np.ndarray) -> Sums:
    """Sums over genes of σ², of σ⁴, and of each sample's fourth power. Overwrites `residuals`."""
    squares = np.square(residuals, out=residuals)
    seen = len(squares) if gaps is None else (~gaps).sum(axis=0)
    dimension = np.maximum(seen - basis.shape[1], 1)
    variances = squares.sum(axis=0) / dimension
    return {
        "variance": variances.sum(),
        "variance_squared": np.sum(variances**2 * dimension / (dimension + 2)),
        "fourth": np.einsum("ij,ij->i", squares, squares) / np.maximum(freedom(basis), FREE) ** 2,
    }


def _noise(recipe: Recipe, block: Block, cell_variance: np.ndarray | None) -> Sums:
    """Variance from counting reads in each sample, and from drawing a single cell."""
    sums: Sums = {}
    weights = block.units**-2
    if isinstance(recipe.transform, Counts):
        sums["counting"] = recipe.transform.noise(block.raw, weights)
        if cell_variance is not None:
            weights = weights * recipe.transform.slopes(block.raw) ** 2
    if cell_variance is not None:
        sums["cell"] = cell_variance[block.columns] @ weights
    return sums
