"""The report's cards on flagged samples, and its table of all."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._result import Result
from .._result.display import by_checks
from .._result.verdicts import FLAGGED, VERDICTS, by_concern
from ..pl._names import gene_labels
from .advice import advice
from .figures import finding_url

# Nobody reads more cards than this, and each adds to the page's size.
_MOST_CARDS = 100
# Of each cause. More pictures of one kind show nothing new, and each takes time to draw.
_MOST_PICTURES = 12
# Enough to show a theme, such as globins, in a card that fits a screen.
_GENES = 10
# The findings that no gene explains, and those that can make a suspect whatever its p-value.
_NOT_BY_GENES = ("duplicate", "depth", "missing")
_NOT_BY_P = (*_NOT_BY_GENES, "mixture")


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
    Column("pvalue", "p", ".3g", "the chance of so extreme a score in normal data with no fault"),
    Column("score", "Score", ".4g", "how far a sample stands out; compare only within this table"),
    Column("distance_ratio", "Distance", ".2f", "to its group, where 1 is typical"),
    Column("weight", "Weight", ".2f", "its precision, where 1 is typical, for limma's weights="),
    Column("depth", "Depth", ",.0f", "the sum of its counts"),
    Column("n_cells", "Cells", ",.0f"),
    Column("missing", "Missing", ".1%"),
    Column("reason", "Reason"),
)
_P_OF_CHECKS = (
    "nominal, and already corrected for the checks and the number of samples. It leaves out "
    "mixtures, duplicates, depth and missing values"
)
_P_OF_STEPS = (
    "for normal data, already corrected for the number of samples, never smaller than the "
    "rotations can resolve, and 1 for a sample that was no candidate"
)


def columns(result: Result) -> list[Column]:
    """The columns that hold something."""
    table, p = result._table, _P_OF_CHECKS if by_checks(result.params) else _P_OF_STEPS
    return [
        replace(column, meaning=p)
        if column.name == "pvalue" and result._method.stepwise
        else column
        for column in _COLUMNS
        if column.name in table and (table[column.name].notna() & table[column.name].ne("")).any()
    ]


def rows(result: Result) -> list[dict[str, Any]]:
    """Every sample, worst first. Each cell is its text, and the number to sort it by or ''."""
    table, shown = result._table.iloc[by_concern(result._table)], columns(result)
    return [
        {"name": name, "verdict": row["verdict"], "cells": [_cell(row, column) for column in shown]}
        for name, row in zip(table.index, table.to_dict("records"), strict=True)
    ]


def _cell(row: dict[Any, Any], column: Column) -> tuple[str, str]:
    value = row[column.name]
    if column.name == "verdict":
        return value, str(VERDICTS.index(value))
    if not column.format:
        return value, ""
    if column.name == "pvalue" and row["outlier"] and np.isnan(row["score"]):
        return "no test", "0"
    return ("", "") if pd.isna(value) else (format(value, column.format), f"{value:.10g}")


def cards(result: Result) -> list[dict[str, Any]]:
    """The facts, picture, advice and driving genes of the most flagged samples."""
    table = result._table.iloc[by_concern(result._table)]
    flagged = table[table["verdict"].isin(FLAGGED)].head(_MOST_CARDS)
    causes = flagged.get("cause", flagged["verdict"])
    pictured = causes.groupby(causes).cumcount() < _MOST_PICTURES
    return [
        _card(result, name, row) | {"picture": finding_url(result, name) if drawn else ""}
        for (name, row), drawn in zip(flagged.iterrows(), pictured, strict=True)
    ]


def _card(result: Result, name: Any, row: pd.Series) -> dict[str, Any]:
    facts = [row["group"]] if row.get("group") else []
    if row["pvalue"] > 0 and (row["outlier"] or row.get("cause") not in _NOT_BY_P):
        facts.append(f"p = {row['pvalue']:.3g}")
    if row.get("depth", 0) > 0 and (typical := result._table["depth"].median()):
        facts.append(f"depth {row['depth'] / typical:#.2g}× the median")
    if "n_cells" in row:
        facts.append(f"{row['n_cells']:,} cells")
    if row.get("missing", 0) > 0:
        facts.append(f"{row['missing']:.1%} missing")
    found = result.explain(name, n_genes=_GENES)
    if row.get("cause") in _NOT_BY_GENES:
        found = found.head(0)
    widths = 50 * found["difference"].abs() / found["difference"].abs().max()
    genes = found.assign(label=gene_labels(found), id=found.index, width=widths)
    return {
        "name": name,
        "verdict": row["verdict"],
        "cause": row.get("cause", ""),
        "reason": row["reason"],
        "advice": advice(result, row),
        "facts": facts,
        "genes": genes.to_dict("records"),
        "share": found["share"].sum(),
    }
