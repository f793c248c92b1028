"""The front door: a path in, an AnnData out."""

from pathlib import Path
from typing import Any

import pandas as pd

_SUMMARY = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")


def _table(path: Any) -> pd.DataFrame:
    if not Path(path).is_file():
        raise ValueError(f"Cannot read {path}: there is no such file. Check the path.")
    return pd.read_csv(path, sep="," if ".csv" in Path(path).suffixes else "\t", index_col=0)


def read(path: Any, *, samples: Any = None, samples_in: str = "auto", backed: bool = False) -> Any:
    """Read an expression matrix as samples x genes."""
    import anndata

    if isinstance(path, list | tuple):
        (path,) = path
    if str(path).endswith(".h5ad"):
        adata, samples_in = anndata.read_h5ad(path, backed="r" if backed else None), "rows"
    else:
        table = _table(path).select_dtypes("number").drop(index=list(_SUMMARY), errors="ignore")
        if samples_in == "auto":
            samples_in = "rows" if len(table) < table.shape[1] else "columns"
        table = table if samples_in == "rows" else table.T
        adata = anndata.AnnData(table.rename(index=str, columns=str))
    if samples is not None:
        sheet = samples if isinstance(samples, pd.DataFrame) else _table(samples)
        adata.obs = adata.obs.join(sheet)
    adata.uns["dodpy_read"] = {
        "format_version": 1,
        "format": "table",
        "samples_in": samples_in,
        "notes": [f"Samples are in the {samples_in}."],
    }
    return adata
