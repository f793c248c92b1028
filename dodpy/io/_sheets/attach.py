"""Putting a sample sheet beside the samples."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..._notes import InputError
from ..._utils.text import count, listing
from .. import _vocabulary as words
from .._annotations import as_labels, storable_names, typed
from .._options import Options, option
from .matching import Match, match_names
from .sheet import Sheet

_OF_A_RUN = re.compile(r"fastq.*|lane.*|run.*|md5.*")


def attach(
    obs: pd.DataFrame,
    written: Sequence[str],
    sheets: list[Sheet],
    options: Options,
    notes: list[str],
) -> pd.DataFrame:
    """`obs` with the columns of the sheet. `written` are the samples as the matrix has them."""
    names = obs.index.tolist()
    sheet, column, match = _best_match(names, written, sheets, options.sample_column)
    if match.found < len(names):
        raise InputError(_mismatch(names, sheet, column, match))
    notes.extend(sheet.notes)
    notes.extend(_match_notes(names, sheet, column, match))
    rows = _rows(sheet, column, match, notes)

    kept = [
        i
        for i in range(len(sheet.header))
        if (match.ids != names if i == column else not _numbers_rows(sheet, i))
    ]
    titles = storable_names(sheet.header[i] or ("sheet_id" if i == column else "") for i in kept)
    added = pd.DataFrame(
        {
            title: _values(sheet, i, rows, i == column, options.decimal)
            for title, i in zip(titles, kept, strict=True)
        },
        index=obs.index,
    )
    notes.extend(_near_labels(added))
    replaced = [title for title in titles if title in obs.columns]
    if replaced:
        notes.append(f"The sheet replaced the file's own annotations of: {listing(replaced)}.")
    return pd.concat([obs.drop(columns=replaced), added], axis=1)


def _best_match(
    names: list[str], written: Sequence[str], sheets: list[Sheet], wanted: str | None
) -> tuple[Sheet, int, Match]:
    candidates = [(sheet, column) for sheet in sheets for column in _id_columns(sheet, wanted)]
    if not candidates:
        raise InputError(
            f"There is no column {wanted!r} in {sheets[0].name}. For sample_column "
            f"(--sample-column), choose among: {listing(sheets[0].header, 20)}."
        )
    tried = []
    for sheet, column in candidates:
        match = match_names(names, written, sheet.columns[column])
        if match.found == len(names):
            return sheet, column, match
        tried.append((sheet, column, match))
        # A column called 'sample' that nearly matches has a mistake; no other may stand in.
        if 2 * match.found > len(names) and words.named(words.SAMPLE_ID, sheet.header[column]):
            break
    return max(tried, key=lambda attempt: attempt[2].found)


def _id_columns(sheet: Sheet, wanted: str | None) -> list[int]:
    """The columns that may name the samples, the likeliest first."""
    if wanted is not None:
        return [column for column, title in enumerate(sheet.header) if title == wanted]
    called = [
        words.named(words.ANY_ID, title) and not _numbers_rows(sheet, column)
        for column, title in enumerate(sheet.header)
    ]
    columns = sorted(
        range(len(called)),
        key=lambda i: (not words.named(words.SAMPLE_ID, sheet.header[i]), not called[i]),
    )
    # To match on a column that merely numbers the rows would be to match by position.
    return [
        i
        for i in columns
        if called[i]
        or not any(called)
        or not (_numbers_rows(sheet, i) or words.are_row_numbers(sheet.columns[i]))
    ]


def _numbers_rows(sheet: Sheet, column: int) -> bool:
    """Whether a column is what R or pandas writes for rows that have no names."""
    title = words.squeezed(sheet.header[column])
    cells = sheet.columns[column]
    counting = all(cell.isdecimal() and (cell == "0" or cell[0] != "0") for cell in cells)
    return column == 0 and title in ("", "unnamed0") and counting


def _column_name(sheet: Sheet, column: int) -> str:
    title = sheet.header[column]
    return f"the column {title!r} of {sheet.name}" if title else f"the row names of {sheet.name}"


def _spare_ids(sheet: Sheet, column: int, match: Match) -> list[str]:
    used = {"", *match.ids}
    return [name for name in dict.fromkeys(sheet.columns[column]) if name not in used]


def _mismatch(names: list[str], sheet: Sheet, column: int, match: Match) -> str:
    lacking = [name for name, found in zip(names, match.ids, strict=True) if found is None]
    spare = _spare_ids(sheet, column, match)
    if set(lacking) & set(sheet.header):
        advice = "The sheet needs a header line, and then one row for each sample."
    elif {name.lower().lstrip("0") for name in lacking} & {x.lower().lstrip("0") for x in spare}:
        advice = "Some differ only in letter case or leading zeros: write them alike."
    else:
        advice = "Correct the names, or add the missing rows to the sheet."
    if not match.found:
        advice += f" If another column names the samples, pass {option('sample_column', 'NAME')}."
    return (
        f"{len(lacking):,} of the {count(len(names), 'sample')} do not match "
        f"{_column_name(sheet, column)}. Only in the matrix: {listing(lacking, 12)}. "
        + (f"Only in the sheet: {listing(spare, 12)}. " if spare else "")
        + advice
    )


def _match_notes(names: list[str], sheet: Sheet, column: int, match: Match) -> list[str]:
    note = f"Matched {count(len(names), 'sample')} by name to {_column_name(sheet, column)}"
    if match.allowances:
        name, other = next(
            (pair for pair in zip(names, match.ids, strict=True) if pair[0] != pair[1]),
            (names[0], names[0]),
        )
        note += f", allowing for {' and '.join(match.allowances)}: {name} is {other} there"
    notes = [f"{note}."]
    if spare := _spare_ids(sheet, column, match):
        notes.append(
            f"Left out {count(len(spare), 'row')} of the sheet with no sample in the matrix: "
            f"{listing(spare, 12)}."
        )
    return notes


def _rows(sheet: Sheet, column: int, match: Match, notes: list[str]) -> list[int]:
    """The sheet's row for each sample. Only nf-core's one row for each run may repeat a sample."""
    rows: dict[str | None, list[int]] = defaultdict(list)
    for row, name in enumerate(sheet.columns[column]):
        rows[name].append(row)
    repeated = [name for name in match.ids if len(rows[name]) > 1]
    for repeat in repeated:
        differing = [
            title
            for title, cells in zip(sheet.header, sheet.columns, strict=True)
            if len({cells[row] for row in rows[repeat]}) > 1
        ]
        if not differing or not all(words.named(_OF_A_RUN, title) for title in differing):
            raise InputError(
                f"There is a duplicate sample name in {_column_name(sheet, column)}: {repeat} is "
                f"on {listing(map(sheet.row_name, rows[repeat]))}. Keep one row for each sample."
            )
    if repeated:
        notes.append(
            f"The sheet lists several runs of {listing(repeated)}; kept the first of each."
        )
    return [rows[name][0] for name in match.ids]


def _values(sheet: Sheet, column: int, rows: list[int], is_id: bool, decimal: str | None) -> Any:
    cells = [sheet.columns[column][row] for row in rows]
    if is_id:
        return pd.array(cells, dtype=object)
    if sheet.frame is not None:
        given = sheet.frame.iloc[rows, column]
        if isinstance(given.dtype, pd.CategoricalDtype):
            return given.cat.remove_unused_categories().array
        if given.dtype.kind in "biuf":
            return given.array
    is_name = words.squeezed(sheet.header[column]) in ("sample", "sampleid", "samplename")
    return as_labels(cells) if is_name else typed(cells, decimal)


def _near_labels(frame: pd.DataFrame) -> list[str]:
    """Point out labels such as 'Treated' and 'treated.', which may or may not mean the same."""
    notes = []
    for title, column in frame.items():
        spellings = defaultdict(list)
        for label in column.dropna().unique():
            if isinstance(label, str):
                spellings[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(label)
        for alike in spellings.values():
            if len(alike) > 1:
                notes.append(
                    f"The sheet's column {title!r} has the labels {listing(map(repr, alike))}, "
                    "which count as different. If they mean the same, spell them alike."
                )
    return notes
