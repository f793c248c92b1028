"""Every container as one checked matrix."""

import os
import re
import sys
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import InputError, Note, caution, info
from .._spelling import option, phrase
from .._utils import provenance
from .._utils.layers import layer_names
from .._utils.text import count, listing
from .from_polars import is_polars, named_frame

_GENE_ID = re.compile(r"ENS[A-Z]*[GT]\d{6}|FBgn\d|WBGene\d|AT[1-5]G\d{5}|ILMN_\d|cg\d{8}|.*_at$")


@dataclass(frozen=True)
class Cells:
    """What pseudobulk samples were made from."""

    counts: np.ndarray
    """Each sample's number of cells."""
    minimum: int
    types: np.ndarray
    """Each sample's row in `variances`."""
    variances: np.ndarray
    """Each gene's variance between cells of a type; for counts, the squared CV beyond Poisson."""

    @property
    def too_few(self) -> np.ndarray:
        return self.counts < self.minimum

    @property
    def variance(self) -> np.ndarray:
        return self.variances[np.unique(self.types)].mean(axis=0)

    def take(self, rows: np.ndarray) -> "Cells":
        return replace(self, counts=self.counts[rows], types=self.types[rows])


@dataclass(frozen=True)
class Matrix:
    """Samples x genes, not copied: an array, a sparse matrix, or an on-disk or Dask array."""

    values: Any
    samples: pd.Index
    genes: pd.Index
    named: bool = True
    """Whether the sample names are the user's, not positions."""
    obs: pd.DataFrame | None = None
    symbols: np.ndarray | None = None
    """Readable gene names, where `genes` are ids."""
    holds: str | None = None
    """What the file's format says that the values are: "counts" or "intensities"."""
    notes: list[Note] = field(default_factory=list)
    rows: np.ndarray | None = None
    """The rows of `values` that are in use, if not all. `samples` names just those."""
    gene_mask: np.ndarray | None = None
    """The columns of `values` that are in use, if not all. `genes` names all."""
    cells: Cells | None = None
    reference: np.ndarray | None = None
    """Which samples are trusted, if the others are to be judged against those alone."""
    reported: pd.Index | None = None
    """The first samples, which alone get a verdict, if the rest are a separate reference."""
    counts_layer: str | None = None
    """A layer that holds raw counts, if `values` are an AnnData's X."""
    strata: dict[str, np.ndarray] = field(default_factory=dict)
    """Named sets of samples, such as cell types, that are each tested on their own."""
    oriented: bool = False
    """Whether the rows are known to be samples, whatever the shape."""
    var: pd.DataFrame | None = None
    """Annotations of the genes, such as other ids and lengths, with a row for each of `genes`."""

    @property
    def n_genes(self) -> int:
        return len(self.genes) if self.gene_mask is None else int(self.gene_mask.sum())

    @property
    def largest_stratum(self) -> int:
        return max(map(len, self.strata.values()), default=len(self.samples))

    @property
    def trusted(self) -> np.ndarray:
        return np.ones(len(self.samples), dtype=bool) if self.reference is None else self.reference

    @property
    def n_reported(self) -> int:
        return len(self.samples if self.reported is None else self.reported)

    def noting(self, *notes: Note) -> "Matrix":
        return replace(self, notes=[*self.notes, *notes])

    def take(self, kept: np.ndarray) -> "Matrix":
        """The samples at the ascending positions `kept`, without reading them."""
        if len(kept) == len(self.samples):
            return self
        rows = kept if self.rows is None else self.rows[kept]
        obs = None if self.obs is None else self.obs.iloc[kept]
        cells = None if self.cells is None else self.cells.take(kept)
        trusted = None if self.reference is None else self.reference[kept]
        return replace(
            self, samples=self.samples[kept], obs=obs, rows=rows, cells=cells, reference=trusted
        )


def is_dask(values: Any) -> bool:
    return "dask.array" in sys.modules and isinstance(values, sys.modules["dask.array"].Array)


def is_anndata(data: Any) -> bool:
    return "anndata" in sys.modules and isinstance(data, sys.modules["anndata"].AnnData)


def in_memory(table: Any) -> Any:
    """An AnnData's `obs` or `var` as a DataFrame, which after `read_lazy` it is not."""
    return table if isinstance(table, pd.DataFrame) else table.to_memory()


def as_matrix(
    data: Any, *, layer: str | None = None, use_raw: bool | None = False, unique: bool = True
) -> Matrix:
    """Wrap an AnnData, a DataFrame or any kind of array, whose row names must be `unique`."""
    if isinstance(data, Matrix):
        return data
    if use_raw is not None and not isinstance(use_raw, bool | np.bool_):
        raise InputError(f"use_raw is {use_raw!r}; it must be True or False.")
    if is_anndata(data):
        matrix = _from_anndata(data, layer, bool(use_raw))
    elif layer is not None or use_raw:
        given = option("use_raw") if use_raw else option("layer", layer)
        raise InputError(f"{given} needs an AnnData, but X is a {type(data).__name__}.")
    elif is_polars(data, "DataFrame", "LazyFrame"):
        frame, notes = named_frame(data)
        matrix = as_matrix(frame, unique=False).noting(*notes)
    elif isinstance(data, str | os.PathLike):
        raise InputError(f"X is the path {str(data)!r}. Load it first: dodpy.read(path).")
    elif isinstance(data, pd.DataFrame):
        if data.index.nlevels > 1:
            raise InputError("X has a MultiIndex. Give each sample a single name.")
        named = not data.index.equals(pd.RangeIndex(len(data)))
        matrix = Matrix(_frame_values(data), data.index, data.columns.to_flat_index(), named)
    else:
        values = _array_values(data)
        matrix = Matrix(
            values, pd.RangeIndex(values.shape[0]), pd.RangeIndex(values.shape[1]), named=False
        )
    if unique and not matrix.samples.is_unique:
        repeated = matrix.samples[matrix.samples.duplicated()].unique()
        raise InputError(
            f"Sample names must be unique, but these repeat: {listing(repeated)}. Rename them, or "
            f"{phrase('transpose the matrix', shell='change --samples-in')} if they are "
            "genes (it must be samples x genes)."
        )
    if not len(matrix.genes):
        raise InputError("X has no genes (columns).")
    return matrix


def transposition_warning(matrix: Matrix) -> Note | None:
    """A caution if the rows look like genes."""
    if matrix.oriented:
        return None
    n, p = len(matrix.samples), len(matrix.genes)
    names = matrix.samples[:: max(1, n // 50)]
    if n and np.mean([bool(_GENE_ID.match(str(name))) for name in names]) > 0.5:
        why = f"its row names, such as {names[-1]}, look like gene ids"
    elif n >= 100 and n >= 3 * p and p < 1000:
        why = f"it has {count(n, 'row')} and only {count(p, 'column')}"
    else:
        return None
    remedy = phrase("X.T", shell="--samples-in columns", r='samples_in = "columns"')
    return caution(
        "transposed",
        f"The matrix may be transposed: {why}. Rows are taken as samples; if yours are in the "
        f"columns, pass {remedy}.",
    )


def _from_anndata(adata: Any, layer: str | None, use_raw: bool) -> Matrix:
    values = _raw_values(adata, layer) if use_raw else _layer_values(adata, layer)
    obs, var = in_memory(adata.obs), in_memory((adata.raw if use_raw else adata).var)
    symbols = next((var[c] for c in ("gene_name", "gene_symbols") if c in var), None)
    notes = provenance.reader_notes(adata)
    if use_raw:
        notes.append(info("use_raw", f"Took the values from .raw, of {count(len(var), 'gene')}."))
    return Matrix(
        _array_values(values),
        obs.index,
        var.index,
        named=not _are_positions(obs.index),
        obs=obs,
        var=var,
        counts_layer=None if layer or use_raw else _counts_layer(adata),
        symbols=None if symbols is None else symbols.astype(object).fillna("").to_numpy(str),
        holds=provenance.measure(adata),
        notes=notes,
        oriented=provenance.orientation_is_known(adata),
    )


def _raw_values(adata: Any, layer: str | None) -> Any:
    if layer is not None:
        raise InputError(f".raw has no layers. Give {option('use_raw')} or {option('layer')}.")
    if adata.raw is None:
        raise InputError(
            f"This AnnData has no .raw. Leave out {option('use_raw')}, or choose a "
            f"{option('layer')}: {listing(layer_names(adata)) or 'it has none'}."
        )
    return adata.raw.X


def _layer_values(adata: Any, layer: str | None) -> Any:
    names = layer_names(adata)
    if layer is not None and layer not in names:
        raise InputError(f"No layer {layer!r}. The layers are: {listing(names) or 'none'}.")
    values = adata.X if layer is None else adata.layers[layer]
    if values is None:
        raise InputError(f"This AnnData has no X. Choose a {option('layer')}: {listing(names)}.")
    return values


def _counts_layer(adata: Any) -> str | None:
    named = [n for n in layer_names(adata) if re.search("count|raw|umi", n, re.IGNORECASE)]
    return next((name for name in named if not re.search("log|norm", name, re.IGNORECASE)), None)


def _are_positions(names: pd.Index) -> bool:
    """Whether these are the names that AnnData makes up: "0", "1" and so on."""
    return all(name == str(position) for position, name in enumerate(names))


def _frame_values(frame: pd.DataFrame) -> np.ndarray:
    dtypes = frame.dtypes
    kinds = set(dtypes.unique())
    odd = [kind for kind in kinds if kind.kind not in "biuf"]
    if odd:
        suspects = (j for j, kind in enumerate(dtypes) if kind in odd)
        text = [frame.columns[j] for j in suspects if not _all_numbers(frame.iloc[:, j])]
        if text:
            raise InputError(
                f"X must hold numbers only, but found text in {count(len(text), 'column')}"
                f": {listing(text)}. Drop them, make names the index, or pass labels as groups=."
            )
    elif all(isinstance(kind, np.dtype) and kind.kind != "b" for kind in kinds):
        return frame.to_numpy()
    return frame.astype(object).where(frame.notna(), np.nan).to_numpy(dtype=np.float64)


def _all_numbers(column: pd.Series) -> bool:
    return column.dtype == object and all(isinstance(value, Real) for value in column.dropna())


def _array_values(data: Any) -> Any:
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    if sparse.issparse(data) and data.format not in ("csr", "csc"):
        data = data.tocsr()
    lazy = hasattr(data, "dtype") and not isinstance(data, np.ndarray | pd.Series)
    if not (sparse.issparse(data) or (lazy and hasattr(data, "shape"))):
        try:
            data = np.asarray(data)
        except ValueError as error:
            raise InputError("The rows of X differ in length; it must be a matrix.") from error
    if len(data.shape) != 2:
        raise InputError(f"X must be a matrix of samples x genes, but has shape {data.shape}.")
    if data.dtype == object:
        return _frame_values(pd.DataFrame(data))
    if data.dtype.kind not in "biuf":
        raise InputError(f"X must hold real numbers, not text or other values ({data.dtype}).")
    if is_dask(data) and np.isnan(data.shape).any():
        raise InputError("The Dask array's shape is unknown. Call compute_chunk_sizes() first.")
    return data
