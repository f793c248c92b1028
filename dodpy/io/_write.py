"""Writing some samples of a matrix back, with the values that were read."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import Note, caution
from .._utils.files import open_text, separator_of, suffix_of
from .._utils.hdf5 import new_hdf5
from .._utils.layers import layer_names
from .._utils.provenance import KEY
from .._utils.text import listing, looks_like_formula
from ._contents import repeated_names_allowed

# Values held at a time: 32 MB as floats, which is enough to hide the cost of each call.
_DENSE_ENTRIES = 2**22
# Counting the zeros, which are over nine tenths of a matrix of cells.
_SPARSE_ENTRIES = 16 * _DENSE_ENTRIES
# Beyond this, a float64 does not hold every whole number.
_LARGEST_EXACT = 2**53
_SLOTS = ("obs", "var", "obsm", "varm", "obsp", "varp")


def write_matrix(
    adata: anndata.AnnData,
    keep: np.ndarray,
    path: Path,
    *,
    layer: str | None = None,
    raw: bool = False,
) -> list[Note]:
    """Write the observations where `keep` is true, and return what the user should know.

    A name ending in .h5ad gets every slot. Any other gets X, `layer` or `raw` as text, lying
    as it was read.
    """
    if suffix_of(path) != ".h5ad":
        return _write_text(adata, keep, layer, raw, path)
    with repeated_names_allowed():
        _write_h5ad(adata, keep, path)
    return []


def _spans(length: int, width: int, entries: int) -> Iterator[slice]:
    step = max(1, entries // max(width, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def _write_text(
    adata: anndata.AnnData, keep: np.ndarray, layer: str | None, raw: bool, path: Path
) -> list[Note]:
    source = adata.raw if raw else adata
    values = source.X if layer is None else adata.layers[layer]
    in_rows = adata.uns.get(KEY, {}).get("samples_in") == "rows"
    symbols = None if in_rows else source.var.get("gene_name")
    samples, genes = adata.obs_names.rename("sample"), source.var_names.rename("gene_id")

    def pieces() -> Iterator[pd.DataFrame]:
        if in_rows:
            for span in _spans(adata.n_obs, source.n_vars, _DENSE_ENTRIES):
                yield pd.DataFrame(_exact(values[span]), samples[span], genes)[keep[span]]
            return
        for span in _spans(source.n_vars, adata.n_obs, _DENSE_ENTRIES):
            frame = pd.DataFrame(_exact(values[:, span])[keep].T, genes[span], samples[keep])
            if symbols is not None:
                frame.insert(0, "gene_name", symbols.to_numpy()[span], allow_duplicates=True)
            yield frame

    with open_text(path) as stream:
        for number, frame in enumerate(pieces()):
            frame.to_csv(
                stream, sep=separator_of(path), header=not number, na_rep="NA", lineterminator="\n"
            )
    names = [*samples[keep], *genes, *([] if symbols is None else symbols)]
    if not (risky := [name for name in names if looks_like_formula(str(name))]):
        return []
    text = (
        "The matrix keeps its names exactly, so import them into a spreadsheet as text, or it "
        f"will run these as formulas: {listing(dict.fromkeys(risky))}."
    )
    return [caution("formulas_kept", text)]


def _exact(piece: Any) -> np.ndarray:
    """Values whose text reads back as the same numbers, with no '.0' on counts."""
    values = piece.toarray() if sparse.issparse(piece) else np.asarray(piece)
    if values.dtype.kind in "iu":
        return values
    # A float32 prints with too few digits to give the same float64.
    values = values.astype(np.float64)
    whole = (np.abs(values) < _LARGEST_EXACT).all() and (values == np.rint(values)).all()
    return values.astype(np.int64) if whole else values


def _write_h5ad(adata: anndata.AnnData, keep: np.ndarray, path: Path) -> None:
    """X and the raw X, which may be on disk, are copied a piece at a time."""
    slots = {slot: getattr(adata, slot) for slot in _SLOTS}
    slots["layers"] = {name: adata.layers[name] for name in layer_names(adata)}
    kept = anndata.AnnData(**slots)[keep].copy()
    for frame in (kept.obs, kept.var):
        # HDF5 can hold text with gaps only as categories.
        for name in frame.columns[frame.isna().any()]:
            if not pd.api.types.is_numeric_dtype(frame[name]):
                frame[name] = frame[name].astype("category")
    with new_hdf5(path) as (file, check):
        file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})
        for slot in slots:
            value = getattr(kept, slot)
            anndata.io.write_elem(file, slot, value if slot in ("obs", "var") else dict(value))
            check()
        # The reader's record would describe the file that was read, not this one.
        anndata.io.write_elem(file, "uns", {k: v for k, v in adata.uns.items() if k != KEY})
        if "X" in adata.file if adata.isbacked else adata.X is not None:
            _copy_rows(adata.X, keep, file, check)
        if adata.raw is not None:
            raw = file.create_group("raw")
            raw.attrs.update({"encoding-type": "raw", "encoding-version": "0.1.0"})
            anndata.io.write_elem(raw, "var", adata.raw.var)
            anndata.io.write_elem(raw, "varm", dict(adata.raw.varm))
            _copy_rows(adata.raw.X, keep, raw, check)


def _copy_rows(values: Any, keep: np.ndarray, group: h5py.Group, check: Callable[[], None]) -> None:
    """Write the kept rows of a matrix as `group`'s X, in the format that it has."""
    n, p = values.shape
    layout = getattr(values, "format", None)
    if layout is None:
        target, done = group.create_dataset("X", (keep.sum(), p), values.dtype), 0
        target.attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})
        for span in _spans(n, p, _DENSE_ENTRIES):
            check()
            piece = values[span][keep[span]]
            target[done : done + len(piece)] = piece
            done += len(piece)
        return
    if layout == "csr":
        pieces = (values[span][keep[span]] for span in _spans(n, p, _SPARSE_ENTRIES))
    else:
        pieces = (values[:, span][keep] for span in _spans(p, n, _SPARSE_ENTRIES))
    anndata.io.write_elem(group, "X", next(pieces), dataset_kwargs={"indptr_dtype": "int64"})
    for piece in pieces:
        check()
        anndata.io.sparse_dataset(group["X"]).append(piece)
