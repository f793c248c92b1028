"""AnnData's own files."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from ..._notes import InputError
from .. import _limits as limits
from .._contents import repeated_names_allowed

if TYPE_CHECKING:
    from anndata import AnnData


def read_h5ad(path: Path, *, backed: bool, transposed: bool) -> "AnnData":
    """The file as it was saved; with `backed`, X stays on disk."""
    import anndata

    if backed and transposed:
        raise InputError(
            f"{path} cannot be transposed while it stays on disk. Load it with backed=False, "
            "or save it again with the samples in rows."
        )
    largest = _largest_array(path)
    if not backed:
        limits.check(path, largest, limits.MAX_CELLS, "values in memory")
    try:
        with repeated_names_allowed():
            adata = anndata.read_h5ad(path, backed="r" if backed else None)
            return adata.T.copy() if transposed else adata
    except MemoryError:
        raise
    except Exception as error:  # anndata passes on whatever h5py and its own readers raise
        raise _damaged(path, error) from error


def _largest_array(path: Path) -> int:
    """The number of values stored for X or a layer, which is known without loading any."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            if "obs" not in file or "var" not in file:
                raise InputError(
                    f"{path} is an HDF5 file but no .h5ad. Load it with its own reader, such as "
                    "scanpy.read_10x_h5, and save it with write_h5ad."
                )
            arrays = [file.get("X"), *file.get("layers", {}).values()]
            stored = [x.get("data") if isinstance(x, h5py.Group) else x for x in arrays]
            return max((math.prod(x.shape or ()) for x in stored if x is not None), default=0)
    except (OSError, KeyError, RuntimeError) as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path} cannot be read as .h5ad ({error}). It may be truncated or damaged, or open for "
        "writing elsewhere: close it, or write or copy it again."
    )
