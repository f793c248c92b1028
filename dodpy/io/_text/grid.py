"""Lines of text to rows of cells: separators and quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._notes import InputError, Note, info
from .._source import read_bytes
from .cells import clean, is_number_like
from .decode import decode_lines

_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_FILLED = re.compile(r"[^\s\x00]")
_MOST_LINES_IN_A_CELL = 50


@dataclass
class Grid:
    """The rows of a file that are not empty, each held as one string of tab-joined cells.

    One string a row, not one a cell, is what keeps a large matrix small and quick to read.
    """

    name: str  # for errors
    label: str  # for notes, which are handed on, and so name no folder
    layout: str  # such as "comma-separated text"
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # where each row stands in the file, from 1
    unit: str = "line"

    def add(self, row: str, line: int) -> None:
        """Append a row, unless it is empty."""
        if _FILLED.search(row):
            self.rows.append(row)
            self.lines.append(line)

    def cells(self, row: int) -> list[str]:
        """The cleaned cells of one row."""
        return [clean(cell) for cell in self.rows[row].split("\t")]

    def place(self, row: int) -> str:
        """Where a row is, for a message."""
        return f"{self.name}, {self.unit} {self.lines[row]}"

    def part(self, rows: Iterable[int]) -> "Grid":
        """The grid of some rows only."""
        kept = list(rows)
        texts, lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]
        return Grid(self.name, self.label, self.layout, texts, lines, self.unit)


def joined(cells: Iterable[str]) -> str:
    """Cells as one row of a grid."""
    return "\t".join([cell.replace("\t", " ") for cell in cells])


def read_grid(
    path: Path, label: str, encoding: str | None, notes: list[Note], *, numbers: bool = True
) -> Grid:
    """Read delimited text. `numbers` says that most of its cells should be numbers."""
    data = read_bytes(path)
    open_ended = not data.rstrip(b"\x00\x1a").endswith((b"\n", b"\r"))
    lines = decode_lines(data, str(path), label, encoding, notes)
    del data
    grid = split_lines(lines, path, label, numbers)
    if not grid.rows:
        raise InputError(f"{path} is empty. Check the step that wrote it.")
    if numbers and open_ended and grid.lines[-1] == len(lines):
        _check_open_end(grid, notes)
    return grid


def _check_open_end(grid: Grid, notes: list[Note]) -> None:
    """A file cut within its last cell has rows of the right width: only the line end is gone."""
    *above, last = grid.rows
    if above and last.endswith("\t") and not any(row.endswith("\t") for row in above):
        raise InputError(
            f"{grid.place(-1)}, column {len(grid.cells(-1))}: the file stops after a separator, so "
            "it looks truncated. Copy it again, or write NA there if the value is missing."
        )
    text = (
        f"The last line of {grid.label} does not end with a line break. That is harmless, unless "
        "the file was cut off in the middle of its last value."
    )
    notes.append(info("open_end", text))


def split_lines(lines: list[str], path: Path, label: str, numbers: bool) -> Grid:
    """Make a grid of `lines`, which are used up."""
    declared = re.fullmatch(r'"?sep=([\t;,| ])"?[\t;, ]*', lines[0]) if lines else None
    separator = declared[1] if declared else _separator(lines, numbers)
    grid = Grid(str(path), label, f"{_SEPARATORS[separator]}-separated text")
    at = 1 if declared else 0
    while at < len(lines):
        row, used = _row(lines, at, separator, path)
        if not row.startswith("```"):
            grid.add(row, at + 1)
        lines[at] = ""
        at += used
    return grid


def _separator(lines: Sequence[str], numbers: bool) -> str:
    """The separator that gives the most numbers, then the most rows of one width."""
    body = [line for line in lines if not line.startswith("#") and _FILLED.search(line)]
    some = body[:10] + body[10 :: len(body) // 40 + 1]
    some = [re.sub(r'"[^"]*"', _masked, line[:2000]) for line in some]
    common = [mark for mark in _SEPARATORS if 2 * sum(mark in x for x in some) >= len(some)]
    if not some or not common or "\t" in common:
        return "\t"
    if not numbers and len(common) > 1 and " " in common:
        common.remove(" ")

    def merit(mark: str) -> tuple[float, int]:
        rows = [line.split(None if mark == " " else mark) for line in some]
        share = sum(sum(map(is_number_like, row[1:])) / len(row) for row in rows if row)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return share if numbers else 0, max(widths.values(), default=0)

    return max(common, key=merit)


def _masked(quoted: re.Match[str]) -> str:
    return "0" if is_number_like(quoted[0][1:-1]) else "x"


def _row(lines: Sequence[str], at: int, separator: str, path: Path) -> tuple[str, int]:
    """The row that starts at line `at`, and how many lines it takes."""
    line = lines[at]
    if line.startswith("#") and separator == " ":
        return line, 1
    if '"' not in line:
        return _unquoted(line, separator), 1
    if separator == " ":
        cells = re.findall(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)', line)
        return joined(inner.replace('\\"', '"') or bare for inner, bare in cells), 1
    # R quotes the names and nothing else, so the numbers after them need not be parsed here.
    end = line.find(separator, line.rfind('"'))
    start, rest = (line, "") if end < 0 else (line[:end], line[end:])
    row, used = _quoted([start, ""], separator)
    if used == 1:
        return row + _unquoted(rest, separator), 1
    return _row_with_line_breaks(lines, at, separator, path)


def _row_with_line_breaks(
    lines: Sequence[str], at: int, separator: str, path: Path
) -> tuple[str, int]:
    window = [*lines[at : at + _MOST_LINES_IN_A_CELL], ""]
    row, used = _quoted(window, separator)
    # Two stray quotes would hide the rows between them in one cell.
    hidden = sum(line.count(separator) for line in window[:used]) - row.count("\t")
    if 0 < used < len(window) and hidden < max(row.count("\t"), 1):
        return row, used
    if separator == "\t" or lines[at].startswith("#"):
        return _unquoted(lines[at], separator), 1
    column = lines[at][: lines[at].rfind('"')].count(separator) + 1
    raise InputError(
        f"{path}, line {at + 1}, column {column}: a quotation mark is never closed. "
        "Close or remove it; on the last line, it means that the file is truncated."
    )


def _quoted(lines: Sequence[str], separator: str) -> tuple[str, int]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        return joined(next(reader)).replace("\n", " "), reader.line_num
    except csv.Error:
        return "", 0


def _unquoted(line: str, separator: str) -> str:
    if separator == "\t":
        return line
    if separator != " ":
        return line.replace("\t", " ").replace(separator, "\t")
    if "  " in line or "\t" in line:
        return re.sub(r"[ \t]+", "\t", line.strip())
    return line.strip().replace(" ", "\t")
