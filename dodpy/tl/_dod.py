"""`detect` on an AnnData, with the result written into it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._analysis.pseudobulk import assign, pseudobulk
from .._analysis.settings import check_settings
from .._detect import detect
from .._notes import InputError, info
from .._options import OPTIONS, with_defaults
from .._prepare.design import match_labels
from .._prepare.labels import OBS_COLUMNS, as_columns
from .._prepare.matrix import Matrix, as_matrix, in_memory, is_anndata
from .._prepare.reference import is_mask
from .._result import Result
from .._result.store import pack
from .._result.verdicts import CAUSES
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.text import listing

if TYPE_CHECKING:
    from anndata import AnnData

# The codes of a stored categorical column, which must not change.
_CATEGORIES = ("ok", "suspect", "outlier", "untested")


def dod(
    adata: "AnnData",
    *,
    groupby: str | Sequence[str] | None = None,
    sample_key: str | Sequence[str] | None = None,
    cell_type_key: str | None = None,
    min_cells: int = 10,
    layer: str | None = None,
    use_raw: bool | None = False,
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
        Observations x genes; dense, sparse, backed, lazy or Dask.
    groupby
        The ``obs`` columns within whose combinations samples are replicates.
    sample_key
        The ``obs`` columns by whose combinations cells are summed into pseudobulk samples, which
        are then tested. Values that are not raw counts are averaged.
    cell_type_key
        With `sample_key`, an ``obs`` column within each of whose values the samples are tested.
        The error rate holds across the types.
    min_cells
        A pseudobulk sample of fewer cells is ``untested``.
    layer
        The layer to use in place of ``X``.
    use_raw
        Use ``raw``, with all of its genes, in place of ``X``. Unlike in Scanpy, that never happens
        by default. `mask_var` then refers to ``raw.var``.
    use_rep
        A key of ``obsm``, such as ``"X_pca"``, to use untransformed in place of ``X``. A separate
        `reference` needs the same key, with coordinates in the same space.
    mask_var
        A boolean ``var`` column or array: the genes to use. All of them by default, even if
        ``highly_variable`` exists.
    key_added
        The key in ``uns``, and the prefix of the columns in ``obs``.
    copy
        Return an annotated copy, in memory, and leave `adata` alone.
    **options
        Passed to :func:`dodpy.detect`: `method`, `alpha`, `covariates`, `gene_sets` and the rest.

    Returns
    -------
    None, or the copy. These slots are written; with `sample_key`, a cell gets its sample's values.

    ``obs["dod_score"]``, ``obs["dod_pvalue"]``, ``obs["dod_outlier"]``, ``obs["dod_verdict"]``
        As in :attr:`dodpy.Result.table`.
    ``obs["dod_cause"]``, ``obs["dod_weight"]``
        Likewise.
    ``obs["dod_signature"]``, ``obs["dod_sex"]``
        Likewise, where the table has these columns.
    ``uns["dod"]``
        ``format_version``, ``params``, ``notes``, the per-sample ``table``, and the ``evidence``
        from which :mod:`dodpy.pl` draws and :func:`dodpy.tl.result` rebuilds the Result. Where they
        are not empty, also the tables ``findings``, ``factors`` and ``impact``.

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
    on_disk = adata.isbacked or not isinstance(adata.obs, pd.DataFrame)
    if adata.is_view and on_disk and not copy:
        raise InputError("A view of a backed or lazy AnnData cannot be annotated. Pass copy=True.")
    found, rows = analyse(
        adata,
        groupby=groupby,
        sample_key=sample_key,
        cell_type_key=cell_type_key,
        min_cells=min_cells,
        layer=layer,
        use_raw=use_raw,
        use_rep=use_rep,
        mask_var=mask_var,
        **options,
    )
    stored = pack(found, impact=True)
    if copy:
        adata = adata.to_memory(copy=True) if on_disk else adata.copy()
    _annotate(adata, found, rows, key_added)
    adata.uns[key_added] = stored
    return adata if copy else None


def _annotate(adata: "AnnData", found: Result, rows: np.ndarray, prefix: str) -> None:
    # Row -1, for a cell of no sample, comes out as missing.
    table = found._table.reset_index(drop=True).reindex(rows)
    columns = {name: table[name].to_numpy() for name in ("score", "pvalue", "weight")}
    columns["outlier"] = table["outlier"].eq(True).to_numpy()
    columns["verdict"] = pd.Categorical(table["verdict"].fillna("untested"), _CATEGORIES)
    columns["cause"] = pd.Categorical(table["cause"].fillna(""), ("", *CAUSES))
    for name in table.columns.intersection(["signature", "sex"]):
        columns[name] = pd.Categorical(table[name].fillna(""))
    stored = adata.uns.get(prefix)
    written_before = stored.get("table", ()) if isinstance(stored, Mapping) else ()
    for name in OBS_COLUMNS:
        key = f"{prefix}_{name}"
        if name in columns:
            adata.obs[key] = columns[name]
        elif name in written_before and key in adata.obs:
            del adata.obs[key]


def analyse(
    adata: "AnnData",
    *,
    groupby: Any = None,
    sample_key: str | Sequence[str] | None = None,
    cell_type_key: str | None = None,
    min_cells: int = 10,
    layer: str | None = None,
    use_raw: bool | None = False,
    use_rep: str | None = None,
    mask_var: Any = None,
    **options: Any,
) -> tuple[Result, np.ndarray]:
    """What `dod` finds, with nothing written: the Result, and each observation's row in it."""
    if unknown := [name for name in options if name not in OPTIONS or name == "groups"]:
        known = listing((name for name in OPTIONS if name != "groups"), 20)
        raise InputError(f"No option {unknown[0]!r}. Beside groupby, these go to detect: {known}.")
    options["groups"] = groupby
    if use_rep not in (None, "X") and options.get("transform", "auto") == "auto":
        options["transform"] = "none"
    matrix = _select(adata, layer, use_raw, use_rep, mask_var, named=sample_key is None)
    reference: Any = options.get("reference")
    if is_anndata(reference):
        # A reference that was read from a table has its values in X alone.
        its_layer = layer if layer is not None and layer in reference.layers else None
        its_raw = use_raw and reference.raw is not None
        try:
            options["reference"] = _select(
                reference, its_layer, its_raw, use_rep, None, named=False
            )
        except InputError as error:
            raise InputError(f"In the reference: {error}") from error
    elif use_rep not in (None, "X") and reference is not None and not is_mask(reference):
        options["reference"] = _representation(reference, use_rep, named=False)
    found, rows = detect_cells(matrix, sample_key, cell_type_key, min_cells, options)
    mask_name = mask_var if mask_var is None or isinstance(mask_var, str) else "(array)"
    chosen = {"layer": layer, "use_raw": use_raw or None, "use_rep": use_rep, "mask_var": mask_name}
    found.params |= {name: value for name, value in chosen.items() if value is not None}
    return found, rows


def detect_cells(
    cells: Matrix, sample_key: Any, cell_type_key: Any, min_cells: int, options: dict[str, Any]
) -> tuple[Result, np.ndarray]:
    """`detect`, on pseudobulk samples if there is a `sample_key`; and each cell's row, or -1."""
    if sample_key is None:
        if cell_type_key is not None:
            raise InputError(
                f"{option('cell_type_key')} needs {option('sample_key')}, each cell's sample."
            )
        return detect(cells, **options), np.arange(len(cells.samples))
    assignment = assign(cells, sample_key, cell_type_key)
    labels = match_labels(cells, options, cells.notes, assignment.firsts)
    options = options | {"design": None}
    options |= {
        name: assignment.per_sample(t) if t.shape[1] else None for name, t in labels.items()
    }
    if (reference := options.get("reference")) is not None:
        if not is_mask(reference):
            raise InputError(
                f"With {option('sample_key')}, {option('reference')} must mark cells of the same "
                "data. Concatenate the two, and name a column that is true for the trusted ones."
            )
        marks = as_columns(cells, reference, "reference", cells.notes)
        options["reference"] = assignment.per_sample(marks).iloc[:, 0]
    # Settings are checked before the long pass over the cells.
    n = len(set(assignment.labels(assignment.sample_keys)))
    settings = check_settings(n, with_defaults(options | {"rng": 0}, "dod"))
    samples, options["transform"] = pseudobulk(
        cells, assignment, min_cells, settings.transform, Workers(settings.n_jobs)
    )
    found = detect(samples, **options)

    table, keys = found._table, {"sample_key": assignment.sample_keys}
    if cell_type_key is not None:
        keys["cell_type_key"] = assignment.type_keys
        table["sample_id"], table["cell_type"] = map(assignment.labels, keys.values())
    names = {key: list(k) if k.shape[1] > 1 else k.columns[0] for key, k in keys.items()}
    params = found.params | names | {"min_cells": int(min_cells)}
    return Result(table, params, found._notes, found._diagnostics), assignment.rows


def _select(
    adata: "AnnData",
    layer: str | None,
    use_raw: bool | None,
    use_rep: str | None,
    mask_var: Any,
    *,
    named: bool,
) -> Matrix:
    if use_rep in (None, "X"):
        matrix = as_matrix(adata, layer=layer, use_raw=use_raw, unique=named)
        if mask_var is None:
            return matrix
        var = in_memory((adata.raw if use_raw else adata).var)
        return replace(matrix, gene_mask=_mask(var, "raw.var" if use_raw else "var", mask_var))
    if layer is not None or use_raw or mask_var is not None:
        raise InputError("use_rep has no genes, so it cannot go with layer, use_raw or mask_var.")
    if use_rep not in adata.obsm:
        raise InputError(f"No obsm[{use_rep!r}]. Its keys are: {listing(adata.obsm) or 'none'}.")
    matrix, obs = _representation(adata.obsm[use_rep], use_rep, named=named), in_memory(adata.obs)
    numbered = obs.index.equals(pd.RangeIndex(len(obs)).astype(str))
    return replace(matrix, samples=obs.index, named=not numbered, obs=obs)


def _representation(values: Any, use_rep: str, *, named: bool) -> Matrix:
    matrix = as_matrix(in_memory(values) if hasattr(values, "iloc") else values, unique=named)
    features = matrix.genes if matrix.named else pd.Index([f"{use_rep}[{j}]" for j in matrix.genes])
    notes = [info("use_rep", f"The samples were compared on obsm[{use_rep!r}].")]
    return replace(matrix, genes=features, notes=notes, oriented=True)


def _mask(var: pd.DataFrame, slot: str, mask_var: Any) -> np.ndarray:
    if isinstance(mask_var, str):
        if mask_var not in var:
            raise InputError(f"No {slot}[{mask_var!r}]. Its columns are: {listing(var) or 'none'}.")
        mask_var = var[mask_var]
    if isinstance(mask_var, pd.Series) and not mask_var.index.equals(var.index):
        raise InputError(f"mask_var is a Series whose index is not {slot}_names. Reindex it first.")
    mask = np.asarray(mask_var)
    if mask.dtype != bool or mask.shape != (len(var),) or not mask.any():
        raise InputError(f"mask_var must be {len(var):,} booleans, at least one of them true.")
    return mask
