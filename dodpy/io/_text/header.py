"""Finding the header among titles and comments, and lining it up with the rows."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import groupby, zip_longest
from statistics import median_low

from ..._notes import InputError, Note, info
from ..._utils.text import count
from .. import _vocabulary as words
from .._names import loose_name
from .cells import is_number_like, is_word
from .grid import Grid
from .table import Table, regular_table

_TOP = 30
_COMMENT = ("#", "!", "^")  # the last two are those of GEO's SOFT files
_MOST_LABEL_ROWS = 10


def without_comments(grid: Grid) -> Grid:
    """Drop comments, but not a header or a row whose first name begins as they do.

    Perseus begins its rows of labels with '#!{'.
    """
    plain = [row for row in grid.rows[: _TOP * 30] if not row.startswith(_COMMENT)][:_TOP]
    tabs = median_low([row.rstrip().count("\t") for row in plain] or [0])
    kept = grid.part(
        index
        for index, row in enumerate(grid.rows)
        if not row.startswith(_COMMENT)
        or row.startswith("#!{")
        or row.rstrip().count("\t") >= max(tabs, 1)
    )
    if not kept.rows:
        raise InputError(f"{grid.name} holds only comments. Check the step that wrote it.")
    return kept


def matrix_header(grid: Grid) -> int:
    """The first row that is filled across, passing over rows of labels above it."""
    top = [grid.rows[index].split("\t", 200)[:200] for index in range(min(_TOP, len(grid.rows)))]
    rows = range(len(grid.rows))
    some = [grid.rows[index].split("\t", 200)[:200] for index in rows[:: len(rows) // _TOP + 1]]
    fullest = max(map(_filled, top + some))
    for at in rows:
        cells = grid.rows[at].split("\t", 200)[:200]
        if 2 * _filled(cells) > fullest or (fullest == 2 and not cells[0] and _filled(cells)):
            break
    for below in range(at + 1, min(at + _MOST_LABEL_ROWS, len(grid.rows) - 1)):
        upper, lower = grid.cells(at), grid.cells(below)
        if _stands_above(upper, lower, adjacent=below == at + 1) or _numbers_samples(
            upper, lower, some[len(some) // 2]
        ):
            at = below
    return at


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _stands_above(row: list[str], below: list[str], *, adjacent: bool) -> bool:
    """Whether `below` is a better header than `row`: words, and more of them distinct."""
    names = [cell for cell in below if cell]
    if len(names) < 2 or sum(map(is_word, names)) <= 0.9 * len(names):
        return False
    if adjacent and len(set(names)) == len(names):
        heads, heads_below = (words.named(words.HEADING, cells[0]) for cells in (row, below))
        if heads != heads_below and row[0] and below[0]:
            return heads_below and len(names) >= len(set(row) - {""})
        if row[0].startswith("#"):
            return True
    return len(set(row) - {""}) < len(set(names))


def _numbers_samples(row: list[str], below: list[str], data: list[str]) -> bool:
    """Whether `row` holds labels, and `below` is a header in which the samples are numbers.

    Only its ends can tell it from a row of `data`: a heading, or a word over a column of numbers.
    """
    over = [(x, name) for x, name, cell in zip(row, below, data, strict=False) if not is_word(cell)]
    labels = [label for label, name in over if is_number_like(name)]
    names = [name for _, name in over if name]
    if len(labels) <= max(2, len(names) / 2) or len(set(names)) < 0.9 * len(names):
        return False
    # Labels repeat, unless they are numbers such as the order of injection.
    ordered = words.named(words.LABEL_ROW, next(filter(None, row), ""))
    if len(set(labels)) > len(labels) / 2 and (not ordered or any(map(is_word, labels))):
        return False
    titled = words.named(words.HEADING, below[0]) or is_word(names[0]) or is_word(names[-1])
    return titled or not below[0]


def sheet_header(grid: Grid) -> int:
    """The first full row of a sample sheet, or the first that starts with a word such as 'id'."""
    top = [grid.cells(index) for index in range(min(_TOP * 3, len(grid.rows)))]
    # cBioPortal describes its columns in lines that begin with '#', and then names them.
    plain = next((at for at, cells in enumerate(top) if not cells[0].startswith("#")), 0)
    if plain and any(words.named(words.SAMPLE_ID, cell) for cell in top[plain][:3]):
        return plain
    usual = median_low(map(_filled, top[len(top) // 2 :]))
    full = [
        at
        for at, cells in enumerate(top)
        if _filled(cells) >= max(usual - 1, min(usual, 2))
        or (usual == 2 and _filled(cells) == 1 and not cells[0])
    ]
    if not any(words.named(words.HEADING, cell) for cell in top[full[0]]):
        for at in full[1:10]:
            if words.named(words.HEADING, top[at][0]):
                return at
    # R's write.table gives a sheet of one column a header of one field.
    short = usual == 2 and len(top[0]) == 1 and " " not in top[0][0] and full[0] == 1
    return 0 if short else full[0]


def is_data(grid: Grid, at: int, known: Collection[str]) -> bool:
    """Whether row `at` holds values, as opposed to names that happen to be numbers."""
    corner, *names = _trimmed(grid.cells(at))
    if at + 1 == len(grid.rows):
        return bool(names) and all(map(is_number_like, names))
    label, *below = _trimmed(grid.cells(at + 1))
    names = [name for name, value in zip(names, below, strict=False) if not is_word(value)]
    if not any(map(is_number_like, names)):
        return False
    distinct, worded = len(set(names)) == len(names), list(filter(is_word, names))
    if len(worded) * (len(names) if distinct else 2) >= len(names) or len(set(worded)) > 1:
        return False
    # Over a single number, a word such as 'rn' or 'Acc' is more likely a gene than a heading.
    heading = words.named(words.ANY_ID if len(names) > 1 else words.GENE_ID, corner)
    if not corner or (heading and not words.same_series(corner, label)):
        return False
    short = grid.rows[at].count("\t") + 1 == grid.rows[at + 1].count("\t")
    padded = any(len(name) > 1 and name[0] == "0" and name.isdigit() for name in names)
    numbered = len(names) > 3 and words.are_row_numbers(names)
    listed = len(names) > 2 and distinct and all(loose_name(name) in known for name in names)
    # Ids of one scheme, such as ENSG and a number, show that a plain word over them is none.
    ids = [row.partition("\t")[0] for row in grid.rows[at + 1 : at + _TOP]]
    schemes = {re.sub(r"\d+", "0", name) for name in ids}
    titled = len(names) > 3 and distinct and all(map(str.isdecimal, names)) and len(ids) > 5
    titled = titled and len(schemes) == 1 and "0" in schemes.pop() and not re.search(r"\d", corner)
    return not (short or padded or numbered or listed or titled)


def from_row(grid: Grid, at: int, notes: list[Note]) -> Grid:
    """The grid without the titles above row `at`."""
    if not at:
        return grid
    # Their text is not quoted: it is often a command line, with the user's folders in it.
    text = f"The table begins after {count(at, grid.unit)} of titles or labels in {grid.label}."
    notes.append(info("skipped_rows", text))
    return grid.part(range(at, len(grid.rows)))


def table_below(grid: Grid, at: int, notes: list[Note], *, ragged: bool = False) -> Table:
    """The table whose header is row `at`. With `ragged`, rows may stop within closing text."""
    above = [grid.cells(row) for row in range(max(0, at - _MOST_LABEL_ROWS), at)]
    grid = from_row(grid, at, notes)
    written = grid.cells(0)
    header, body = _trimmed(written), grid.part(range(1, len(grid.rows)))
    if not body.rows:
        return regular_table(header, body)
    some = body.rows[:: len(body.rows) // 200 + 1]
    usual = Counter([len(written)] + [row.count("\t") + 1 for row in some]).most_common(1)[0][0]
    used = max(
        (row.rstrip().count("\t") + 1 for row in some if row.count("\t") + 1 == usual), default=0
    )
    if len(written) + 1 == usual and _is_short(header, used):
        header, above = ["", *header], []
        _check_short_header(header, body, grid.place(0))
        notes.append(
            info(
                "short_header",
                f"The header of {grid.label} is one field short, as R writes it: "
                "the first column holds the row names.",
            )
        )
    else:
        header = written[: max(len(header), used)]
    if ragged:
        _fill_short_rows(header, body)
    table = regular_table(header, body)
    table.above = [(cells + [""] * len(header))[: len(header)] for cells in above]
    return table


def _fill_short_rows(header: list[str], body: Grid) -> None:
    """Complete the rows that stop within the annotations that follow the values.

    Had such a row lost a value instead, its last value would be text, which is refused, or empty.
    """
    width = len(header)
    short = [at for at, row in enumerate(body.rows) if row.count("\t") + 1 < width]
    if not short:
        return
    some = sorted(body.rows, key=lambda row: row.count("\t"))[-50:]
    some += body.rows[:: len(body.rows) // 200 + 1]
    # Positive for a column of text, and negative for one of numbers.
    kinds = [
        sum(is_word(cell) - is_number_like(cell) for cell in cells)
        for cells in zip_longest(*(row.split("\t") for row in some), fillvalue="")
    ]
    runs = [
        list(run) for number, run in groupby(range(len(kinds)), lambda i: kinds[i] < 0) if number
    ]
    # One short row may have been cut, so it must not lack any number.
    values = max(runs[::-1] if len(short) > 1 else runs[-1:], key=len, default=[width])
    closing = next((i for i in range(values[-1], len(kinds)) if kinds[i] > 0), width)
    for at in short:
        cells = body.rows[at].split("\t")
        if len(cells) >= closing and (cells[-1] or cells[values[-1]]):
            body.rows[at] += "\t" * (width - len(cells))


def _is_short(header: list[str], used: int) -> bool:
    """Tell a header without its corner from rows that end in a separator."""
    return used > len(header) or (len(header) > 1 and words.same_series(*header[:2]))


def _check_short_header(header: list[str], body: Grid, place: str) -> None:
    """Refuse to shift the names when the corner is there and another name is what is lacking."""
    first = body.cells(0)
    corner = words.squeezed(header[1]) in ("gene", "genes", "geneid", "id", "probe", "sample")
    if corner and len(first) > 1 and is_word(first[0]) and is_number_like(first[1]):
        raise InputError(
            f"{place}, column {len(header)}: the header has {count(len(header) - 1, 'field')} but "
            f"the rows have {len(header):,}. Add the name that is missing."
        )


def _trimmed(cells: list[str]) -> list[str]:
    last = max((index for index, cell in enumerate(cells) if cell), default=0)
    return cells[: last + 1]
