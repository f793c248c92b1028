"""10x Genomics' matrices of cells: Matrix Market folders and .h5 files."""

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.progress import progress
from ..._utils.text import count, listing
from .. import _limits as limits
from .._contents import repeated_names_allowed
from .._names import names_from_paths

if TYPE_CHECKING:
    from anndata import AnnData

_MATRIX = re.compile(r"(.*)matrix\.mtx(?:\.gz)?")
# What Cell Ranger and STARsolo call their folders and files, as opposed to the sample's own name.
_STANDARD = re.compile(
    r"[-_.]?(?:sample_)?(?:(?:filtered|raw)_(?:feature|gene)_bc_matri(?:x|ces)|matrix(?=\.mtx))?"
    r"(?:(?:_h5)?\.h5|\.mtx(?:\.gz)?|$)$|/(?:outs|count|filtered|raw|Gene|Solo\.out)$"
)


def is_10x(path: Path) -> bool:
    """Whether a file is a matrix.mtx, or an HDF5 file with a matrix of barcodes."""
    if _MATRIX.fullmatch(path.name):
        return True
    import h5py

    with suppress(OSError):
        if path.is_file() and h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                return any(f"{name}/barcodes" in file and f"{name}/indptr" in file for name in file)
    return False


def companions(path: Path) -> list[Path]:
    """The files of features and of barcodes that stand beside a matrix.mtx."""
    if not (named := _MATRIX.fullmatch(path.name)):
        return []
    names = (f"{x}.tsv{end}" for x in ("features", "genes", "barcodes") for end in (".gz", ""))
    return [file for name in names if (file := path.with_name(named[1] + name)).is_file()]


def read_10x(paths: list[Path], notes: list[Note]) -> "AnnData":
    """The cells of one or more libraries, with the name of each library in obs["sample"]."""
    import anndata

    parts = []
    with progress(len(paths), "Reading files") as bar, repeated_names_allowed():
        for path in paths:
            parts.append(_library(path))
            if not parts[-1].var_names.equals(parts[0].var_names):
                raise InputError(
                    f"{path} and {paths[0]} list different genes. Count all samples against the "
                    "same reference, or join them with anndata.concat and save that as .h5ad."
                )
            bar.update()
        adata = anndata.concat(parts, merge="first") if len(parts) > 1 else parts[0]
        if "feature_types" in adata.var:
            genes = (adata.var["feature_types"] == "Gene Expression").to_numpy()
            if genes.any() and not genes.all():
                others = listing(adata.var["feature_types"][~genes].unique())
                notes.append(info("dropped_rows", f"Kept the genes, and left out: {others}."))
                adata = adata[:, genes].copy()
    names = names_from_paths([_library_path(path) for path in paths])
    samples = np.repeat(names, [part.n_obs for part in parts]).astype(object)
    barcodes = adata.obs_names.to_numpy(object)
    # cellranger aggr joins libraries, and numbers them after the barcode.
    numbers = np.array([barcode.partition("-")[2] for barcode in barcodes], dtype=object)
    if len(parts) > 1:
        adata.obs_names = pd.Index(samples + "_" + barcodes, dtype=object)
    elif len(set(numbers)) > 1:
        samples = numbers
    adata.obs["sample"] = pd.Categorical(samples, pd.unique(samples))
    text = (
        f"The rows are cells, and the column 'sample' says which of "
        f"{count(len(set(samples)), 'sample')} each is from: {listing(pd.unique(samples))}. "
        f"{option('sample_key', 'sample')} tests those samples, and not the cells."
    )
    notes.append(info("cells", text))
    return adata


def _library_path(path: Path) -> str:
    name = path.absolute().as_posix()
    while (shorter := _STANDARD.sub("", name).rstrip("/")) != name:
        name = shorter
    return name


def _library(path: Path) -> "AnnData":
    try:
        return _from_mtx(path) if _MATRIX.fullmatch(path.name) else _from_h5(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the readers pass on whatever SciPy, pandas and h5py raise
        raise InputError(
            f"{path} cannot be read as a 10x matrix ({error}). It may be truncated, or belong to "
            "other lists of features and barcodes. Copy the files again."
        ) from error


def _from_mtx(path: Path) -> "AnnData":
    from anndata import AnnData
    from scipy import io, sparse

    files = companions(path)
    if len(files) < 2 or "barcodes" in files[0].name or "barcodes" not in files[-1].name:
        raise InputError(
            f"{path} has no names for its genes and cells. Keep features.tsv (or genes.tsv) and "
            "barcodes.tsv in the same folder, with the same prefix."
        )
    genes, cells = (
        pd.read_csv(file, sep="\t", header=None, index_col=0, dtype=object, na_filter=False)
        for file in (files[0], files[-1])
    )
    height, width, entries, *_ = io.mminfo(path)
    limits.check(path, entries, limits.MAX_CELLS, "values in memory")
    if (height, width) != (len(genes), len(cells)):
        raise ValueError(f"it is {height} x {width}, but they list {len(genes)} and {len(cells)}")
    var = genes.iloc[:, :2].rename(columns={1: "gene_name", 2: "feature_types"}).rename_axis(None)
    values = sparse.csr_matrix(io.mmread(path).T, dtype=np.float32)
    return AnnData(values, obs=pd.DataFrame(index=cells.index.rename(None)), var=var)


def _from_h5(path: Path) -> "AnnData":
    try:
        import scanpy
    except ImportError:
        raise InputError(
            f"{path} is a 10x .h5 file, which needs Scanpy: pip install scanpy. The folder with "
            "matrix.mtx can be read without it."
        ) from None
    adata = scanpy.read_10x_h5(path, gex_only=False)
    # Symbols repeat, so the ids name the genes, as they do in a table of counts.
    adata.var = adata.var.rename_axis("gene_name").reset_index().set_index("gene_ids")
    adata.var.index.name = None
    return adata
