"""Loading a sample sheet."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..._notes import InputError, Note
from .._formats.excel import read_worksheets
from .._formats.geo import geo_sheet, is_geo, is_soft, soft_sheet
from .._formats.parquet import read_parquet
from .._formats.r_data import read_r_frames
from .._names import loose_names
from .._options import Options
from .._source import kind_of, system_errors
from .._text.frame import column_texts, index_as_columns
from .._text.grid import Grid, read_grid
from .._text.header import sheet_header, table_below, without_comments


@dataclass
class Sheet:
    """A sample sheet as columns of text, before it is known which one names the samples."""

    name: str  # for errors
    label: str  # for notes
    header: list[str]
    columns: list[list[str]]
    row_name: Callable[[int], str]
    frame: pd.DataFrame | None = None  # the same columns with their types, if they came with any
    notes: list[Note] = field(default_factory=list)


def load_sheets(source: Path | pd.DataFrame, options: Options) -> list[Sheet]:
    """The sheet; or, from a workbook or an R workspace, every table that may be it."""
    if isinstance(source, pd.DataFrame):
        return [_from_frame(source, "the sample sheet", "the sample sheet")]
    name, label = str(source), source.name
    with system_errors(source):
        kind = kind_of(source)
        if kind == "h5ad" or source.is_dir():
            raise InputError(
                f"{source} cannot be read as a sample sheet. Give a CSV, TSV or .xlsx file."
            )
        if kind == "parquet":
            return [_from_frame(read_parquet(source), name, label)]
        if kind == "R data":
            return _from_r(source)
        if kind == "xlsx":
            grids = read_worksheets(source, label).values()
            tables = [grid for grid in grids if len(grid.rows) > 1] or grids
            return _from_worksheets(list(tables))
        notes: list[Note] = []
        if is_soft(source):
            fields = soft_sheet(source, options.encoding, notes)
        elif is_geo(grid := read_grid(source, label, options.encoding, notes, numbers=False)):
            fields = geo_sheet(grid)
        else:
            return [_from_grid(grid, notes)]
    header, columns = map(list, zip(*fields, strict=True))
    return [Sheet(name, label, header, columns, lambda row: f"sample {row + 1}", None, notes)]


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
        except InputError as error:  # a workbook may hold notes and charts beside the sheet
            errors.append(error)
    if not sheets:
        raise errors[0]
    return sheets


def _from_r(path: Path) -> list[Sheet]:
    sheets = []
    for title, frame in read_r_frames(path).items():
        part = f" [{title}]" if title else ""
        sheets.append(_from_frame(frame, f"{path}{part}", f"{path.name}{part}"))
    if not sheets:
        raise InputError(f"{path} holds no data frame. Give a sheet with a row for each sample.")
    return sheets


def _from_grid(grid: Grid, notes: list[Note]) -> Sheet:
    # QIIME 2 declares the columns' types in a row below the header.
    grid = without_comments(grid)
    grid = grid.part(i for i, row in enumerate(grid.rows) if not i or not row.startswith("#q2:"))
    at = sheet_header(grid)
    table = table_below(grid, at, notes)
    cells = [grid.cells(row) for row in range(at + 1, len(grid.rows))]
    columns = [[row[column] for row in cells] for column in range(len(table.header))]
    used = [column for column, name in enumerate(table.header) if name or any(columns[column])]
    return Sheet(
        grid.name,
        grid.label,
        [table.header[column] for column in used],
        [columns[column] for column in used],
        lambda row: f"{grid.unit} {grid.lines[at + 1 + row]}",
        notes=notes,
    )


def _from_frame(frame: pd.DataFrame, name: str, label: str) -> Sheet:
    frame = index_as_columns(frame)
    if frame.empty:
        raise InputError(f"There are no rows in {name}. Give it one row for each sample.")
    columns = [column_texts(column) for _, column in frame.items()]
    return Sheet(name, label, list(frame.columns), columns, lambda row: f"row {row + 1}", frame)
