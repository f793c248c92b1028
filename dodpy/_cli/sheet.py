"""`--samples-out`: the user's own sample sheet, with the verdicts in added columns."""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from anndata import AnnData

from .._notes import InputError, Note, info
from .._result import Result
from .._utils.text import listing
from ..io._options import Options
from ..io._sheets.attach import _best_match
from ..io._sheets.sheet import load_sheets
from ..io._source import existing_path
from .input import READER_OPTIONS
from .table import as_cells, frame_text

_LOGICAL = {True: "TRUE", False: "FALSE"}  # R's read.delim takes Python's True for text.


def sheet_text(
    args: argparse.Namespace,
    result: Result,
    adata: AnnData,
    rows: np.ndarray,
    separator: str,
    say: Callable[[Note], None],
) -> str:
    """Every row and cell of the sheet as given, or without a sheet the file's own annotations.

    `rows` has each observation's row in the result, or -1 for a cell of no sample.
    """
    if getattr(args, "samples", None):
        sheet, observations = _as_given(args, adata)
        rows, own = np.append(rows, -1)[observations], set(sheet.to_numpy().ravel())
    else:
        logical = {name: c.map(_LOGICAL) for name, c in adata.obs.items() if c.dtype.kind == "b"}
        sheet = adata.obs.assign(**logical).reset_index(names="sample", allow_duplicates=True)
        sheet, own = as_cells(sheet, say), set()
    table = result._table.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    outlier = table["outlier"].eq(True)
    # A suspect keeps its label unless the records say otherwise, so none is offered for it.
    relabel = outlier & (table["cause"] == "label")
    added = pd.DataFrame(
        {
            "dod_verdict": table["verdict"].fillna("untested"),
            "dod_outlier": outlier.map(_LOGICAL),
            "dod_cause": table["cause"].fillna(""),
            "dod_weight": table["weight"],
            "dod_suggested_label": table.get("resembles", table["cause"]).where(relabel, ""),
            "dod_reason": table["reason"].fillna("not in the matrix"),
        }
    )
    if (earlier := sheet.columns.isin(added.columns)).any():
        text = f"These columns of an earlier run were replaced: {listing(sheet.columns[earlier])}."
        say(info("sheet_columns_replaced", text))
    return frame_text(
        pd.concat([sheet.loc[:, ~earlier], as_cells(added, say, own)], axis=1), separator
    )


def _as_given(args: argparse.Namespace, adata: AnnData) -> tuple[pd.DataFrame, np.ndarray]:
    """The sheet's cells as text, and the position in `adata` of each row's sample, or -1."""
    options = Options(**{name: getattr(args, name) for name in READER_OPTIONS})
    sheets = load_sheets(existing_path(args.samples), options)
    # Where the sheet spells the names otherwise, the reader keeps its spelling in a column.
    spellings = (c for _, c in adata.obs.items() if c.dtype == object and c.is_unique)
    for names in (list(map(str, column)) for column in (adata.obs_names, *spellings)):
        sheet, column, match = _best_match(names, names, sheets, args.sample_column)
        if match.found == len(names):
            cells = pd.DataFrame(dict(enumerate(sheet.columns)), dtype=object)
            for i, kind in enumerate([] if sheet.frame is None else sheet.frame.dtypes):
                cells[i] = cells[i].str.upper() if kind.kind == "b" else cells[i]
            rows = pd.Index(match.ids).get_indexer(pd.Index(sheet.columns[column]))
            return cells.set_axis(sheet.header, axis=1), rows
    raise InputError(f"{args.samples} no longer lists the samples: it has changed during the run.")
