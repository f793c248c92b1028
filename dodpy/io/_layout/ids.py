"""What names the rows of a table."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from ..._notes import Note, info
from .. import _vocabulary as words
from .._names import loose_name
from .._text.cells import is_word
from .._text.table import Table
from .kinds import is_label

_COUNTERS = re.compile(r"|x|unnamed0|index|idx|no|nr|sno|number|order|row")
_ENDS_IN_ID = re.compile(r"[\W_](?:id|ID|Id)$|[a-z]I[Dd]$")
# Where a feature lies in a spectrum.
_PLACE = re.compile(r"(?:row|average)?(?:mz(?:med)?|mass|ppm|rt|retentiontime|wavelength)")
_CHROMOSOME = re.compile(r"chr|chrom|chromosome|seqnames?|seqid|contig|scaffold")
_START = re.compile(r"(?:chr|chrom|peak|region|bin)?start(?:position|pos)?")
_END = re.compile(r"(?:chr|chrom|peak|region|bin)?(?:end|stop)(?:position|pos)?")


@dataclass
class RowNames:
    """The name of each row, and what becomes of the columns that were considered."""

    names: list[str]
    column: int | None
    """Where they are, if in one column."""
    counter: int | None = None
    """A column that only numbers the rows."""
    passed_over: int | None = None
    """A column that looked like ids, but does not tell the rows apart."""


def identify(names: list[str]) -> bool:
    """Whether names tell their rows apart, allowing for some repeated symbols."""
    return 2 * len(set(names)) > len(names)


def row_names(
    table: Table, numeric: list[int], text: list[int], known: Collection[str], notes: list[Note]
) -> RowNames:
    """The ids; where they do not tell the rows apart, coordinates or a column that does."""
    column, counter = _id_column(table, numeric, text, known)
    found = RowNames([] if column is None else table.texts(column), column, counter)
    if known and (listed := _listed_column(table, text, column, known)) is not None:
        found = RowNames(table.texts(listed), listed, counter, column)
    title = "" if found.column is None else table.header[found.column]
    counting = not title and words.are_row_numbers(found.names)
    if counting or not identify(found.names) or words.named(_CHROMOSOME, title):
        if regions := _regions(table):
            notes.append(
                info("row_names", f"Named the rows by their coordinates, as in {regions[0]}.")
            )
            return RowNames(regions, None, *((column, None) if counting else (counter, column)))
        others = text + [i for i in numeric[:1] if _ENDS_IN_ID.search(table.header[i])]
        if column is not None and (other := _distinct_column(table, others, column)) is not None:
            found = RowNames(table.texts(other), other, counter, column)
    placed = found.column is None and numeric and words.named(_PLACE, table.header[numeric[0]])
    if placed and identify(places := table.texts(numeric[0])):
        notes.append(info("row_names", f"Named the rows by {table.column_place(numeric[0])}."))
        return RowNames(places, None, counter, numeric[0])
    if found.column is None:
        text_ = f"There is no column of names in {table.label}, so its rows were numbered from 1."
        notes.append(info("row_names", text_))
        found.names = [str(row + 1) for row in range(table.height)]
    elif found.column or (title and not is_word(found.names[0])):
        place = table.column_place(found.column)
        notes.append(info("row_names", f"The names of the rows are in {place}."))
    return found


def _id_column(
    table: Table, numeric: list[int], text: list[int], known: Collection[str]
) -> tuple[int | None, int | None]:
    """The column that names the rows, and one before it that only numbers them."""
    header, used = table.header, sorted(numeric + text)
    if not used:
        return None, None
    first = used[0]
    counts = first in numeric and words.named(_COUNTERS, header[first])
    if counts and len(used) > 1 and words.are_row_numbers(table.texts(first)):
        if words.named(words.ANY_ID, header[used[1]]):
            return used[1], first
        if (
            names := _distinct_column(table, [i for i in used[1:5] if i in text], first)
        ) is not None:
            return names, first
    if not header[first] or words.named(words.ANY_ID, header[first]):
        return first, None
    if first in text and not words.named(words.GENE_ANNOTATION, header[first]):
        return first, None
    by_name = [i for i in used[:20] + used[-20:] if words.named(words.ANY_ID, header[i])]
    if by_name and (first in text or is_label(table, first) or by_name[0] > used[1]):
        return min(by_name, key=lambda i: words.named(words.GENE_SYMBOL, header[i])), None
    if first in text or _holds_numeric_ids(table, first, text, known):
        return first, None
    return (text[0] if text else None), None


def _holds_numeric_ids(table: Table, column: int, text: list[int], known: Collection[str]) -> bool:
    """Whether a first column of numbers, under a name that says nothing, is no measurement."""
    name, cells = table.header[column], table.texts(column)
    if loose_name(name) in known or any(words.same_series(name, x) for x in table.header[:50]):
        return False
    if column + 1 in text or _ENDS_IN_ID.search(name):
        return True  # values do not stand before annotations
    if any(re.fullmatch("0[0-9]+", cell) for cell in cells):
        return True
    if known and all(loose_name(cell) in known for cell in cells):
        return True
    # Unlike ids, measurements have fractions or zeros, or repeat a great deal.
    whole = all(cell.isdigit() and cell != "0" for cell in cells[1:])
    return not text and whole and identify(cells)


def _listed_column(
    table: Table, text: list[int], usual: int | None, known: Collection[str]
) -> int | None:
    """The column whose cells the sheet lists, if that is not the `usual` one."""
    top = table.part(range(min(table.height, 50)))
    for column in ([] if usual is None else [usual]) + text[:20]:
        cells = top.texts(column)
        if identify(cells) and 2 * sum(loose_name(cell) in known for cell in cells) > len(cells):
            return None if column == usual else column
    return None


def _distinct_column(table: Table, text: list[int], besides: int) -> int | None:
    """The column of text in which nearly every row has its own name; one called an id first."""
    likeliest = sorted(text[:20], key=lambda i: not words.named(words.ANY_ID, table.header[i]))
    return next(
        (i for i in likeliest if i != besides and len(set(table.texts(i))) > 0.9 * table.height),
        None,
    )


def _regions(table: Table) -> list[str]:
    """'chr1:100-500' for each row, if the table has such columns."""
    columns = [
        next((i for i, name in enumerate(table.header[:20]) if words.named(part, name)), -1)
        for part in (_CHROMOSOME, _START, _END)
    ]
    if -1 in columns:
        return []
    places = zip(*table.columns(columns), strict=True)
    return [f"{chromosome}:{start}-{end}" for chromosome, start, end in places]
