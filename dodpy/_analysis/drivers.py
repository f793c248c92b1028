"""The genes that drive each sample's departure."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from .._core.effects import coefficients, fit_weights
from .._notes import InputError
from .._prepare.cohort import Cohort
from .._prepare.stream import map_chunks
from .._result.diagnostics import Drivers
from .._utils.parallel import Workers


@dataclass(frozen=True)
class _Top:
    """Each sample's largest residuals so far, and its sums of squares over all genes so far."""

    residuals: np.ndarray
    genes: np.ndarray
    keys: np.ndarray
    """What they are ranked by."""
    lengths: np.ndarray
    squares: np.ndarray

    def cut(self, most: int) -> "_Top":
        if self.residuals.shape[1] <= most:
            return self
        top = np.argpartition(self.keys, -most, axis=1)[:, -most:]
        kept = (np.take_along_axis(a, top, 1) for a in (self.residuals, self.genes, self.keys))
        return replace(self, **dict(zip(("residuals", "genes", "keys"), kept, strict=True)))

    def join(self, other: "_Top") -> "_Top":
        return _Top(
            np.hstack([self.residuals, other.residuals]),
            np.hstack([self.genes, other.genes]),
            np.hstack([self.keys, other.keys]),
            self.lengths + other.lengths,
            self.squares + other.squares,
        )


def find_drivers(
    cohort: Cohort, out: np.ndarray, first: dict[int, np.ndarray], most: int, workers: Workers
) -> Drivers:
    """Read the genes once more, comparing each sample with the others that are not `out`.

    `first` gives some samples' genes that go before all others, in their order.
    """
    design = cohort.model.design
    fit = coefficients(design, fit_weights(out, cohort.model.spread))
    # Dividing by this turns a residual into the difference from a fit without the sample itself.
    free = np.maximum(1 - np.einsum("ij,ji->i", design, fit), 1e-12)

    def top_of(raw: np.ndarray, columns: np.ndarray) -> _Top:
        chunk = cohort.preprocessor.apply(raw, columns)
        residuals = chunk.values - np.dot(design, fit @ chunk.values)
        if chunk.gaps is not None:
            residuals[chunk.gaps] = 0
        lengths, squares = (np.einsum("ij,ij->i", a, a) for a in (chunk.values, residuals))
        genes = np.broadcast_to(chunk.columns, residuals.shape)
        keys = np.abs(residuals)
        for row, wanted in first.items():
            _, here, ranks = np.intersect1d(chunk.columns, wanted, return_indices=True)
            keys[row, here] = np.where(keys[row, here] > 0, np.finfo(float).max / (ranks + 1), 0)
        return _Top(residuals, genes, keys, lengths, squares).cut(most)

    top = reduce(lambda a, b: a.join(b).cut(most), map_chunks(cohort.matrix, top_of, workers))
    if not np.allclose(top.lengths, cohort.lengths, rtol=1e-6, atol=0):
        raise InputError(
            "The matrix has changed since detect read it, so the driving genes cannot be found. "
            "Run detect again, on a copy if you go on to change the data in place."
        )
    order = np.lexsort((top.genes, -top.keys))
    residuals, genes = (np.take_along_axis(a, order, 1) for a in (top.residuals, top.genes))
    shares = residuals**2 / np.maximum(top.squares, np.finfo(float).tiny)[:, None]
    return Drivers(np.where(shares > 0, genes, -1), residuals / free[:, None], shares)


def stack(n: int, most: int, found: list[tuple[np.ndarray, Drivers]]) -> Drivers:
    """The drivers of `n` samples, from those of some of their rows."""
    whole = Drivers(np.full((n, most), -1), np.zeros((n, most)), np.zeros((n, most)))
    for rows, drivers in found:
        for name, values in vars(drivers).items():
            getattr(whole, name)[rows, : values.shape[1]] = values
    return whole
