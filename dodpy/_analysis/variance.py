"""How much of the variance among samples a column explains, from their Gram matrix alone."""

import numpy as np

from .._core.residuals import residual_gram
from .._core.structure import principal_components

# Each permutation reads the whole Gram matrix, so more samples get fewer permutations.
_FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS, _ENTRIES_READ = 199, 499, 100_000
_ENTRIES_AT_ONCE = 500_000
# A split is plain if it explains this much of an axis. Halving a uniform spread explains 0.75.
_PLAIN = 0.85
_AXES, _FEWEST_APART, _NORMAL_DRAWS = 3, 3, 999


def beyond(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what `columns` span beyond the orthonormal `basis`."""
    columns = columns / np.maximum(np.linalg.norm(columns, axis=0), np.finfo(float).tiny)
    left, values, _ = np.linalg.svd(columns - basis @ (basis.T @ columns), full_matrices=False)
    return left[:, values > 1e-6]


def mean_square(gram: np.ndarray, basis: np.ndarray) -> float:
    """The residual sum of squares over all genes, for each degree of freedom."""
    return (np.trace(gram) - np.vdot(basis, gram @ basis)) / max(len(gram) - basis.shape[1], 1)


def explained(
    gram: np.ndarray,
    basis: np.ndarray,
    terms: list[np.ndarray],
    family: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Each term's adjusted R² beyond `basis`, its p-value, and that corrected within the `family`.

    The terms are orthonormal and orthogonal to `basis`. This is PERMANOVA's pseudo-F test, with
    the residuals permuted (Freedman and Lane), and the correction is Westfall and Young's maxT.
    """
    n, residuals = len(gram), residual_gram(gram, basis)
    free, ranks = n - basis.shape[1], np.array([term.shape[1] for term in terms])
    # Single precision halves the time, and scaling keeps any unit within its range.
    residuals = (residuals / np.trace(residuals)).astype(np.float32)
    weights = np.empty((1 + len(terms), n, n), np.float32)
    for weight, term in zip(weights, [basis, *terms], strict=True):
        weight[:] = np.dot(term, term.T)
    number = np.clip(_ENTRIES_READ // n**2, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS)
    orders = np.vstack([np.arange(n), rng.permuted(np.tile(np.arange(n), (number, 1)), axis=1)])
    sums = np.hstack(
        [
            np.tensordot(weights, [residuals.take(o, 0).take(o, 1) for o in some], ((1, 2), (1, 2)))
            for some in np.array_split(orders, 1 + number * n**2 // _ENTRIES_AT_ONCE)
        ]
    ).T.astype(float)
    shares = 1 - (1 - sums[:, 1:] / np.maximum(1 - sums[:, :1], 1e-3)) * free / (free - ranks)
    scores = (shares - shares.mean(axis=0)) / np.maximum(shares.std(axis=0), 1e-3)
    observed = scores[0] - 1e-2  # a tie counts against the term
    largest = scores[:, family].max(axis=1, keepdims=True, initial=-np.inf)
    plain, corrected = ((null >= observed).mean(axis=0) for null in (scores, largest))
    return np.vstack([np.maximum(shares[0], 0), plain, np.where(family, corrected, 1)])


def plain_split(
    gram: np.ndarray, basis: np.ndarray, least_share: float, rng: np.random.Generator
) -> np.ndarray:
    """The smaller side of a plain split of the residuals along a leading axis, or no rows.

    The split must be sharper than any of those of normal values, which few samples also show.
    """
    free = len(gram) - basis.shape[1]
    if free > _AXES and len(gram) >= 2 * _FEWEST_APART:
        axes, shares = principal_components(residual_gram(gram, basis), _AXES)
        # Even in pure noise, an axis has the share of one degree of freedom.
        for axis in axes.T[(shares * free - 1) / (free - 1) >= least_share]:
            (sharpness,), (size,) = _best_cuts(axis[None], basis)
            sides = np.isin(np.arange(len(axis)), np.argsort(axis)[:size]).astype(float)
            sides -= basis @ (basis.T @ sides)
            # Cutting all but one sample of a group from the rest only sets that one apart.
            if sharpness < _PLAIN or (np.abs(sides) > 0.45).sum() < _FEWEST_APART:
                continue
            normal = rng.standard_normal((_NORMAL_DRAWS, len(gram)))
            normal -= normal @ basis @ basis.T
            if all(sharpness > _best_cuts(d, basis)[0].max() for d in np.array_split(normal, 10)):
                return min(np.flatnonzero(sides > 1e-6), np.flatnonzero(sides < -1e-6), key=len)
    return np.empty(0, dtype=np.intp)


def _best_cuts(residuals: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the greatest R² of a cut in two, and how many samples lie below that cut."""
    order = np.argsort(residuals, axis=1)
    sums = np.take_along_axis(residuals, order, 1).cumsum(axis=1)
    fitted = basis[order].cumsum(axis=1)
    lengths = np.arange(1, len(basis) + 1) - np.einsum("ijk,ijk->ij", fitted, fitted)
    fits = (sums**2 / np.maximum(lengths, 1e-9))[:, _FEWEST_APART - 1 : -_FEWEST_APART]
    return fits.max(axis=1) / (residuals**2).sum(axis=1), fits.argmax(axis=1) + _FEWEST_APART
