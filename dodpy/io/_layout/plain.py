"""A table of any make: which columns are ids, annotations and values."""

import re
from collections.abc import Collection

import numpy as np

from ..._notes import InputError
from ..._utils.text import count, listing
from .. import _vocabulary as words
from .._annotations import annotation_frame
from .._contents import Contents
from .._names import loose_name
from .._options import Options
from .._text.cells import is_word
from .._text.numbers import count_kinds, read_numbers
from .._text.table import Table
from .margins import without_margins
from .orientation import orient, orientation_note


def read_plain(
    table: Table,
    options: Options,
    known: Collection[str],
    notes: list[str],
    format: str | None = None,
) -> Contents:
    """Read a table. A `format` is one that has its samples in columns."""
    header = table.header
    numeric, text = _column_kinds(table)
    ids, numbering = _id_column(table, numeric, text, known)
    numeric = [column for column in numeric if column not in (ids, numbering)]
    text = [column for column in text if column != ids]
    _check_some_values(table, numeric)
    rows = [str(row + 1) for row in range(table.height)] if ids is None else table.texts(ids)
    if ids is None:
        notes.append(f"{table.name} has no column of names, so its rows were numbered from 1.")
    elif ids or (header[ids] and not is_word(rows[0])):
        notes.append(f"The names of the rows are in {table.column_place(ids)}.")

    samples_in, reason = options.samples_in, None
    if samples_in == "auto" and format:
        samples_in, reason = "columns", f"that is how {format} writes them"
    elif samples_in == "auto":
        labels = [header[column] for column in ([] if ids is None else [ids]) + text]
        samples_in, reason = orient(rows, [header[column] for column in numeric], labels, known)
    notes.append(orientation_note(samples_in, reason))

    aside = _annotation_columns(header, numeric, samples_in, known)
    numeric, text = [column for column in numeric if column not in aside], sorted([*text, *aside])
    _check_some_values(table, numeric)
    _check_not_long(table, rows, numeric, text)
    if text:
        what = "genes" if samples_in == "columns" else "samples"
        names = listing((header[column] or f"column {column + 1}" for column in text), 12)
        notes.append(f"Kept {count(len(text), 'column')} as annotations of the {what}: {names}.")
    values = read_numbers(table, numeric, options.decimal, notes)
    down = annotation_frame(rows, [(header[i], table.texts(i)) for i in text], options.decimal)
    across = annotation_frame([header[column] for column in numeric], [])
    values, down = without_margins(values, down, known, notes)
    if samples_in == "rows":
        return Contents(values, down, across, format or table.layout, "rows")
    return Contents(values.T, across, down, format or table.layout)


def _column_kinds(table: Table) -> tuple[list[int], list[int]]:
    """The columns of numbers and those of text. Empty ones without a name are in neither."""
    columns = np.arange(len(table.header))
    numbers, texts = count_kinds(table, table.some_rows(), columns.tolist())
    # A column that shows no number may have some in the rows that were not looked at.
    unsure = [i for i in columns[numbers == 0].tolist() if not (texts[i] and _is_label(table, i))]
    if unsure:
        numbers[unsure], texts[unsure] = sum(  # type: ignore[misc]
            count_kinds(table, rows, unsure) for rows in table.blocks()
        )
    # Among the values, a column is text only if it has no number: else its words are mistakes.
    first = next(iter(np.flatnonzero(numbers[1:] > texts[1:])), 0) + 1
    is_text = np.where(columns < first, texts > 4 * numbers, (texts > 0) & (numbers == 0))
    for column in columns[(texts > 0) & ~is_text]:
        is_text[column] = column == 0 and texts[0] >= numbers[0] or _is_label(table, column)
    used = (numbers + texts > 0) | np.array([bool(name) for name in table.header])
    return columns[used & ~is_text].tolist(), columns[is_text].tolist()


def _is_label(table: Table, column: int) -> bool:
    name = table.header[column]
    return (
        (column == 0 and not name)
        or words.named(words.ANY_ID, name)
        or words.named(words.GENE_ANNOTATION, name)
    )


def _id_column(
    table: Table, numeric: list[int], text: list[int], known: Collection[str]
) -> tuple[int | None, int | None]:
    """The column that names the rows, and one before it that only numbers them."""
    header, used = table.header, sorted(numeric + text)
    if not used:
        return None, None
    first = used[0]
    if first in numeric and words.squeezed(header[first]) in ("", "x", "unnamed0", "index", "no"):
        second = used[min(1, len(used) - 1)]
        names = words.named(words.ANY_ID, header[second]) or (
            second in text and len(set(table.texts(second))) > 0.9 * table.height
        )
        if second != first and names and words.are_row_numbers(table.texts(first)):
            return second, first
    if not header[first] or words.named(words.ANY_ID, header[first]):
        return first, None
    if first in text and not words.named(words.GENE_ANNOTATION, header[first]):
        return first, None
    by_name = [i for i in used[:20] + used[-20:] if words.named(words.ANY_ID, header[i])]
    if by_name and (first in text or _is_label(table, first) or by_name[0] > used[1]):
        return min(by_name, key=lambda i: words.named(words.GENE_SYMBOL, header[i])), None
    if first in text or _holds_numeric_ids(table, first, text, known):
        return first, None
    return (text[0] if text else None), None


def _holds_numeric_ids(table: Table, column: int, text: list[int], known: Collection[str]) -> bool:
    """Whether a first column of numbers, under a name that says nothing, is no measurement."""
    name, cells = table.header[column], table.texts(column)
    if loose_name(name) in known or any(words.same_series(name, x) for x in table.header[:50]):
        return False
    if column + 1 in text:  # values do not stand before annotations
        return True
    if any(re.fullmatch("0[0-9]+", cell) for cell in cells):
        return True
    if known and all(loose_name(cell) in known for cell in cells):
        return True
    # Unlike ids, measurements have fractions or zeros, or repeat a great deal.
    whole = all(cell.isdigit() and cell != "0" for cell in cells[1:])
    return not text and whole and 2 * len(set(cells)) > len(cells)


def _annotation_columns(
    header: list[str], numeric: list[int], samples_in: str, known: Collection[str]
) -> set[int]:
    """The columns of numbers that describe the rows rather than measure them."""
    if samples_in == "columns":
        aside = {i for i in numeric if words.named(words.GENE_ANNOTATION, header[i])}
        ending = {i for i in numeric if words.ANNOTATION_ENDING.search(header[i])}
        aside |= ending if 2 * len(ending) < len(numeric) else set()
        if any(header[i].lower() == "neg" for i in numeric):  # controls, and not a position
            aside = {i for i in aside if header[i].lower() != "pos"}
        # A sheet may show that a sample is really called 'Start' or 'Total'.
        return {i for i in aside if loose_name(header[i]) not in known}
    # Genes have names such as 'rin' and 'Age' too, so only the two ends are searched.
    aside = set()
    for end in (numeric, numeric[::-1]):
        for column in end:
            if not words.named(words.SAMPLE_ANNOTATION, header[column]):
                break
            aside.add(column)
    return aside


def _check_some_values(table: Table, numeric: list[int]) -> None:
    if not numeric:
        raise InputError(
            f"{table.name} has no column of measurements: read as {table.layout}, its columns are "
            f"{listing(repr(name[:40]) for name in table.header)}. Give a matrix of numbers here; "
            "a sample sheet goes in samples (--samples)."
        )


def _check_not_long(table: Table, rows: list[str], numeric: list[int], text: list[int]) -> None:
    if len(numeric) == 1 and text and 2 * len(set(rows)) <= len(rows):
        raise InputError(
            f"{table.name} looks like a long table, with one value in each row. "
            "Pivot it to one row for each gene and one column for each sample."
        )
