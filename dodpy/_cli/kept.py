"""The matrix without its outliers, with the values that were read."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
import pandas as pd

from .._prepare.stream import densify
from .._result import Result
from .._utils.text import count, listing
from ..io._contents import repeated_names_allowed
from .destinations import kind_of, open_text, separator_of
from .table import looks_like_formula

_BLOCK_ENTRIES = 2**22
_SPARSE_BLOCK_ENTRIES = 16 * _BLOCK_ENTRIES


def write_kept(
    adata: anndata.AnnData, result: Result, rows: np.ndarray, path: Path, say: Callable[[str], None]
) -> None:
    """Write the observations whose row in the result (-1 for none) is no outlier."""
    keep = ~np.append(result._table["outlier"].to_numpy(), False)[rows]
    if kind_of(path) == ".h5ad":
        with repeated_names_allowed():
            _write_h5ad(adata, keep, path)
    else:
        _write_text(adata, keep, result.params.get("layer"), path, say)
    what = count(len(keep), "cell" if "sample_key" in result.params else "sample")
    say(f"The matrix without outliers keeps {keep.sum():,} of {what}.")


def _spans(length: int, width: int, entries: int) -> Iterator[slice]:
    step = max(1, entries // max(width, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def _write_text(
    adata: anndata.AnnData,
    keep: np.ndarray,
    layer: str | None,
    path: Path,
    say: Callable[[str], None],
) -> None:
    values = adata.X if layer is None else adata.layers[layer]
    in_rows = adata.uns.get("dodpy_read", {}).get("samples_in") == "rows"
    symbols = None if in_rows else adata.var.get("gene_name")
    samples, genes = adata.obs_names.rename("sample"), adata.var_names.rename("gene_id")

    def blocks() -> Iterator[pd.DataFrame]:
        if in_rows:
            for span in _spans(adata.n_obs, adata.n_vars, _BLOCK_ENTRIES):
                yield pd.DataFrame(_exact(values[span]), samples[span], genes)[keep[span]]
            return
        for span in _spans(adata.n_vars, adata.n_obs, _BLOCK_ENTRIES):
            frame = pd.DataFrame(_exact(values[:, span])[keep].T, genes[span], samples[keep])
            if symbols is not None:
                frame.insert(0, "gene_name", symbols.to_numpy()[span], allow_duplicates=True)
            yield frame

    with open_text(path) as stream:
        for number, frame in enumerate(blocks()):
            frame.to_csv(
                stream, sep=separator_of(path), header=not number, na_rep="NA", lineterminator="\n"
            )
    names = [*samples[keep], *genes, *([] if symbols is None else symbols)]
    if risky := [name for name in names if looks_like_formula(str(name))]:
        say(
            "The matrix keeps its names exactly, so import them into a spreadsheet as text, or it "
            f"will run these as formulas: {listing(dict.fromkeys(risky))}."
        )


def _exact(block: Any) -> np.ndarray:
    """Values whose text reads back as the same numbers, with no '.0' on counts."""
    values = densify(block)
    if values.dtype.kind in "iu":
        return values
    # A float32 prints with too few digits to give the same float64.
    values = values.astype(np.float64)
    whole = (np.abs(values) < 2**53).all() and (values == np.rint(values)).all()
    return values.astype(np.int64) if whole else values


def _write_h5ad(adata: anndata.AnnData, keep: np.ndarray, path: Path) -> None:
    """Every slot is kept. Matrices that are on disk are copied a block at a time."""
    slots = ("obs", "var", "obsm", "varm", "obsp", "varp", "layers")
    held = adata
    if adata.isbacked:
        held = anndata.AnnData(**{slot: getattr(adata, slot) for slot in slots})
    kept = held[keep].copy()
    # The reader's record would describe the file that was read, not this one.
    kept.uns = {key: value for key, value in adata.uns.items() if key != "dodpy_read"}
    for frame in (kept.obs, kept.var):
        # HDF5 can hold text with gaps only as categories.
        for name in frame.columns[frame.isna().any()]:
            if not pd.api.types.is_numeric_dtype(frame[name]):
                frame[name] = frame[name].astype("category")
    kept.write_h5ad(path, convert_strings_to_categoricals=False)
    if not adata.isbacked:
        return
    with h5py.File(path, "a") as file:
        if "X" in adata.file:
            _copy_rows(adata.X, keep, file)
        if adata.raw is not None:
            file.pop("raw", None)
            raw = file.create_group("raw")
            raw.attrs.update({"encoding-type": "raw", "encoding-version": "0.1.0"})
            anndata.io.write_elem(raw, "var", adata.raw.var)
            anndata.io.write_elem(raw, "varm", dict(adata.raw.varm))
            _copy_rows(adata.raw.X, keep, raw)


def _copy_rows(values: Any, keep: np.ndarray, group: h5py.Group) -> None:
    """Write the kept rows of a matrix on disk as `group`'s X, in the format that it has."""
    group.pop("X", None)
    n, p = values.shape
    layout = getattr(values, "format", None)
    if layout is None:
        target, done = group.create_dataset("X", (keep.sum(), p), values.dtype), 0
        target.attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})
        for span in _spans(n, p, _BLOCK_ENTRIES):
            block = values[span][keep[span]]
            target[done : done + len(block)] = block
            done += len(block)
        return
    if layout == "csr":
        blocks = (values[span][keep[span]] for span in _spans(n, p, _SPARSE_BLOCK_ENTRIES))
    else:
        blocks = (values[:, span][keep] for span in _spans(p, n, _SPARSE_BLOCK_ENTRIES))
    anndata.io.write_elem(group, "X", next(blocks), dataset_kwargs={"indptr_dtype": "int64"})
    for block in blocks:
        anndata.io.sparse_dataset(group["X"]).append(block)
