"""Passes over a matrix in blocks, so that it is never dense in full."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.parallel import Workers
from .._utils.progress import progress
from .matrix import Matrix, is_dask

BLOCK_ENTRIES = 1 << 20
# Dask is asked for this much at a time: given everything, it may hold it all while it rechunks.
DASK_ENTRIES = 1 << 25

Sums = dict[str, Any]
BlockFunction = Callable[[np.ndarray, np.ndarray], Sums]


def add(total: Sums, part: Sums) -> Sums:
    """Key by key, add arrays and numbers and join lists."""
    return total | {key: total[key] + part[key] if key in total else part[key] for key in part}


def fold(matrix: Matrix, func: BlockFunction, workers: Workers, combine: Callable = add) -> Sums:
    """Combine `func(block, columns)` over blocks of genes, in order.

    A block is dense, holds all samples and may be a view of the user's data: never write to it.
    `columns` are the positions of its genes in `matrix.genes`.
    """
    p = len(matrix.genes)
    width = max(256, BLOCK_ENTRIES // matrix.values.shape[0])
    apply = partial(_on_block, func, matrix.rows, matrix.gene_mask)
    starts = range(0, p, width)
    if is_dask(matrix.values):
        parts = _on_dask(matrix.values, apply, starts)
    else:
        parts = workers.map(lambda at: apply(matrix.values[:, at : at + width], at), starts)
    total: Sums = {}
    with progress(len(starts), "Reading genes") as bar:
        for part in parts:
            total = combine(total, part) if total and part else total or part
            bar.update()
    return total


def _on_block(
    func: BlockFunction, rows: np.ndarray | None, mask: np.ndarray | None, block: Any, at: int
) -> Sums:
    block = densify(block)
    columns = np.arange(at, at + block.shape[1])
    if mask is not None:
        block, columns = block[:, mask[columns]], columns[mask[columns]]
    if not columns.size:
        return {}
    with np.errstate(all="ignore"):
        return func(block if rows is None else block[rows], columns)


def _on_dask(values: Any, apply: Callable[[Any, int], Sums], starts: range) -> Iterator[Sums]:
    import dask

    n, width = values.shape[0], starts.step
    together = max(2, DASK_ENTRIES // (n * width))
    task = dask.delayed(apply, pure=False)
    for first in range(0, len(starts), together):
        batch = starts[first : first + together]
        slab = values[:, batch[0] : batch[-1] + width].rechunk((n, width))
        yield from dask.compute(*map(task, slab.to_delayed().ravel(), batch))


def densify(block: Any) -> np.ndarray:
    """One block, of whatever kind, as an array."""
    block = block.compute() if is_dask(block) else block
    return block.toarray() if sparse.issparse(block) else np.asarray(block)


def by_columns(matrix: Matrix) -> Matrix:
    """The same matrix, with sparse values held in memory in the format that slices by gene."""
    values = matrix.values
    values = values.to_memory() if hasattr(values, "to_memory") else values
    return replace(matrix, values=values.tocsc() if sparse.issparse(values) else values)


def by_rows(matrix: Matrix) -> Matrix:
    """The same matrix, with sparse values in the format that slices by sample."""
    values = matrix.values
    if getattr(values, "format", "csr") != "csr":
        values = (values.to_memory() if hasattr(values, "to_memory") else values).tocsr()
    return replace(matrix, values=values)


def load_rows(matrix: Matrix) -> Matrix:
    """Read the rows that are in use into memory. Sparse rows stay sparse."""
    if matrix.rows is None:
        return matrix
    values = matrix.values[matrix.rows]
    return replace(matrix, values=values.compute() if is_dask(values) else values, rows=None)


def probe(matrix: Matrix, most_rows: int = 100, most_genes: int = 2000) -> np.ndarray:
    """Evenly spaced samples and genes: enough to tell what kind of values these are."""
    n, p = matrix.values.shape
    rows = np.arange(n) if matrix.rows is None else matrix.rows
    rows = rows[:: -(-len(rows) // most_rows)]
    columns = np.arange(p) if matrix.gene_mask is None else np.flatnonzero(matrix.gene_mask)
    columns = columns[:: -(-len(columns) // most_genes)]
    if isinstance(matrix.values, np.ndarray):
        return matrix.values[np.ix_(rows, columns)].astype(np.float64)
    if is_dask(matrix.values) or sparse.issparse(matrix.values):
        return densify(matrix.values[rows][:, columns]).astype(np.float64)
    pieces = np.array_split(rows, min(len(rows), -(-len(rows) * p // (8 * BLOCK_ENTRIES))))
    return np.vstack([densify(matrix.values[piece][:, columns]) for piece in pieces]).astype(float)
