"""`detect` on an AnnData, with the result written into it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._analysis.cells import detect_cells
from .._detect import detect, detect_within
from .._notes import InputError
from .._prepare.matrix import Matrix, as_matrix, is_anndata
from .._result import Result
from .._result.store import pack
from .._utils.text import listing

if TYPE_CHECKING:
    from anndata import AnnData

VERDICTS = ("ok", "suspect", "outlier", "untested")


def dod(
    adata: "AnnData",
    *,
    groupby: str | Sequence[str] | None = None,
    sample_key: str | None = None,
    cell_type_key: str | None = None,
    min_cells: int = 10,
    layer: str | None = None,
    use_rep: str | None = None,
    mask_var: Any = None,
    key_added: str = "dod",
    copy: bool = False,
    **options: Any,
) -> "AnnData | None":
    """Find outlying observations, or outlying samples of cells.

    Parameters
    ----------
    adata
        Observations x genes; dense, sparse, backed or Dask.
    groupby
        The ``obs`` columns within whose combinations samples are replicates.
    sample_key
        An ``obs`` column by which cells are summed into pseudobulk samples, which are then tested.
        Values that are not raw counts are averaged.
    cell_type_key
        With `sample_key`, an ``obs`` column within each of whose values the samples are tested.
        The error rate holds across the types.
    min_cells
        A pseudobulk sample of fewer cells is ``untested``.
    layer
        The layer to use in place of ``X``.
    use_rep
        A key of ``obsm``, such as ``"X_pca"``, to use untransformed in place of ``X``.
    mask_var
        A boolean ``var`` column or array: the genes to use. All of them by default, even if
        ``highly_variable`` exists.
    key_added
        The key in ``uns``, and the prefix of the columns in ``obs``.
    copy
        Return an annotated copy, in memory, and leave `adata` alone.
    **options
        Passed to :func:`dodpy.detect`: `method`, `alpha`, `covariates`, `transform` and the rest.

    Returns
    -------
    None, or the copy. These slots are written; with `sample_key`, a cell gets its sample's values.

    ``obs["dod_score"]``, ``obs["dod_pvalue"]``, ``obs["dod_outlier"]``, ``obs["dod_verdict"]``
        As in :attr:`dodpy.Result.table`.
    ``uns["dod"]``
        ``format_version``, ``params``, ``notes``, the per-sample ``table``, and the ``evidence``
        from which :mod:`dodpy.pl` draws and :func:`dodpy.tl.result` rebuilds the Result.

    Examples
    --------
    >>> import dodpy
    >>> adata = dodpy.datasets.example()
    >>> dodpy.tl.dod(adata, groupby="condition")
    >>> adata[~adata.obs["dod_outlier"]].n_obs
    21
    """
    if not is_anndata(adata):
        raise InputError(f"tl.dod needs an AnnData, not a {type(adata).__name__}. Use detect.")
    if not isinstance(key_added, str) or not key_added or "/" in key_added:
        raise InputError(f"key_added is {key_added!r}; it must be a name without a slash.")
    if adata.is_view and adata.isbacked and not copy:
        raise InputError("A view of a backed AnnData cannot be annotated. Pass copy=True.")
    found, rows = analyse(
        adata,
        groupby=groupby,
        sample_key=sample_key,
        cell_type_key=cell_type_key,
        min_cells=min_cells,
        layer=layer,
        use_rep=use_rep,
        mask_var=mask_var,
        **options,
    )
    stored = pack(found)
    if copy:
        adata = adata.to_memory(copy=True) if adata.isbacked else adata.copy()
    # Row -1, for a cell of no sample, comes out as missing.
    table = found.table.reset_index(drop=True).reindex(rows)
    adata.obs[f"{key_added}_score"] = table["score"].to_numpy()
    adata.obs[f"{key_added}_pvalue"] = table["pvalue"].to_numpy()
    adata.obs[f"{key_added}_outlier"] = table["outlier"].eq(True).to_numpy()
    verdicts = table["verdict"].fillna("untested").to_numpy()
    adata.obs[f"{key_added}_verdict"] = pd.Categorical(verdicts, VERDICTS)
    adata.uns[key_added] = stored
    return adata if copy else None


def analyse(
    adata: "AnnData",
    *,
    groupby: Any = None,
    sample_key: str | None = None,
    cell_type_key: str | None = None,
    min_cells: int = 10,
    layer: str | None = None,
    use_rep: str | None = None,
    mask_var: Any = None,
    **options: Any,
) -> tuple[Result, np.ndarray]:
    """What `dod` finds, with nothing written: the Result, and each observation's row in it."""
    defaults = {
        name: value for name, value in (detect.__kwdefaults__ or {}).items() if name != "layer"
    }
    if unknown := [name for name in options if name not in defaults or name == "groups"]:
        known = listing((name for name in defaults if name != "groups"), 20)
        raise InputError(f"No option {unknown[0]!r}. Beside groupby, these go to detect: {known}.")
    options = defaults | options | {"groups": groupby}
    if use_rep not in (None, "X") and options["transform"] == "auto":
        options["transform"] = "none"
    matrix = _select(adata, layer, use_rep, mask_var, named=sample_key is None)
    if sample_key is not None:
        found, rows = detect_cells(matrix, sample_key, cell_type_key, min_cells, options)
    elif cell_type_key is not None:
        raise InputError("cell_type_key needs sample_key. To test single cells, use groupby.")
    else:
        found, rows = detect_within(matrix, None, **options), np.arange(adata.n_obs)
    mask_name = mask_var if mask_var is None or isinstance(mask_var, str) else "(array)"
    chosen = {"layer": layer, "use_rep": use_rep, "mask_var": mask_name}
    found.params |= {name: value for name, value in chosen.items() if value is not None}
    return found, rows


def _select(
    adata: "AnnData", layer: str | None, use_rep: str | None, mask_var: Any, *, named: bool
) -> Matrix:
    if use_rep in (None, "X"):
        matrix = as_matrix(adata, layer=layer, unique=named)
        return matrix if mask_var is None else replace(matrix, gene_mask=_mask(adata, mask_var))
    if layer is not None or mask_var is not None:
        raise InputError("use_rep has no genes, so it cannot go with layer or mask_var.")
    if use_rep not in adata.obsm:
        raise InputError(f"No obsm[{use_rep!r}]. Its keys are: {listing(adata.obsm) or 'none'}.")
    matrix = as_matrix(adata.obsm[use_rep], unique=named)
    features = matrix.genes if matrix.named else pd.Index([f"{use_rep}[{j}]" for j in matrix.genes])
    notes = [f"The samples were compared on obsm[{use_rep!r}]."]
    return Matrix(
        matrix.values, adata.obs_names, features, obs=adata.obs, notes=notes, oriented=True
    )


def _mask(adata: "AnnData", mask_var: Any) -> np.ndarray:
    if isinstance(mask_var, str):
        if mask_var not in adata.var:
            raise InputError(
                f"No var[{mask_var!r}]. Its columns are: {listing(adata.var) or 'none'}."
            )
        mask_var = adata.var[mask_var]
    if isinstance(mask_var, pd.Series) and not mask_var.index.equals(adata.var_names):
        raise InputError("mask_var is a Series whose index is not var_names. Reindex it first.")
    mask = np.asarray(mask_var)
    if mask.dtype != bool or mask.shape != (adata.n_vars,) or not mask.any():
        raise InputError(f"mask_var must be {adata.n_vars:,} booleans, at least one of them true.")
    return mask
