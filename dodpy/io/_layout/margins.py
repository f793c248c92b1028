"""Rows around the values: labels and units above, limits and totals below."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._notes import Note, info
from .. import _vocabulary as words
from .._names import loose_name
from .._text.cells import NOT_DETECTED, is_number_like, is_word
from .._text.table import Table

_MOST_LABEL_ROWS = 50
# Perseus writes the row's name into its first cell: '#!{C:Group}control'.
_NAME_IN_CELL = re.compile(r"#!\{(?:[CNTM]:)?([^}]*)\}(.*)")
_CELL_ERROR = re.compile(r"#[A-Z/0]+[!?]")


@dataclass
class LabelRow:
    """A row that describes the columns. It has a cell for each column of the table."""

    name: str
    cells: list[str]


def split_label_rows(
    table: Table, numeric: list[int], known: Collection[str]
) -> tuple[Table, list[LabelRow]]:
    """The table without the rows of labels at its top and bottom, and those rows."""
    values = [column for column in numeric if column]
    if len(values) < 2:
        return table, []

    def at_edge(rows: range) -> list[int]:
        # A row of numbers such as weights may stand among the labels, under any name.
        labels = reach = 0
        for depth, row in enumerate(rows[:_MOST_LABEL_ROWS], 1):
            if depth > 2 * labels + 3:
                break
            if _holds_labels(table.row(row), values, known):
                labels += 1
                reach = depth if 2 * labels >= depth else reach
        return list(rows[:reach])

    top = at_edge(range(table.height - 1))
    bottom = at_edge(range(table.height - 1, len(top), -1))
    if not top and not bottom:
        return table, []
    rows = [_label_row(table.row(row), values[0]) for row in top + bottom[::-1]]
    return table.part(range(len(top), table.height - len(bottom))), rows


def _holds_labels(cells: list[str], values: list[int], known: Collection[str]) -> bool:
    if _NAME_IN_CELL.match(cells[0]):
        return True
    name = _row_name(cells, values[0])
    if loose_name(name) in known:
        return False
    some = [cells[column] for column in values[:: len(values) // 200 + 1]]
    if words.named(words.LABEL_ROW, name):
        return any(some)
    worded = [cell for cell in some if is_word(cell) and not _CELL_ERROR.fullmatch(cell)]
    if NOT_DETECTED.issuperset(cell.lower() for cell in worded):
        return False
    return len(worded) >= max(2, len(some) / 4) and not any(map(is_number_like, some))


def _row_name(cells: list[str], first_value: int) -> str:
    return next((cell for cell in cells[:first_value] if cell), "")


def _label_row(cells: list[str], first_value: int) -> LabelRow:
    if parts := _NAME_IN_CELL.fullmatch(cells[0]):
        return LabelRow(parts[1], [parts[2], *cells[1:]])
    return LabelRow(_row_name(cells, first_value), cells)


def rows_above(table: Table, values: Sequence[int]) -> list[LabelRow]:
    """The rows over the header that label the columns `values`, as opposed to titles."""
    rows = []
    for cells in table.above:
        name = next((cell for cell in cells[: values[0]][::-1] if cell), "")
        own = [cells[column] for column in values]
        labels = [cell for cell in own if cell]
        merged = len(labels) < len(own) and bool(own[0]) and (not name or len(labels) > 1)
        repeats = len(labels) == len(own) and len(set(own)) < len(own)
        if words.named(words.LABEL_ROW, name) and len(labels) > len(own) / 2 or repeats:
            rows.append(LabelRow(name, cells))
        elif merged and len(labels) > 1 and any(cells[column] for column in values[2:]):
            rows.append(LabelRow(name, _spread(cells)))
    return rows


def completed_header(table: Table, numeric: list[int], below: list[LabelRow]) -> list[str]:
    """The header, with what a second row adds where names are blank or repeat.

    'S1, S1' over 'count, FPKM' gives 'S1 count' and 'S1 FPKM'.
    """
    header, values = table.header, [column for column in numeric if column]
    if not (below or table.above) or len({header[i] for i in values} - {""}) == len(values):
        return header
    names = _spread(header)
    repeated = pd.Series([names[i] for i in values], values).duplicated(keep=False)
    joined = [[_spread(cells), names] for cells in table.above[::-1]]
    for upper, lower in [[names, row.cells] for row in below] + joined:
        full = list(header)
        for column in repeated.index[repeated]:
            full[column] = f"{upper[column]} {lower[column]}".strip()
        if len({full[i] for i in values}) == len(values):
            return full
    return header


def _spread(cells: list[str]) -> list[str]:
    """Merged cells, which are saved as one label and blanks, each with its label."""
    label = ""
    return [label := cell or label for cell in cells]


def without_margins(
    values: np.ndarray, rows: pd.DataFrame, known: Collection[str], notes: list[Note]
) -> tuple[np.ndarray, pd.DataFrame]:
    """Drop an empty first row and a last one of totals, unless the sheet (`known`) lists it."""
    if len(rows) > 2 and _is_heading(rows.index[0], values[0]):
        text = "Dropped the row below the header, which has neither a name nor values."
        notes.append(info("dropped_rows", text))
        values, rows = values[1:], rows.iloc[1:]
    last = rows.index[-1]
    if len(rows) > 2 and loose_name(last) not in known and _is_total(last, values):
        text = f"Dropped the last row ({last or 'without a name'}), which holds totals."
        notes.append(info("dropped_rows", text))
        values, rows = values[:-1], rows.iloc[:-1]
    return values, rows


def _is_heading(name: str, values: np.ndarray) -> bool:
    nameless = not words.squeezed(name) or words.named(words.HEADING, name)
    return nameless and bool(np.isnan(values).all())


def _is_total(name: str, values: np.ndarray) -> bool:
    if name:
        return words.named(words.TOTAL, name)
    return bool(np.allclose(np.nansum(values[:-1], axis=0), values[-1]))
