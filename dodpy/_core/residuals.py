"""The space that a design leaves free."""

import numpy as np
from scipy.linalg import lapack

# A sample with less than this share of its variance left free is fitted exactly by the design.
FREE = 1e-8


def column_basis(design: np.ndarray) -> np.ndarray:
    """An orthonormal basis of the span of the design's columns, which may be dependent."""
    lengths = np.linalg.norm(design, axis=0)
    left, values, _ = np.linalg.svd(design[:, lengths > 0] / lengths[lengths > 0], False)
    return left[:, values > 1e-9]


def freedom(basis: np.ndarray) -> np.ndarray:
    """One minus each sample's leverage."""
    return np.maximum(1 - np.einsum("ij,ij->i", basis, basis), 0)


def residual_gram(gram: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """The Gram matrix of the samples' residuals."""
    half = gram - basis @ (basis.T @ gram)
    return half - (half @ basis) @ basis.T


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
        self._fitted = basis / np.sqrt(freedom(basis))[:, None]

    def correlations(self, rows: np.ndarray | None = None) -> np.ndarray:
        """Rows of ṼṼᵀ: the correlations that the design alone puts between residuals."""
        rows = np.arange(len(self._fitted)) if rows is None else rows
        correlations = np.dot(-self._fitted[rows], self._fitted.T)
        correlations[np.arange(len(rows)), rows] = 1
        return correlations

    def embed(self, vectors: np.ndarray) -> np.ndarray:
        """Ṽ times each vector along the last axis."""
        # dot, unlike matmul, is fast when the design has one column.
        flat = vectors.reshape(-1, self.dimension)
        embedded = np.dot(flat @ self._tail, self._update)
        embedded[:, self.rank :] += flat
        embedded *= self._stretch
        return embedded.reshape(*vectors.shape[:-1], -1)
