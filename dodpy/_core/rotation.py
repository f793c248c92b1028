"""Null distributions by random rotation, at a cost that does not depend on the number of genes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from .._utils.parallel import Workers
from .statistic import diagonal

# Entries in a batch of n x n matrices: enough to hide Python's overhead, few enough for the cache.
_BATCH_ENTRIES = 1 << 18

Task = tuple[int, np.random.SeedSequence]


def haar_frames(count: int, n: int, rank: int, generator: np.random.Generator) -> np.ndarray:
    """A stack of rank x n matrices: the first rows of Haar orthogonal matrices, in float32.

    The Householder vectors in the QR of a normal matrix are independent normal vectors
    (Stewart 1980), so they are drawn directly and the factorisation is skipped. The signs of whole
    rows are left unfixed: they cancel in every Gram matrix.
    """
    frames = np.zeros((count, rank, n), dtype=np.float32)
    upper = np.arange(n) >= np.arange(rank)[:, None]
    for frame, normals in zip(frames, _normals(count, int(upper.sum()), generator), strict=True):
        frame[upper] = normals
    lengths = np.sqrt(np.einsum("bij,bij->bi", frames, frames)) + np.float32(1e-20)
    heads = diagonal(frames[:, :, :rank]).copy()
    frames /= (heads + np.copysign(lengths, heads))[:, :, None]
    taus = 1 + np.abs(heads) / lengths
    for frame, tau in zip(frames, taus, strict=True):
        frame[...] = lapack.sorgqr(frame.T, tau, lwork=64 * n, overwrite_a=True)[0].T
    return frames


def _normals(count: int, size: int, generator: np.random.Generator) -> np.ndarray:
    """Box and Muller's method, which vectorises and so beats the generator's own sampler."""
    radii, angles = generator.random((2, count, (size + 1) // 2), dtype=np.float32)
    radii = np.sqrt(-2 * np.log(1 - radii))
    angles *= np.float32(2 * np.pi)
    return np.hstack([radii * np.cos(angles), radii * np.sin(angles)])[:, :size]


class Null(Protocol):
    """A null hypothesis for `n` samples."""

    @property
    def n(self) -> int: ...

    @property
    def statistic(self) -> str: ...

    def draw(self, task: Task) -> np.ndarray:
        """Scores for a number of rotations and their seed: rotations x samples."""


def rotated_axes(lengths: np.ndarray, dimension: int, task: Task) -> np.ndarray:
    """A stack of (H diag(lengths))ᵀ with H Haar: the transposed points of each rotation."""
    count, seed = task
    axes = haar_frames(count, dimension, len(lengths), np.random.default_rng(seed))
    axes *= lengths.astype(np.float32)[:, None]
    return axes


def grams_of(axes: np.ndarray) -> np.ndarray:
    """The Gram matrices of a stack of transposed points."""
    return axes.swapaxes(1, 2) @ axes


@dataclass
class Rotator:
    """Draws rotations in batches with a seed each, so results do not depend on the workers."""

    seed: np.random.SeedSequence
    workers: Workers = field(default_factory=Workers)
    tick: Callable[[int], object] = int

    def scores(self, null: Null, count: int) -> np.ndarray:
        """Scores of `count` fresh rotations, rotations x samples."""
        most = max(1, _BATCH_ENTRIES // null.n**2)
        sizes = [len(batch) for batch in np.array_split(np.arange(count), -(-count // most))]
        tasks = zip(sizes, self.seed.spawn(len(sizes)), strict=True)
        batches = []
        for batch in self.workers.spread(null.draw, tasks):
            batches.append(batch)
            self.tick(len(batch))
        return np.vstack(batches)


def exceedances(null: np.ndarray, scores: np.ndarray | float) -> np.ndarray:
    """How many null values reach each score; a tie within float32's rounding counts."""
    return np.asarray(null.size - np.searchsorted(np.sort(null), scores * (1 - 1e-5)))


def pvalues(null: np.ndarray, scores: np.ndarray | float) -> np.ndarray:
    """Monte Carlo p-values, which count the observed value as one draw."""
    return (1 + exceedances(null, scores)) / (1 + null.size)


def significant(eigenvalues: np.ndarray, size: float = 0.0) -> np.ndarray:
    """Which eigenvalues exceed the rounding error of a Gram matrix with entries of `size`."""
    return eigenvalues > max(eigenvalues.max(), size) * len(eigenvalues) * 1e-15
