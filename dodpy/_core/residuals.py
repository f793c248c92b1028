"""The space that a design leaves free."""

import numpy as np
from scipy.linalg import lapack

# A sample with less than this share of its variance left free is fitted exactly by the design.
FREE = 1e-8
# Two samples whose residuals the design correlates more than this are not removed together, since
# one of them may lie far only because of the other.
MOST_CORRELATION = 0.1


def column_basis(design: np.ndarray) -> np.ndarray:
    """An orthonormal basis of the span of the design's columns, which may be dependent."""
    lengths = np.linalg.norm(design, axis=0)
    left, values, _ = np.linalg.svd(design[:, lengths > 0] / lengths[lengths > 0], False)
    return left[:, values > 1e-9]


def can_fit(design: np.ndarray) -> bool:
    """Whether samples with these rows of the design leave two residual degrees of freedom."""
    return len(design) > 2 and len(design) - column_basis(design).shape[1] >= 2


def freedom(basis: np.ndarray) -> np.ndarray:
    """One minus each sample's leverage."""
    return np.maximum(1 - np.einsum("ij,ij->i", basis, basis), 0)


def residual_gram(gram: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """The Gram matrix of the samples' residuals."""
    half = gram - basis @ (basis.T @ gram)
    return half - (half @ basis) @ basis.T


def predictors(fitted: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How samples with the design rows `fitted` predict those with the rows `wanted`.

    Returns the weights of the prediction, and the freedom that each would have if it joined the
    fit. That is 0 where the fit cannot predict it, as for a group that it lacks.
    """
    weights = wanted @ np.linalg.pinv(fitted, 1e-10)
    known = np.abs(weights @ fitted - wanted).max(axis=1) < 1e-6 * np.abs(wanted).max(axis=1)
    return weights, known / (1 + np.einsum("ij,ij->i", weights, weights))


def correlations(basis: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
    """Rows of ṼṼᵀ: the correlations that the design alone puts between residuals."""
    fitted = basis / np.sqrt(np.maximum(freedom(basis), FREE))[:, None]
    rows = np.arange(len(basis)) if rows is None else rows
    found = np.dot(-fitted[rows], fitted.T)
    found[np.arange(len(rows)), rows] = 1
    return found


def twins_of(basis: np.ndarray) -> np.ndarray:
    """For each sample another whose residual mirrors its own, as in a group of two; or -1."""
    twins, free = np.full(len(basis), -1), freedom(basis) > FREE
    # One of two twins has a leverage of a half or more.
    for i in np.flatnonzero(free & (freedom(basis) <= 0.5 + 1e-6)):
        for j in np.flatnonzero(free & (np.abs(correlations(basis, np.array([i]))[0]) > 1 - 1e-6)):
            if j != i:
                twins[i], twins[j] = j, i
    return twins


class Fit:
    """Least squares on the `trusted` samples, which predicts all."""

    def __init__(self, design: np.ndarray, trusted: np.ndarray) -> None:
        self.design, self.trusted = design, trusted
        self.rank = column_basis(design[trusted]).shape[1]
        self._solver = np.linalg.pinv(design * trusted[:, None], 1e-10)

    def fitted(self, values: np.ndarray) -> np.ndarray:
        design, solver = (a.astype(values.dtype) for a in (self.design, self._solver))
        # dot, unlike matmul, is fast when the design has one column.
        return np.dot(design, solver @ values)

    @property
    def freedom(self) -> np.ndarray:
        """One minus each sample's leverage, once it is in the fit; 0 if it cannot be predicted."""
        free = 1 - np.einsum("ij,ji->i", self.design, self._solver)
        free[~self.trusted] = predictors(self.design[self.trusted], self.design[~self.trusted])[1]
        return free * (free > FREE)


class ResidualSpace:
    """Ṽ: an orthonormal basis V of the complement of `basis`, with rows scaled to unit length.

    V is the trailing columns of a product of Householder reflections, so applying it costs a
    multiple of the design's rank and not of n.
    """

    def __init__(self, basis: np.ndarray) -> None:
        n, self.rank = basis.shape
        self.dimension = n - self.rank
        packed, triangle, _ = lapack.dgeqrt(self.rank, basis)
        reflectors = np.tril(packed, -1) + np.eye(n, self.rank)
        self._tail = reflectors[self.rank :].astype(np.float32)
        self._update = -(triangle.T @ reflectors.T).astype(np.float32)
        self._stretch = (freedom(basis) ** -0.5).astype(np.float32)
        self.basis = basis

    def embed(self, vectors: np.ndarray) -> np.ndarray:
        """Ṽ times each vector along the last axis."""
        # dot, unlike matmul, is fast when the design has one column.
        flat = vectors.reshape(-1, self.dimension)
        embedded = np.dot(flat @ self._tail, self._update)
        embedded[:, self.rank :] += flat
        embedded *= self._stretch
        return embedded.reshape(*vectors.shape[:-1], -1)
