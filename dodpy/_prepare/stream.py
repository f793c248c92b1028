"""Passes over a matrix in chunks of genes, so that it is never dense in full."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from .._notes import InputError
from .._utils.parallel import Workers
from .._utils.progress import progress
from .matrix import Matrix, is_dask

CHUNK_ENTRIES = 1 << 20
# Dask is asked for this much at a time: given everything, it may hold it all while it rechunks.
DASK_ENTRIES = 1 << 25

T = TypeVar("T")
A = TypeVar("A", bound="Additive")


class Additive:
    """A dataclass of sums over genes, which adds field by field."""

    def __add__(self: A, other: A) -> A:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(None if a is None else a + b for a, b in pairs))


def total(parts: Iterable[A | None]) -> A | None:
    """The sum of the chunks that had any genes."""
    found = (part for part in parts if part is not None)
    first = next(found, None)
    return None if first is None else sum(found, first)


def map_chunks(
    matrix: Matrix, func: Callable[[np.ndarray, np.ndarray], T], workers: Workers
) -> Iterator[T]:
    """`func(values, columns)` for each chunk of genes, in order.

    The values are dense, hold all samples and may be a view of the user's data: never write to
    them. `columns` are the positions of their genes in `matrix.genes`.
    """
    values, width = matrix.values, max(256, CHUNK_ENTRIES // matrix.values.shape[0])
    apply = partial(_on_chunk, func, matrix.rows, matrix.gene_mask)
    starts = range(0, len(matrix.genes), width)
    if is_dask(values):
        parts = _on_dask(values, apply, starts)
    else:
        parts = workers.map(lambda at: apply(_read(values, np.s_[:, at : at + width]), at), starts)
    with progress(len(starts), "Reading genes") as bar:
        for part in parts:
            yield from part
            bar.update()


def read_genes(matrix: Matrix, genes: np.ndarray, workers: Workers) -> np.ndarray:
    """The values of the genes at these positions, in the order of the matrix."""
    if isinstance(matrix.values, np.ndarray) or sparse.issparse(matrix.values):
        values = densify(matrix.values[:, np.sort(genes)])
        return (values if matrix.rows is None else values[matrix.rows]).astype(np.float64)
    mask = np.zeros(len(matrix.genes), dtype=bool)
    mask[genes] = True
    chunks = map_chunks(replace(matrix, gene_mask=mask), lambda raw, _: raw, workers)
    return np.hstack(list(chunks)).astype(np.float64)


def _read(values: Any, where: Any) -> Any:
    """Index a matrix that may be on disk, and whose file may have been closed or lost since."""
    if isinstance(values, np.ndarray) or sparse.issparse(values):
        return values[where]
    try:
        return values[where]
    except (OSError, RuntimeError, KeyError, ValueError) as error:
        raise InputError(
            f"The matrix cannot be read from its file ({error}). If the file was closed, open it "
            "and run the test again; keep it open until you have called explain or report."
        ) from error


def _on_chunk(
    func: Callable[[np.ndarray, np.ndarray], T],
    rows: np.ndarray | None,
    mask: np.ndarray | None,
    chunk: Any,
    at: int,
) -> list[T]:
    chunk = densify(chunk)
    columns = np.arange(at, at + chunk.shape[1])
    if mask is not None:
        chunk, columns = chunk[:, mask[columns]], columns[mask[columns]]
    if not columns.size:
        return []
    with np.errstate(all="ignore"):
        return [func(chunk if rows is None else chunk[rows], columns)]


def _on_dask(values: Any, apply: Callable[[Any, int], T], starts: range) -> Iterator[T]:
    import dask

    n, width = values.shape[0], starts.step
    together = max(2, DASK_ENTRIES // (n * width))
    task = dask.delayed(apply, pure=False)
    for first in range(0, len(starts), together):
        batch = starts[first : first + together]
        slab = values[:, batch[0] : batch[-1] + width].rechunk((n, width))
        yield from dask.compute(*map(task, slab.to_delayed().ravel(), batch))


def densify(chunk: Any) -> np.ndarray:
    """One chunk, of whatever kind, as an array."""
    chunk = chunk.compute() if is_dask(chunk) else chunk
    return chunk.toarray() if sparse.issparse(chunk) else np.asarray(chunk)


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
    values = _read(matrix.values, matrix.rows)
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
    pieces = np.array_split(rows, min(len(rows), -(-len(rows) * p // (8 * CHUNK_ENTRIES))))
    return np.vstack([densify(_read(matrix.values, piece)[:, columns]) for piece in pieces]).astype(
        float
    )
