"""Cells to samples in one pass, keeping track of how noisy a few cells are."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.parallel import Workers
from .._utils.progress import progress
from .matrix import Matrix, is_dask
from .stream import DASK_ENTRIES, densify

_CHUNK_ENTRIES = 4_000_000

# A chunk's sums with their rows, the column where they start, and the number of cells in them.
Placed = tuple[tuple[np.ndarray, np.ndarray], int, int]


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
    targets = np.full(len(samples), 2 * n_samples)
    targets[order] = samples[order] + n_samples * (np.arange(len(order)) % 2)

    # Cells that are left out go to a last row, which is dropped.
    sums = np.zeros((2 * n_samples + 1, len(matrix.genes)))
    source = _on_dask if is_dask(matrix.values) else partial(_on_threads, workers)
    with progress(len(samples) * len(matrix.genes), "Summing cells") as bar:
        bar.unit_scale = True
        for (rows, part), left, n_cells in source(matrix.values, targets):
            for row, line in zip(rows, part, strict=True):
                sums[row, left : left + len(line)] += line
            bar.update(n_cells * part.shape[1])
    sizes = np.bincount(targets[used], minlength=2 * n_samples)
    return sums[:-1].reshape(2, n_samples, -1), sizes.reshape(2, n_samples)


def _on_threads(workers: Workers, values: Any, targets: np.ndarray) -> Iterator[Placed]:
    by_gene = getattr(values, "format", None) == "csc"
    length = values.shape[by_gene]
    step = max(1, _CHUNK_ENTRIES * length // max(_stored_entries(values), 1))
    read = _row_reader(values)

    def one(at: int) -> Placed:
        span = slice(at, at + step)
        if by_gene:
            return _sum_chunk(values[:, span], targets), at, len(targets)
        return _sum_chunk(read(span), targets[span]), 0, len(targets[span])

    return workers.map(one, range(0, length, step))


def _row_reader(values: Any) -> Callable[[slice], Any]:
    """Slices of rows. CSR on disk is read directly, which is faster than through anndata."""
    if not hasattr(values, "group") or values.format != "csr":
        return values.__getitem__
    data, indices, indptr = (values.group[name] for name in ("data", "indices", "indptr"))
    indptr = indptr[:]

    def read(span: slice) -> Any:
        starts = indptr[span.start : span.stop + 1]
        stored = slice(int(starts[0]), int(starts[-1]))
        parts = (data[stored], indices[stored], starts - starts[0])
        return sparse.csr_matrix(parts, (len(starts) - 1, values.shape[1]))

    return read


def _stored_entries(values: Any) -> int:
    if sparse.issparse(values):
        return int(values.nnz)
    if hasattr(values, "group"):
        return int(values.group["data"].shape[0])
    return int(values.shape[0] * values.shape[1])


def _on_dask(values: Any, targets: np.ndarray) -> Iterator[Placed]:
    import dask

    tops, lefts = (np.cumsum([0, *sizes]).tolist() for sizes in values.chunks)
    tasks = [
        (
            dask.delayed(_sum_chunk)(chunk, targets[tops[i] : tops[i + 1]]),
            lefts[j],
            values.chunks[0][i],
        )
        for (i, j), chunk in np.ndenumerate(values.to_delayed())
    ]
    # Each partial sum can be as large as the whole result, so only so many are held at once.
    together = max(8, DASK_ENTRIES // ((targets.max() + 1) * max(values.chunks[1])))
    for first in range(0, len(tasks), together):
        yield from dask.compute(*tasks[first : first + together])


def _sum_chunk(chunk: Any, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the sums that a chunk of cells adds to, and what it adds."""
    rows, positions = np.unique(targets, return_inverse=True)
    if not sparse.issparse(chunk):
        cells = np.arange(len(targets))
        members = sparse.csr_array(
            (np.ones(len(cells)), (positions, cells)), (len(rows), len(cells))
        )
        return rows, members @ densify(chunk)
    # With a sample's cells side by side, dropping the row boundaries between them leaves repeated
    # entries, which toarray adds up. That is several times faster than a sparse product.
    chunk = chunk.tocsr()[np.argsort(positions, kind="stable")]
    starts = chunk.indptr[np.concatenate([[0], np.cumsum(np.bincount(positions))])]
    part = np.empty((len(rows), chunk.shape[1]))
    # A few rows at a time, so that the float64 copy stays in the cache.
    for at in range(0, len(rows), 8):
        bounds = starts[at : at + 9]
        stored = slice(bounds[0], bounds[-1])
        merged = (chunk.data[stored].astype(np.float64), chunk.indices[stored], bounds - bounds[0])
        sparse.csr_array(merged, part[at : at + 8].shape).toarray(out=part[at : at + 8])
    return rows, part


def cell_variance(halves: np.ndarray, sizes: np.ndarray, counts: bool) -> np.ndarray:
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
