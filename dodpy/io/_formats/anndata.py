"""AnnData's own files: .h5ad and zarr."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._notes import InputError, Note, info
from ..._spelling import option, phrase
from ..._utils.layers import layer_names
from ..._utils.text import listing
from .. import _limits as limits
from .._contents import repeated_names_allowed
from .counts import summary_rows

if TYPE_CHECKING:
    from anndata import AnnData


def read_anndata(
    path: Path, layer: str | None, notes: list[Note], *, backed: bool, transposed: bool
) -> "AnnData":
    """The object as it was saved, but for a counter's tallies. With `backed`, X stays on disk."""
    import anndata

    backed = backed and path.is_file() and layer is None
    if backed and transposed:
        raise InputError(
            f"{path} cannot be transposed while it stays on disk. Load it with "
            f"{option('backed', False)}, or save it again with the samples in rows."
        )
    largest, has_x = _inspect(path)
    backed = backed and has_x
    if not backed:
        limits.check(path, largest, limits.MAX_CELLS, "values in memory")
    try:
        with repeated_names_allowed():
            if path.is_dir():
                adata = anndata.read_zarr(path)
            else:
                adata = anndata.read_h5ad(path, backed="r" if backed else None)
    except MemoryError:
        raise
    except Exception as error:  # anndata passes on whatever h5py, zarr and its own readers raise
        raise _damaged(path, error) from error
    _fill_x(adata, layer, path, notes)
    if transposed:
        with repeated_names_allowed():
            adata = adata.T.copy()
    tallies, _ = summary_rows(adata.var_names.tolist(), "column", notes)
    return subset(adata, slice(None), ~tallies) if tallies.any() else adata


def subset(adata: "AnnData", samples: np.ndarray | slice, genes: np.ndarray | slice) -> "AnnData":
    """A part of the data, in memory: a file on disk can only be opened whole."""
    with repeated_names_allowed():
        if not adata.isbacked:
            return adata[samples, genes].copy()
        try:
            return adata[samples, genes].to_memory()
        finally:
            adata.file.close()


def _fill_x(adata: "AnnData", layer: str | None, path: Path, notes: list[Note]) -> None:
    """Make a layer the values: the one asked for, or the only one of a file without X."""
    layers = layer_names(adata)
    if layer is None and adata.X is None and len(layers) == 1:
        layer = layers[0]
    if layer is None:
        if not adata.isbacked and adata.X is None and not layers:
            raise InputError(f"{path} has neither X nor a layer. Save it again with its values.")
        return
    if layer not in layers:
        raise InputError(
            f"{path} has no layer {layer!r} for {option('quantity')}. "
            f"Its layers are: {listing(layers, 20) or 'none'}."
        )
    adata.X = adata.layers[layer]
    notes.append(info("quantity", f"Took the values from the layer {layer!r}."))


def _inspect(path: Path) -> tuple[int, bool]:
    """The most values in X or a layer, which is known without loading any, and if X is there."""
    try:
        if path.is_dir():
            return _sizes(_open_zarr(path), path)
        import h5py

        with h5py.File(path, "r") as file:
            return _sizes(file, path)
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        raise _damaged(path, error) from error


def _open_zarr(path: Path) -> Any:
    try:
        import zarr
    except ImportError:
        raise InputError(f"Reading {path} needs zarr: pip install zarr") from None
    return zarr.open_group(str(path), mode="r")


def _sizes(store: Any, path: Path) -> tuple[int, bool]:
    if "obs" not in store or "var" not in store:
        kind = "a zarr store" if path.is_dir() else "an HDF5 file"
        reader = phrase("its own reader", r="its own reader in Python")
        raise InputError(
            f"{path} is {kind} without an AnnData. Load it with {reader}, and save it as .h5ad."
        )
    layers = store.get("layers")
    arrays = [store.get("X"), *([] if layers is None else [layers[name] for name in layers])]
    stored = [x if hasattr(x, "shape") else x.get("data") for x in arrays if x is not None]
    largest = max((math.prod(x.shape or ()) for x in stored if x is not None), default=0)
    return largest, arrays[0] is not None and getattr(arrays[0], "shape", True) not in (None, ())


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path} cannot be read as {'zarr' if path.is_dir() else '.h5ad'} ({error}). It may be "
        "truncated or damaged, or open for writing elsewhere: close it, or write or copy it again."
    )
