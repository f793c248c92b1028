"""The genes that drive each sample's departure."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._core.effects import coefficients, fit_weights
from .._notes import InputError
from .._prepare.pipeline import Prepared
from .._prepare.stream import Sums, fold
from .._utils.parallel import Workers


@dataclass(frozen=True)
class Drivers:
    """Each sample's largest differences from its fit, largest first: samples x top genes."""

    genes: np.ndarray
    """Positions among the result's gene names; -1 pads a row."""
    differences: np.ndarray
    shares: np.ndarray


def find_drivers(prepared: Prepared, out: np.ndarray, most: int, workers: Workers) -> Drivers:
    """Read the genes once more, comparing each sample with the others that are not `out`."""
    cohort = prepared.cohort
    fit = coefficients(cohort.design, fit_weights(out, cohort.spread))
    # Dividing by this turns a residual into the difference from a fit without the sample itself.
    free = np.maximum(1 - np.einsum("ij,ji->i", cohort.design, fit), 1e-12)
    recipe, design = prepared.recipe, cohort.design

    def block_top(raw: np.ndarray, columns: np.ndarray) -> Sums:
        block = recipe.apply(raw, columns)
        residuals = block.values - np.dot(design, fit @ block.values)
        if block.gaps is not None:
            residuals[block.gaps] = 0
        return {
            "lengths": np.einsum("ij,ij->i", block.values, block.values),
            "squares": np.einsum("ij,ij->i", residuals, residuals),
            **_largest(residuals, np.broadcast_to(block.columns, residuals.shape), most),
        }

    sums = fold(prepared.matrix, block_top, workers, partial(_merge, most))
    if not np.allclose(sums["lengths"], prepared.lengths, rtol=1e-6, atol=0):
        raise InputError(
            "The matrix has changed since detect read it, so the driving genes cannot be found. "
            "Run detect again, on a copy if you go on to change the data in place."
        )
    order = np.lexsort((sums["genes"], -np.abs(sums["residuals"])))
    residuals, genes = (np.take_along_axis(sums[key], order, 1) for key in ("residuals", "genes"))
    shares = residuals**2 / np.maximum(sums["squares"], np.finfo(float).tiny)[:, None]
    return Drivers(np.where(shares > 0, genes, -1), residuals / free[:, None], shares)


def _largest(residuals: np.ndarray, genes: np.ndarray, most: int) -> Sums:
    if residuals.shape[1] > most:
        top = np.argpartition(np.abs(residuals), -most, axis=1)[:, -most:]
        residuals, genes = np.take_along_axis(residuals, top, 1), np.take_along_axis(genes, top, 1)
    return {"residuals": residuals, "genes": genes}


def _merge(most: int, total: Sums, part: Sums) -> Sums:
    residuals, genes = (np.hstack([total[key], part[key]]) for key in ("residuals", "genes"))
    sums = {key: total[key] + part[key] for key in ("lengths", "squares")}
    return sums | _largest(residuals, genes, most)
