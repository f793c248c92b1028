"""`--samples-out`: the user's own sample sheet, with the verdicts in added columns."""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from anndata import AnnData

from .._notes import Note, info
from .._result import Result
from .._utils.text import listing
from ..io._read import sheet_as_given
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
        options = {name: getattr(args, name) for name in READER_OPTIONS}
        sheet, observations = sheet_as_given(adata, args.samples, **options)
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
