"""Residuals whose leading axes are shrunk, for the samples of a fit and for any outside it."""

from dataclasses import dataclass

import numpy as np

from .residuals import FREE, column_basis, correlations, freedom, predictors, residual_gram
from .rotation import significant

# Eigenvalues are taken to this power. At 1, the data as it is, the leading biological axes hide
# other departures; below 1/3 nothing more is found.
POWER = 1 / 3
# Nodes in log s for x^POWER = sin(π POWER) / π ∫ x / (x + s) s^(POWER - 1) ds, around log x = 0.
# The integrand is smooth and falls exponentially both ways, so the trapezoid rule is exact to 1e-7.
_STEP = 1.0
_NODES = np.exp(np.arange(-50, 26, _STEP))


@dataclass(frozen=True)
class Tempered:
    """Samples in the metric that takes the eigenvalues of the residuals' Gram matrix to POWER."""

    variances: np.ndarray
    """The variance of independent noise that would make each sample as long."""
    plain: np.ndarray
    """The squared length of each standardised residual, untempered."""
    directions: np.ndarray
    """Untempered unit vectors on the axes of the fit. An outsider has further, unlisted axes."""
    noise: np.ndarray
    """How much of each variance the samples' known noise accounts for."""
    freedom: np.ndarray
    """One minus each sample's leverage, once it is in the fit. 0 if nothing is left to test."""


class Tempering:
    """The residual axes of the samples `rows`."""

    def __init__(self, gram: np.ndarray, design: np.ndarray, rows: np.ndarray) -> None:
        self._gram, self._design, self.rows = gram, design, rows
        self.basis = column_basis(design[rows])
        self._own = gram[np.ix_(rows, rows)]
        eigenvalues, vectors = np.linalg.eigh(residual_gram(self._own, self.basis))
        kept = significant(eigenvalues, np.diag(self._own).max())
        kept[: self.basis.shape[1]] = False
        self.eigenvalues, self.vectors = eigenvalues[kept], vectors[:, kept]

    @property
    def sampling(self) -> float:
        """The standard deviation under rotation of half the log of a member's variance."""
        squares, dimension = self.eigenvalues**POWER, len(self.rows) - self.basis.shape[1]
        unevenness = dimension * np.sum(squares**2) / squares.sum() ** 2 - 1
        return float(np.sqrt(max(unevenness, 0) / (2 * dimension + 4)) / POWER)

    def members(self, noise: np.ndarray) -> Tempered:
        """The samples of the fit: the rows of Ṽ U Λ^(POWER / 2)."""
        free = freedom(self.basis)
        points = self.vectors / np.sqrt(np.maximum(free, FREE))[:, None]
        known = noise[self.rows]
        if known.any():
            known = correlations(self.basis) ** 2 @ (known * free)
        tempered, plain = (points**2 @ self.eigenvalues**power for power in (POWER, 1))
        return _tempered(points * np.sqrt(self.eigenvalues), tempered, plain, known, free)

    def outsiders(self, rows: np.ndarray, noise: np.ndarray) -> Tempered:
        """Each of `rows` as it would be if it alone joined the fit.

        Its prediction residual borders Λ with a row (a, b). The first entry of that matrix's power
        follows from its resolvent, with no further eigendecomposition.
        """
        weights, free = predictors(self._design[self.rows], self._design[rows])
        cross = self._gram[np.ix_(rows, self.rows)]
        left = cross - weights @ self._own
        a = free * np.abs(self._gram[rows, rows] - np.einsum("ij,ij->i", cross + left, weights))
        b = np.sqrt(free)[:, None] * (left @ self.vectors)

        # The nodes must reach from below the fit's least eigenvalue to above the largest outsider.
        values = self.eigenvalues
        unit = np.median(values) if len(values) else a.max(initial=0) or 1.0
        a, b, values = a / unit, b / unit, values / unit
        extra = np.arange(1, np.log(max(a.max(initial=1), 1)) / _STEP + 1)
        s = np.r_[_NODES, _NODES[-1] * np.exp(_STEP * extra)]
        resolvent, along = 1 / (values[:, None] + s), b**2 / values
        across = np.maximum(a - along.sum(axis=1), 0)[:, None]
        schur = across + s * (along @ resolvent)
        terms = np.sin(np.pi * POWER) / np.pi * _STEP * s**POWER / (schur + s)
        points = b * np.sqrt(unit / values)
        known = free * (noise[rows] + weights**2 @ noise[self.rows])
        return _tempered(points, (terms * schur).sum(axis=1) * unit**POWER, a * unit, known, free)


def _tempered(
    points: np.ndarray, squares: np.ndarray, plain: np.ndarray, noise: np.ndarray, free: np.ndarray
) -> Tempered:
    directions = points / np.sqrt(np.where(plain > 0, plain, 1))[:, None]
    return Tempered(
        squares ** (1 / POWER), plain, directions.astype(np.float32), noise, free * (free > FREE)
    )
