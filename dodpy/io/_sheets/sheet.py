"""Loading a sample sheet."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..._notes import InputError
from .._formats.excel import read_worksheets
from .._formats.parquet import column_texts, index_as_columns, read_parquet
from .._names import loose_names
from .._options import Options
from .._source import kind_of, system_errors
from .._text.grid import Grid, read_grid
from .._text.header import sheet_header, table_below, without_comments


@dataclass
class Sheet:
    """A sample sheet as columns of text, before it is known which one names the samples."""

    name: str
    header: list[str]
    columns: list[list[str]]
    row_name: Callable[[int], str]
    frame: pd.DataFrame | None = None  # the same columns with their types, if they came with any
    notes: list[str] = field(default_factory=list)


def load_sheets(source: Path | pd.DataFrame, options: Options) -> list[Sheet]:
    """The sheet; or, from a workbook, every worksheet that may be it."""
    if isinstance(source, pd.DataFrame):
        return [_from_frame(source, "the sample sheet")]
    with system_errors(source):
        kind = kind_of(source)
        if kind == "h5ad" or source.is_dir():
            raise InputError(f"{source} is no sample sheet. Give a CSV, TSV or .xlsx file.")
        if kind == "parquet":
            return [_from_frame(read_parquet(source), str(source))]
        if kind == "xlsx":
            grids = read_worksheets(source).values()
            tables = [grid for grid in grids if len(grid.rows) > 1] or grids
            return _from_worksheets(list(tables))
        notes: list[str] = []
        return [_from_grid(read_grid(source, options.encoding, notes, numbers=False), notes)]


def known_names(sheets: list[Sheet]) -> set[str]:
    """The loose form of all that may name a sample in the sheet: its columns of distinct cells."""
    narrowest = min(sheets, key=lambda sheet: len(sheet.header) * len(sheet.columns[0]))
    distinct = [column for column in narrowest.columns if 2 * len(set(column)) > len(column)]
    forms = [form for column in distinct for form in loose_names([x for x in column if x])]
    return set().union(*forms) - {""}


def _from_worksheets(grids: list[Grid]) -> list[Sheet]:
    sheets, errors = [], []
    for grid in grids:
        try:
            sheets.append(_from_grid(grid, []))
        except ValueError as error:  # a workbook may hold notes and charts beside the sheet
            errors.append(error)
    if not sheets:
        raise errors[0]
    return sheets


def _from_grid(grid: Grid, notes: list[str]) -> Sheet:
    grid = without_comments(grid)
    at = sheet_header(grid)
    table = table_below(grid, at, notes)
    cells = [grid.cells(row) for row in range(at + 1, len(grid.rows))]
    columns = [[row[column] for row in cells] for column in range(len(table.header))]
    used = [column for column, name in enumerate(table.header) if name or any(columns[column])]
    return Sheet(
        grid.name,
        [table.header[column] for column in used],
        [columns[column] for column in used],
        lambda row: f"{grid.unit} {grid.lines[at + 1 + row]}",
        notes=notes,
    )


def _from_frame(frame: pd.DataFrame, name: str) -> Sheet:
    frame = index_as_columns(frame)
    if frame.empty:
        raise InputError(f"Nothing is in {name}. Give it one row for each sample.")
    columns = [column_texts(column) for _, column in frame.items()]
    return Sheet(name, list(frame.columns), columns, lambda row: f"row {row + 1}", frame)
