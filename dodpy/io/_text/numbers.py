"""Cells to numbers, in any common notation, or an error that points at the cell."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.progress import progress
from .cells import MISSING_NUMBERS, NOT_DETECTED, NUMBER_LIKE, shown
from .table import Table

_MISSING = pa.array(sorted(MISSING_NUMBERS | NOT_DETECTED), pa.large_string())
_USUAL_MISSING = pa.array(["", "NA"], pa.large_string())
_SPACES = " \u00a0\u202f'\u2019"
_OTHER = {".": ",", ",": "."}


def notation(decimal: str) -> str:
    """The pattern of a number with this decimal mark, and perhaps marks between thousands."""
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{_OTHER[decimal]}{_SPACES}][0-9]{{3}})+"
    fraction = rf"[{decimal}][0-9]"
    return rf"[-+]?(?:(?:[0-9]+|{grouped})(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?"


def read_numbers(
    table: Table, columns: Sequence[int], decimal: str | None, notes: list[Note]
) -> np.ndarray:
    """The columns as float64, with NaN where a value is missing."""
    values = table.stored_numbers(columns)
    if values is None:
        values = _parse(table, np.asarray(columns), decimal, notes)  # type: ignore[arg-type]
    infinite = np.isinf(values)
    if infinite.any():
        row, column = np.argwhere(infinite)[0]
        raise InputError(
            f"{table.place(row, columns[column])}: the value is infinite, as the logarithm of "
            "zero is. Replace it with a number, or with NA if it is missing."
        )
    return values


def count_kinds(table: Table, rows: range, columns: Sequence[int]) -> np.ndarray:
    """How many numbers (first row) and how many words (second row) each column has."""
    cells = _tidy(table.cells(rows, columns))
    numbers = _matches(cells, NUMBER_LIKE)
    kinds = np.stack([numbers, ~numbers & cells.is_valid().to_numpy(zero_copy_only=False)])
    return kinds.reshape(2, len(rows), len(columns)).sum(axis=1)


def _parse(
    table: Table, columns: Sequence[int], decimal: str | None, notes: list[Note]
) -> np.ndarray:
    values = np.empty((table.height, len(columns)))
    mark = decimal
    with progress(table.height, "Reading") as bar:
        for rows in table.blocks():
            cells = table.cells(rows, columns)
            block = _plain_with_comma(cells) if mark == "," else _plain(cells)
            if block is None and mark is None:
                mark = _decimal_mark(table, columns)
                if mark == ",":  # what was read so far may have had points between thousands
                    return _parse(table, columns, mark, notes)
            if block is None:
                block = _by_notation(cells, mark or ".", table, rows, columns)
            values[rows.start : rows.stop] = block.reshape(len(rows), -1)
            bar.update(len(rows))
    if mark is None:
        _check_points(table, columns, notes)
    elif mark == ",":
        notes.append(
            info("decimal_mark", f"Read the numbers of {table.label} with a decimal comma.")
        )
    return values


def _plain(cells: pa.Array) -> np.ndarray | None:
    """The quick way, for numbers as programs write them."""
    # A cast is slow to fail on many cells, so it is not tried as it is when gaps are in sight.
    gaps = pc.is_in(cells[:1000], _USUAL_MISSING).true_count
    for prepare in (_mask_usual, _tidy) if gaps else (lambda same: same, _mask_usual, _tidy):
        with suppress(pa.ArrowInvalid):
            return _floats(prepare(cells))
    return None


def _plain_with_comma(cells: pa.Array) -> np.ndarray | None:
    validity, offsets, letters = cells.buffers()
    text = letters.to_pybytes()
    if b"." in text:
        return None
    buffers = [validity, offsets, pa.py_buffer(text.replace(b",", b"."))]
    return _plain(pa.Array.from_buffers(cells.type, len(cells), buffers))


def _mask_usual(cells: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(cells, _USUAL_MISSING), None, cells)


def _floats(cells: pa.Array) -> np.ndarray:
    return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _tidy(cells: pa.Array) -> pa.Array:
    """Cells without outer spaces, and null where they spell a missing value."""
    cells = pc.replace_substring(pc.utf8_trim_whitespace(cells), "\u2212", "-")
    return pc.if_else(pc.is_in(pc.ascii_lower(cells), _MISSING), None, cells)


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    found = pc.match_substring_regex(cells, f"^(?:{pattern})$")
    return found.fill_null(False).to_numpy(zero_copy_only=False)


def _by_notation(
    cells: pa.Array, decimal: str, table: Table, rows: range, columns: Sequence[int]
) -> np.ndarray:
    cells = _tidy(cells)
    wrong = cells.is_valid().to_numpy(zero_copy_only=False)
    wrong &= ~_matches(cells, f"{notation(decimal)}|[-+]?(?i:inf|infinity)")
    if wrong.any():
        index = int(wrong.argmax())
        cell = cells[index].as_py()
        other = _matches(cells[index : index + 1], notation(_OTHER[decimal]))[0]
        advice = (
            f" with the decimal mark {decimal!r}. Write all numbers one way, or pass "
            f"{option('decimal', _OTHER[decimal])}."
            if other
            else ". If it should be one, correct it, or write NA for a missing value. If this row "
            "or column holds no measurements, export the table without it."
        )
        place = table.place(rows[index // len(columns)], columns[index % len(columns)])
        raise InputError(f"{place}: {shown(cell)} is not a number{advice}")
    cells = pc.replace_substring_regex(cells, f"[{_OTHER[decimal]}{_SPACES}]", "")
    return _floats(pc.replace_substring(cells, decimal, "."))


def _find(
    table: Table, columns: Sequence[int], pattern: str, unless: str = "", holding: bytes = b""
) -> str | None:
    """The place and text of the first cell that matches `pattern` and not `unless`.

    Blocks without the byte `holding` are passed over, which saves most of the time.
    """
    for rows in table.blocks():
        cells = table.cells(rows, columns)
        if holding not in cells.buffers()[2].to_pybytes():
            continue
        cells = pc.utf8_trim_whitespace(cells)
        found = _matches(cells, pattern)
        if unless and found.any():
            found &= ~_matches(cells, unless)
        if found.any():
            index = int(found.argmax())
            place = table.place(rows[index // len(columns)], columns[index % len(columns)])
            return f"{place}: {shown(cells[index].as_py())}"
    return None


def _decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """The mark that some cell proves, given that not all cells are plain numbers."""
    point, comma = notation("."), notation(",")
    if _find(table, columns, comma, unless=point, holding=b","):
        # '1.234' is no thousand in a file that writes other thousands without a mark.
        pointed = _find(table, columns, r".*[0-9]\.[0-9].*", holding=b".")
        mixed = pointed and (
            _find(table, columns, point, unless=comma) or _find(table, columns, "-?[0-9]{4}.*")
        )
        return "." if mixed else ","
    doubtful = _find(table, columns, r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", holding=b",")
    if not doubtful or _find(table, columns, point, unless=comma):
        return "."
    if table.layout.startswith("semicolon") and not _find(table, columns, "-?[0-9]+"):
        return ","
    raise InputError(_ambiguous(doubtful))


def _check_points(table: Table, columns: Sequence[int], notes: list[Note]) -> None:
    """Refuse counts written as 987 and 1.234, which would pass for plain numbers."""
    small, grouped, any_number = "[0-9]{1,3}", r"[1-9][0-9]{0,2}\.[0-9]{3}", ".*[0-9].*"
    some = table.cells(table.some_rows(), columns)[:20_000]
    whole, pointed = _matches(some, small), _matches(some, grouped)
    if not (whole.any() and pointed.any()):
        return
    if _find(table, columns, any_number, unless=f"{small}|{grouped}"):
        return
    # A program that writes 987 for 987.000 also writes 1.23 for 1.230, and does so often.
    doubtful = _find(table, columns, r"[0-9]+\.[0-9]{2}0")
    first = str(_find(table, columns, grouped))
    if doubtful or pointed.sum() >= 10 or table.layout.startswith("semicolon"):
        raise InputError(_ambiguous(doubtful or first))
    text = (
        f"Numbers such as {shown(some[int(pointed.argmax())].as_py())} in {table.label} were read "
        f"as decimal fractions. If the point separates thousands, pass {option('decimal', ',')}."
    )
    notes.append(caution("decimal_mark", text))


def _ambiguous(cell: str) -> str:
    return (
        f"{cell} may have a decimal mark or a thousands separator, and no other cell tells which. "
        f"Name the decimal mark: {option('decimal', '.')} or {option('decimal', ',')}."
    )
