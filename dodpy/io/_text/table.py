"""A header over rows of equal width."""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np
import pyarrow as pa

from ..._notes import InputError
from ..._utils.text import count
from .. import _limits as limits
from .cells import clean, shown
from .grid import Grid

_BLOCK_CELLS = 2**18


class Table:
    """Cells by row and column, handed out as Arrow text so that they convert in bulk."""

    def __init__(self, header: list[str], body: Grid) -> None:
        self.header = header
        self.name = body.name
        self.label = body.label
        self.layout = body.layout
        self.height = len(body.rows)
        self.above: list[list[str]] = []
        """The rows over the header, each as wide as it."""
        self._body = body

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for a message."""
        return f"{self._body.place(row)}, {self.column_place(column)}"

    def column_place(self, column: int) -> str:
        """'column 3 ('S2')'."""
        name = self.header[column]
        return f"column {column + 1}" + (f" ({shown(name)})" if name else "")

    def cells(self, rows: range, columns: Sequence[int]) -> pa.Array:
        """The cells of `columns`, which ascend, row after row and as they were written."""
        first = int(columns[0])
        chosen = self._body.rows[rows.start : rows.stop : rows.step]
        tails = [row.split("\t", first)[first] for row in chosen]
        cells = _split("\t".join(tails))
        if len(cells) == len(rows) * len(columns):
            return cells
        starts = np.cumsum([0] + [tail.count("\t") + 1 for tail in tails[:-1]])
        return cells.take((starts[:, None] + np.asarray(columns) - first).ravel())

    def texts(self, column: int) -> list[str]:
        """One whole column, cleaned."""
        return [clean(row.split("\t", column + 1)[column]) for row in self._body.rows]

    def columns(self, columns: Sequence[int]) -> list[list[str]]:
        """Several whole columns, for the cost of one pass."""
        found: list[list[str]] = [[] for _ in columns]
        last = max(columns, default=-1)
        for row in self._body.rows if columns else ():
            cells = row.split("\t", last + 1)
            for own, column in zip(found, columns, strict=True):
                own.append(clean(cells[column]))
        return found

    def row(self, row: int) -> list[str]:
        """One whole row, cleaned."""
        return self._body.cells(row)

    def part(self, rows: range) -> "Table":
        """The table of some rows only."""
        part = copy(self)
        part._body, part.height = self._body.part(rows), len(rows)
        return part

    def stored_numbers(self, columns: Sequence[int]) -> np.ndarray | None:
        """The columns' values, where the file holds them as numbers and not as text."""
        return None

    def blocks(self) -> Iterator[range]:
        """All rows, in runs short enough to stay in the processor's cache."""
        step = max(1, _BLOCK_CELLS // len(self.header))
        for start in range(0, self.height, step):
            yield range(start, min(start + step, self.height))

    def some_rows(self) -> range:
        """Rows spread over the whole table."""
        wanted = max(5, _BLOCK_CELLS // 4 // len(self.header))
        return range(0, self.height, max(1, self.height // wanted))


def _split(text: str) -> pa.Array:
    """Split at tabs, three times as fast as Arrow's own split_pattern."""
    data = text.encode() + b"\t"
    tabs = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\t"))
    offsets = np.zeros(len(tabs) + 1, np.int64)
    np.subtract(tabs, np.arange(len(tabs)), out=offsets[1:])
    letters = pa.py_buffer(data.translate(None, b"\t"))
    return pa.LargeStringArray.from_buffers(len(tabs), pa.py_buffer(offsets), letters)


def regular_table(header: list[str], body: Grid) -> Table:
    """The table of `body`, once every row is seen to be as wide as `header`."""
    if not body.rows:
        raise InputError(f"{body.name} has a header but no rows. Check the step that wrote it.")
    limits.check(body.name, len(body.rows) * len(header), limits.MAX_CELLS, "cells")
    widths = [row.count("\t") + 1 for row in body.rows]
    usual = Counter(widths).most_common(1)[0][0]
    for index, width in enumerate(widths):
        if not width == usual == len(header) and not _fits(body.rows[index], len(header), usual):
            raise InputError(_ragged(body, index, header))
    return Table(header, body)


def _fits(row: str, needed: int, usual: int) -> bool:
    """Whether a row differs from the header by nothing but separators at its end."""
    width, filled = row.count("\t") + 1, row.rstrip().count("\t") + 1
    return filled == needed or (filled < needed and width >= max(needed, usual))


def _ragged(body: Grid, index: int, header: list[str]) -> str:
    width = body.rows[index].count("\t") + 1
    if width == len(header):  # its last, empty field is only the separator that ends every row
        width -= 1
    if width > len(header):
        advice = "If a cell there contains the separator, put that cell in quotes."
    elif index == len(body.rows) - 1:
        advice = "The file looks truncated: download or copy it again."
    else:
        advice = "If a value is missing there, write NA in its place."
    return (
        f"{body.place(index)}, column {min(width, len(header)) + 1}: the row has "
        f"{count(width, 'field')} where {len(header):,} are expected. {advice} If the file is in "
        "a program's own format, export a plain table from that program instead."
    )
