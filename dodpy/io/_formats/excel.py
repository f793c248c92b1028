"""Worksheets of an .xlsx workbook as grids."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..._notes import InputError, Note
from ..._utils.progress import progress
from ..._utils.text import listing
from .. import _limits as limits
from .._text.cells import is_number_like
from .._text.grid import Grid, joined
from .parts import matrix_part

_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_worksheets(path: Path, label: str, wanted: str | None = None) -> dict[str, Grid]:
    """The worksheet called `wanted`, or else all that are visible and not empty."""
    import openpyxl

    try:
        uncalculated = _inspect(path)
        # From memory, since openpyxl would refuse a workbook by its extension.
        content = path.read_bytes()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)
                for results in ([True, False] if uncalculated else [True])
            ]
            titles = _titles(books[0], wanted, path)
            grids = {title: _grid([book[title] for book in books], path, label) for title in titles}
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{path} is truncated or damaged as a workbook ({error}). Save or download it again."
        ) from error
    grids = {title: grid for title, grid in grids.items() if grid.rows}
    if not grids:
        raise InputError(f"{path} is empty. Check the step that wrote it.")
    return grids


def matrix_worksheet(path: Path, label: str, wanted: str | None, notes: list[Note]) -> Grid:
    """The worksheet asked for, the only one, or the only one that is mostly numbers."""
    grids = read_worksheets(path, label, wanted)
    return grids[matrix_part(grids, lambda x: _mostly_numbers(grids[x]), "worksheet", path, notes)]


def _inspect(path: Path) -> bool:
    """Check the size, and tell whether it has formulas that were saved without a result."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        size = sum(member.file_size for member in archive.infolist())
        limits.check(path, size, limits.MAX_WORKBOOK_BYTES, "bytes in an unpacked workbook")
        sheets = (name for name in names if name.startswith("xl/worksheets/"))
        return any(_UNCALCULATED.search(archive.read(name)) for name in sheets)


def _titles(book: Any, wanted: str | None, path: Path) -> list[str]:
    if wanted is None:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted not in book.sheetnames:
        raise InputError(
            f"{path} has no worksheet {wanted!r}. Name one of: {listing(book.sheetnames, 20)}."
        )
    return [wanted]


def _grid(views: list[Any], path: Path, label: str) -> Grid:
    """A worksheet's values. A second view supplies the formulas that have none."""
    grid = Grid(
        f"{path} [{views[0].title}]", f"{label} [{views[0].title}]", "an Excel workbook", unit="row"
    )
    for view in views:
        view.reset_dimensions()  # some programs declare wrong ones
    width = 0
    with progress(None, "Reading rows") as bar:
        for number, rows in enumerate(zip(*(view.values for view in views), strict=True), 1):
            limits.check(path, number, limits.MAX_LINES, "rows")
            cells = (both[-1] if both[0] is None else both[0] for both in zip(*rows, strict=True))
            row = joined(map(_text, cells)).rstrip("\t")
            width = max(width, row.count("\t"))
            grid.add(row, number)
            limits.check(path, width * len(grid.rows), limits.MAX_WORKBOOK_CELLS, "worksheet cells")
            bar.update()
    grid.rows = [row + "\t" * (width - row.count("\t")) for row in grid.rows]
    return grid


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).replace("\n", " ")


def _mostly_numbers(grid: Grid) -> bool:
    cells = [cell for row in grid.rows[1:200] for cell in row.split("\t")[1:200] if cell]
    return sum(map(is_number_like, cells)) > len(cells) / 2
