"""Cells to samples in one pass, keeping track of how noisy a few cells are."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._progress import progress
from ..core.parallel import Workers
from .matrix import Matrix, is_dask
from .stream import BLOCK_ENTRIES, densify

_CHUNK_ENTRIES = 4 * BLOCK_ENTRIES


def half_sums(
    matrix: Matrix, samples: np.ndarray, workers: Workers
) -> tuple[np.ndarray, np.ndarray]:
    """Sums over two random halves of each sample's cells, 2 x samples x genes, and their sizes.

    `samples` gives each cell's sample, or -1 to leave it out. The difference between the halves
    measures the noise that comes from drawing cells.
    """
    n_samples, used = samples.max() + 1, np.flatnonzero(samples >= 0)
    order = np.random.default_rng(0).permutation(used)
    order = order[np.argsort(samples[order], kind="stable")]
    targets = np.full(len(samples), -1)
    targets[order] = samples[order] + n_samples * (np.arange(len(order)) % 2)

    sums = np.zeros((2 * n_samples, len(matrix.genes)))
    with progress(len(samples) * len(matrix.genes), "Summing cells") as bar:
        bar.unit_scale = True
        for rows, columns, part, entries in _partial_sums(matrix.values, targets, workers):
            sums[rows, columns] += part
            bar.update(entries)
    sizes = np.bincount(targets[used], minlength=2 * n_samples)
    return sums.reshape(2, n_samples, -1), sizes.reshape(2, n_samples)


Partial = tuple[np.ndarray, slice, np.ndarray, int]


def _partial_sums(values: Any, targets: np.ndarray, workers: Workers) -> Iterator[Partial]:
    if is_dask(values):
        return _on_dask(values, targets)
    stored = _stored_entries(values)
    by_gene = getattr(values, "format", None) == "csc"
    length = values.shape[by_gene]
    step = max(1, _CHUNK_ENTRIES * length // max(stored, 1))

    def one(at: int) -> Partial:
        span = slice(at, at + step)
        if by_gene:
            return _sum_chunk(values[:, span], targets, at)
        return _sum_chunk(values[span], targets[span], 0)

    return workers.map(one, range(0, length, step))


def _stored_entries(values: Any) -> int:
    if sparse.issparse(values):
        return int(values.nnz)
    if hasattr(values, "group"):
        return int(values.group["data"].shape[0])
    return int(values.shape[0] * values.shape[1])


def _on_dask(values: Any, targets: np.ndarray) -> Iterator[Partial]:
    import dask

    tops, lefts = (np.cumsum([0, *sizes]) for sizes in values.chunks)
    tasks = [
        dask.delayed(_sum_chunk)(chunk, targets[tops[i] : tops[i + 1]], int(lefts[j]))
        for (i, j), chunk in np.ndenumerate(values.to_delayed())
    ]
    # Each partial sum can be as large as the whole result, so only so many are held at once.
    together = max(8, 8 * _CHUNK_ENTRIES // ((targets.max() + 1) * max(values.chunks[1])))
    for first in range(0, len(tasks), together):
        yield from dask.compute(*tasks[first : first + together])


def _sum_chunk(chunk: Any, targets: np.ndarray, left: int) -> Partial:
    """The rows and columns of the sums that a chunk adds to, what it adds, and its size."""
    cells = np.flatnonzero(targets >= 0)
    rows, positions = np.unique(targets[cells], return_inverse=True)
    shape = (len(rows), chunk.shape[1])
    columns, entries = slice(left, left + shape[1]), chunk.shape[0] * chunk.shape[1]
    if sparse.issparse(chunk):
        chunk = chunk.tocsr()
        chunk = chunk if len(cells) == len(targets) else chunk[cells]
        # With a sample's cells side by side, dropping the row boundaries between them leaves
        # repeated entries, which toarray adds up. That is several times faster than a product.
        if (np.diff(positions) < 0).any():
            chunk = chunk[np.argsort(positions, kind="stable")]
        starts = chunk.indptr[np.concatenate([[0], np.cumsum(np.bincount(positions))])]
        merged = sparse.csr_array((chunk.data.astype(np.float64), chunk.indices, starts), shape)
        return rows, columns, merged.toarray(), entries
    members = sparse.csr_array((np.ones(len(cells)), (positions, cells)), (len(rows), len(targets)))
    return rows, columns, members @ densify(chunk), entries


def pool(
    cells: Matrix, halves: np.ndarray, sizes: np.ndarray, names: pd.Index, *, counts: bool
) -> Matrix:
    """Samples from their `half_sums`: sums of counts, or means of anything else."""
    n_cells = sizes.sum(axis=0)
    values = halves.sum(axis=0) / (1 if counts else n_cells[:, None])
    return replace(
        cells,
        values=values,
        samples=names,
        obs=None,
        oriented=True,
        cells=n_cells,
        cell_variance=_cell_variance(halves, sizes, counts),
    )


def _cell_variance(halves: np.ndarray, sizes: np.ndarray, counts: bool) -> np.ndarray:
    """Each gene's variance between cells; for counts, the squared CV beyond Poisson noise."""
    divisors = halves.sum(axis=2) if counts else sizes
    usable = np.flatnonzero((divisors > 0).all(axis=0))
    total, mean = np.zeros((2, halves.shape[2]))
    for i in usable:
        first, second = halves[:, i] / divisors[:, i, None]
        square = (first - second) ** 2
        if counts:
            share = halves[:, i].sum(axis=0) / divisors[:, i].sum()
            square -= share * np.sum(1 / divisors[:, i])
            mean += share**2
        total += square / np.sum(1 / sizes[:, i])
    divisor = mean if counts else np.full_like(mean, len(usable))
    return np.divide(total, divisor, out=np.zeros_like(total), where=divisor > 0)
