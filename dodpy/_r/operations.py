"""What R may ask for. Each takes decoded R values, and returns what `encode` can send."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import InputError, Note, caution, info
from .._options import OPTIONS
from .._prepare.genes import identify
from .._prepare.matrix import Matrix, as_matrix, transposition_warning
from .._result import Result
from .._result.diagnostics import Contrast, Markers
from .._result.display import units_of, what_to_do
from .._result.store import dumps, loads
from .._scores import scores
from .._spelling import option
from ..tl._dod import detect_cells, dod
from .arguments import detect_options, keywords_for, keywords_of, matrix_from, path_from, plain

Found = tuple[Result, np.ndarray]


def _detect_keywords() -> dict[str, str]:
    """The options of `detect`, with what each is about."""
    return {name: declared.about for name, declared in OPTIONS.items()}


def _detect(
    data: dict, options: dict, containers: dict, cells: dict, own_design: np.ndarray | None
) -> dict[str, Any]:
    given = detect_options(options, containers)
    sample_key, cell_type_key = (
        None if cells[key] is None else cells[key].tolist()
        for key in ("sample_key", "cell_type_key")
    )
    min_cells = plain(cells["min_cells"], whole=True)
    if min_cells is None:
        min_cells = keywords_of(dod)["min_cells"].default

    def run(matrix: Matrix, **more: Any) -> Found:
        return detect_cells(matrix, sample_key, cell_type_key, min_cells, given | more)

    matrix = matrix_from(data)
    result, rows = run(matrix) if own_design is None else _try_design(run, matrix, own_design[0])
    diagnostics = result._diagnostics
    # A cohort in blocks is too large to be read whole for a table that nobody has asked for.
    impact = pd.DataFrame() if result.params["block_size"] else diagnostics.impact()
    used, firsts = np.unique(rows, return_index=True)
    return {
        "table": result._table,
        "samples": result._table.index,
        "first_cells": None if sample_key is None else firsts[used >= 0] + 1,
        "params": result.params,
        "method": asdict(result._method),
        "notes": _notes_for_r(result._notes),
        "pca": _matrix_for_r(diagnostics.pca),
        "pca_shares": diagnostics.pca_shares,
        "delta": _matrix_for_r(diagnostics.delta),
        "delta_rows": diagnostics.delta_rows + 1,
        "null": diagnostics.null,
        "reference_pca": _matrix_for_r(diagnostics.reference_pca),
        "contrasts": {k: _contrast_for_r(c) for k, c in enumerate(diagnostics.contrasts)},
        "markers": {k: _markers_for_r(m) for k, m in enumerate(diagnostics.markers)},
        "measured": diagnostics.measures.get("score"),
        "sheet": diagnostics.sheet,
        "stored": dumps(result),
        "factors": result.factors.rename_axis("factor").reset_index(),
        "impact": impact.rename_axis("comparison").reset_index(),
        **_findings_for_r(result.findings),
    }


def _try_design(run: Callable[..., Found], matrix: Matrix, formula: str) -> Found:
    """Run with the design that came with the data. The user did not ask, so it may not fail."""
    used = f"Used the design of x, {formula}. To test without it, pass {option('design')} = ~ 1."
    try:
        with warnings.catch_warnings(record=True) as caught:
            found = run(matrix.noting(info("own_design", used)), design=formula)
    except InputError as error:
        # If the design was not at fault, this raises the error that is.
        text = f"The design of x, {formula}, could not be used, so no groups were compared. {error}"
        return run(matrix.noting(caution("own_design_unused", text)))
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    return found


def _scores(data: dict, options: dict) -> pd.Series:
    return scores(matrix_from(data), **keywords_for(scores, options))


def _explain(stored: np.ndarray, sample: np.ndarray, options: dict) -> dict[str, Any]:
    result = loads(stored.item())
    genes = result.explain(sample.item(), **keywords_for(result.explain, options)).reset_index()
    findings = result.findings
    return {
        "genes": genes,
        "units": units_of(result.params),
        **_findings_for_r(findings[findings["sample"] == sample.item()]),
    }


def _report(stored: np.ndarray, path: np.ndarray, options: dict) -> None:
    result = loads(stored.item())
    with _users_files():
        result.report(path_from(path.item()), **keywords_for(result.report, options))


def _read_keywords() -> list[str]:
    from ..io import read

    return list(keywords_of(read))


def _read(paths: np.ndarray, sheet: Any, options: dict) -> dict[str, Any]:
    from ..io import read

    if isinstance(sheet, dict):
        sheet = pd.DataFrame(sheet["columns"], index=sheet["row_names"])
    elif sheet is not None:
        sheet = path_from(sheet.item())
    with _users_files():
        adata = read(list(map(path_from, paths)), samples=sheet, **keywords_for(read, options))
        adata = adata.to_memory() if adata.isbacked else adata
    matrix = as_matrix(adata)
    return {
        "values": _matrix_for_r(matrix.values),
        "sample_names": matrix.samples,
        "gene_names": matrix.genes,
        "samples": adata.obs,
        "genes": adata.var,
        "holds": matrix.holds,
        "notes": _notes_for_r(matrix.notes),
    }


def _match(names: np.ndarray, ids: np.ndarray) -> dict[str, Any]:
    """Each sample's id in a sheet, through the decorations that the readers overlook."""
    from ..io._sheets.matching import match_decorated, match_names

    written, listed = names.tolist(), ids.tolist()
    matches = (pair(written, written, listed) for pair in (match_names, match_decorated))
    match = max(matches, key=lambda match: match.found)
    return {"ids": match.ids, "overlooked": match.allowances}


def _column_roles(names: np.ndarray) -> dict[str, list[bool]]:
    """Which columns of a table the readers would take, by name, for genes and their annotations."""
    from ..io._vocabulary import GENE_ANNOTATION, GENE_ID, named

    return {
        "gene_id": [named(GENE_ID, name) for name in names],
        "annotation": [named(GENE_ANNOTATION, name) for name in names],
    }


def _are_genes(names: np.ndarray) -> bool:
    """Whether these names have the form of gene ids, or include the usual housekeeping genes."""
    # In a square matrix, only the names can suggest that it is transposed.
    square = Matrix(None, pd.Index(names), pd.Index(names))
    return bool(transposition_warning(square) or identify(square, "auto").housekeeping)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "detect_keywords": _detect_keywords,
    "detect": _detect,
    "scores": _scores,
    "explain": _explain,
    "report": _report,
    "read_keywords": _read_keywords,
    "read": _read,
    "match": _match,
    "column_roles": _column_roles,
    "are_genes": _are_genes,
}


@contextmanager
def _users_files() -> Iterator[None]:
    """An OSError is bad input only while the user's own paths are read or written."""
    try:
        yield
    except OSError as error:
        raise InputError(str(error)) from error


def _notes_for_r(notes: Sequence[Note]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, notes), columns=["code", "level", "text"])


def _contrast_for_r(contrast: Contrast) -> dict[str, Any]:
    """Rows count from 1, which leaves 0 for a sample of a separate reference."""
    rows = {"rows": contrast.rows + 1, "about": contrast.about + 1}
    return vars(contrast) | rows | {"values": _matrix_for_r(contrast.values)}


def _markers_for_r(markers: Markers) -> dict[str, Any]:
    return vars(markers) | {"about": markers.about + 1, "values": _matrix_for_r(markers.values)}


def _findings_for_r(findings: pd.DataFrame) -> dict[str, Any]:
    return {"findings": findings, "advice": what_to_do(findings)}


def _matrix_for_r(values: Any) -> dict[str, Any]:
    if not sparse.issparse(values):
        return {"dim": values.shape, "values": np.ravel(values, order="F")}
    columns = sparse.csc_matrix(values, dtype=np.float64)
    slots = {"values": columns.data, "rows": columns.indices, "pointers": columns.indptr}
    return {"dim": values.shape, **slots}
