"""SRout, the test by subspace rotations (Chung and Ahn 2021), with its authors' settings."""

import math

import numpy as np
from scipy.linalg import helmert
from scipy.spatial.distance import pdist, squareform

from ..._notes import InputError

CANDIDATES = 0.3  # the share of the samples that are tested
CORE = 0.3  # the share that spans the hyperplane by which they are chosen
ROTATIONS = 200
ALPHA = 0.05
MOST_SAMPLES = 1000  # the rotations then take 800 MB
# Rotations are drawn in this many batches, so that the QR's scratch arrays stay small.
_BATCHES = 10
# An eigenvalue below this share of the largest is what rounding leaves of zero.
_ROUNDING = 1e-12


def srout(X: np.ndarray, *, rng: int | np.random.Generator | None = 0) -> np.ndarray:
    """Test candidates, the farthest from the others' hyperplane first, until one passes."""
    if len(X) > MOST_SAMPLES:
        raise InputError(f"SRout takes at most {MOST_SAMPLES:,} samples; found {len(X):,}.")
    points = _principal_scores(X)
    candidates = _candidates(points)
    rest = np.delete(points, candidates, axis=0)
    distances = hull_distances(points[candidates], rest)
    frames = _random_frames(len(rest) + 1, np.random.default_rng(rng))
    flags = np.zeros(len(X), dtype=bool)
    for j in np.argsort(-distances):
        null = _null_maxima(np.vstack([rest, points[candidates[j]]]), frames)
        if np.mean(null > distances[j]) >= ALPHA:
            break
        flags[candidates[j]] = True
    return flags


def hull_distances(points: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    """The distance of each point from the affine hull of the anchors."""
    basis, _ = np.linalg.qr((anchors[1:] - anchors[0]).T)
    offsets = points - anchors[0]
    return np.linalg.norm(offsets - offsets @ basis @ basis.T, axis=1)


def _principal_scores(X: np.ndarray) -> np.ndarray:
    centred = X - X.mean(axis=0)
    variances, axes = np.linalg.eigh(centred @ centred.T)
    if variances[1] <= _ROUNDING * variances[-1]:
        raise InputError(
            "SRout needs at least as many genes as samples, and no sample that is a copy or a "
            "mixture of others."
        )
    return axes[:, 1:] * np.sqrt(variances[1:])


def _candidates(points: np.ndarray) -> np.ndarray:
    """The samples farthest from the hyperplane through the most central ones."""
    n = len(points)
    others = np.sort(squareform(pdist(points)), axis=1)[:, 1:]
    order = np.argsort(np.median(others, axis=1), kind="stable")
    core, outside = np.split(order, [_rounded(CORE * n - 0.01)])
    farthest = np.argsort(-hull_distances(points[outside], points[core]), kind="stable")
    return outside[farthest[: _rounded(CANDIDATES * n)]]


def _rounded(value: float) -> int:
    """Halves go up, as in the authors' MATLAB."""
    return math.floor(value + 0.5)


def _random_frames(m: int, generator: np.random.Generator) -> np.ndarray:
    """Uniformly random orthonormal bases of the contrasts among m samples."""
    contrasts = helmert(m).T
    frames = np.empty((ROTATIONS, m, m - 1))
    for batch in np.array_split(frames, _BATCHES):
        q, r = np.linalg.qr(generator.standard_normal((len(batch), m - 1, m - 1)))
        batch[:] = contrasts @ (q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None])
    return frames


def _null_maxima(Y: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """For each rotation of Y, the largest distance of a row from the hull of the other rows.

    That distance is the reciprocal root of a diagonal entry of the centred Gram matrix's
    pseudo-inverse. A rotation keeps the eigenvalues and makes the eigenvectors a random frame.
    """
    eigenvalues = np.linalg.svd(Y - Y.mean(axis=0), compute_uv=False)[: len(Y) - 1] ** 2
    return np.einsum("kij,kij,j->ki", frames, frames, 1 / eigenvalues).min(axis=1) ** -0.5
