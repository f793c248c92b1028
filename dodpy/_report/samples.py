"""The report's table of all samples."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._result import Result
from .._result.verdicts import VERDICTS, by_concern
from ..pl._scores import measured_scores


@dataclass(frozen=True)
class Column:
    """A column of the result's table, as it is shown."""

    name: str
    title: str
    format: str = ""
    """For numbers; a column without one is text."""
    meaning: str = ""


_COLUMNS = (
    Column("verdict", "Verdict"),
    Column("cause", "Cause"),
    Column("group", "Group"),
    Column("sex", "Sex", meaning="what the sex genes show"),
    Column("pvalue", "p", ".3g", "that of a flagged sample's first finding, if that has one"),
    Column("score", "Score", ".4g", "how far a sample stands out"),
    Column("distance_ratio", "Distance", ".2f", "that to its group, where 1 is typical"),
    Column("weight", "Weight", ".2f", "its precision for limma, where 1 is typical"),
    Column("depth", "Depth", ",.0f", "the sum of its counts"),
    Column("n_cells", "Cells", ",.0f"),
    Column("missing", "Missing", ".1%"),
    Column("reason", "Reason"),
)


def sample_table(result: Result) -> dict[str, Any]:
    """The columns that hold something, and a row for every sample, worst first."""
    table = result._table.assign(score=measured_scores(result))
    leading = result.findings.drop_duplicates("sample").set_index("sample")["pvalue"]
    table["pvalue"] = leading.reindex(table.index).where(
        table.index.isin(leading.index), table["pvalue"]
    )
    table = table.iloc[by_concern(result._table)]
    columns = [
        column
        for column in _COLUMNS
        if column.name in table and (table[column.name].notna() & table[column.name].ne("")).any()
    ]
    rows = [
        {"name": name, "cells": [_cell(row[column.name], column) for column in columns]}
        for name, row in zip(table.index, table.to_dict("records"), strict=True)
    ]
    return {"columns": columns, "rows": rows}


def _cell(value: Any, column: Column) -> tuple[str, str]:
    """A cell's text, and the number to sort it by or ''."""
    if column.name == "verdict":
        return value, str(VERDICTS.index(value))
    if pd.isna(value):
        return "", ""
    return (format(value, column.format), f"{value:.10g}") if column.format else (value, "")
