"""Putting a sample sheet beside the samples."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.provenance import SHEET_MATCH, NoteOnSamples
from ..._utils.text import count, listing
from .. import _vocabulary as words
from .._annotations import as_labels, storable_names, typed
from .._names import name_list, without_folders
from .._options import Options
from .matching import Match, match_decorated, match_names
from .sheet import Sheet

_RUN = re.compile(r"(?:comment)?(?:ena)?(?:fastq|lane|run|md5).*")
_OF_A_RUN = re.compile(
    rf"{_RUN.pattern}|.*(?:date|spotlen|length|instrument|platform|model|version|layout)"
    r"|bases|bytes|datastore.*|flowcell.*"
)


@dataclass
class Attached:
    """The samples that the sheet lists, with its columns."""

    obs: pd.DataFrame
    keep: np.ndarray
    """For each sample of the matrix, whether it is among them."""
    every_row_used: bool
    facts: dict[str, str]
    """Which table and column matched, and the column of `obs` with its ids, if not the index."""


def attach(
    obs: pd.DataFrame,
    aliases: list[list[str]],
    sheets: list[Sheet],
    options: Options,
    notes: list[Note],
) -> Attached:
    """`obs` with the columns of the sheet. It may list the samples by one of their `aliases`."""
    names = obs.index.tolist()
    sheet, column, match = _best_match(names, aliases, sheets, options.sample_column)
    if match.found < len(names) and not _chooses(names, sheet, column, match):
        raise InputError(_mismatch(names, sheet, column, match))
    notes.extend(sheet.notes)
    notes.extend(_match_notes(names, sheet, column, match))
    keep = np.array([name is not None for name in match.ids])
    ids = [name for name in match.ids if name is not None]
    rows = _rows(sheet, column, ids, notes)
    obs = obs[keep]
    if match.renames:
        obs = obs.set_axis(pd.Index(ids, dtype=object))

    kept = [
        i
        for i in range(len(sheet.header))
        if (ids != obs.index.tolist() if i == column else not _numbers_rows(sheet, i))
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
    if replaced := [title for title in titles if title in obs.columns]:
        text = f"The sheet replaced the file's own annotations of: {listing(replaced)}."
        notes.append(info("sheet_replaces", text))
    joined = pd.concat([obs.drop(columns=replaced), added], axis=1)
    facts = {
        "sheet_column": f"{[x is sheet for x in sheets].index(True)} {column}",
        "sheet_ids": dict(zip(kept, titles, strict=True)).get(column, ""),
    }
    return Attached(joined, keep, not _spare_ids(sheet, column, match), facts)


def _best_match(
    names: list[str], aliases: list[list[str]], sheets: list[Sheet], wanted: str | None
) -> tuple[Sheet, int, Match]:
    candidates = [(sheet, column) for sheet in sheets for column in _id_columns(sheet, wanted)]
    if not candidates:
        raise InputError(
            f"There is no column {wanted!r} in {sheets[0].name}. For {option('sample_column')}, "
            f"choose among: {listing(sheets[0].header, 20)}."
        )
    tried = []
    for pair in (match_names, match_decorated):
        for place, (sheet, column) in enumerate(candidates):
            matches = (pair(names, alias, sheet.columns[column]) for alias in aliases or [names])
            match = max(matches, key=lambda match: match.found)
            if match.found == len(names):
                return sheet, column, match
            tried.append((sheet, column, match))
            # A column called 'sample' that nearly matches has a mistake, or lists only some of
            # the samples. No other may stand in.
            if 2 * match.found > len(names) and words.named(words.SAMPLE_ID, sheet.header[column]):
                candidates = candidates[: place + 1]
                break
    return max(tried, key=lambda attempt: (attempt[2].found, _chooses(names, *attempt)))


def _chooses(names: list[str], sheet: Sheet, column: int, match: Match) -> bool:
    """Whether every row of the sheet has its sample, so that the matrix's others are unwanted."""
    cells = sheet.columns[column]
    # In a sheet without a header, the first sample passes for one.
    headless = sheet.header[column] in names
    names_rows = words.named(words.SAMPLE_ID, sheet.header[column]) or len(set(cells)) == len(cells)
    complete = all(cells) and not _spare_ids(sheet, column, match)
    return complete and match.found > 1 and names_rows and not headless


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


def _column_name(title: str, sheet: str) -> str:
    return f"the column {title!r} of {sheet}" if title else f"the row names of {sheet}"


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
        f"{_column_name(sheet.header[column], sheet.name)}. "
        f"Only in the matrix: {listing(lacking, 12)}. "
        + (f"Only in the sheet: {listing(spare, 12)}. " if spare else "")
        + advice
    )


def _match_notes(names: list[str], sheet: Sheet, column: int, match: Match) -> list[Note]:
    text = f"Matched {count(match.found, 'sample')} by name to "
    text += _column_name(sheet.header[column], sheet.label)
    pairs = [(name, id_) for name, id_ in zip(names, match.ids, strict=True) if id_ is not None]
    if match.allowances:
        name, other = map(without_folders, next((x for x in pairs if x[0] != x[1]), pairs[0]))
        text += f", allowing for {' and '.join(match.allowances)}. For example, {name} is {other}"
        text += " in the sheet" + ". The samples now have the sheet's names" * match.renames
    notes = [info(SHEET_MATCH, f"{text}.")]
    if spare := _spare_ids(sheet, column, match):
        text = f"Left out {count(len(spare), 'row')} of the sheet with no sample in the matrix"
        notes.append(info("sheet_rows_left_out", f"{text}: {name_list(spare)}."))
    if unlisted := [name for name, id_ in zip(names, match.ids, strict=True) if id_ is None]:
        notes.append(
            caution(
                "not_in_sheet",
                f"Left out the samples that the sheet does not list: {name_list(unlisted, 24)}. "
                "To test one of them, add a row for it to the sheet.",
            )
        )
    return notes


def _rows(sheet: Sheet, column: int, ids: list[str], notes: list[Note]) -> list[int]:
    """The sheet's row for each sample. Only a sheet with a row for each run may repeat a sample."""
    rows = defaultdict(list)
    for row, name in enumerate(sheet.columns[column]):
        rows[name].append(row)
    repeated = [name for name in ids if len(rows[name]) > 1]
    # A run's size and accessions are its own, whereas a group is shared with other samples.
    of_a_run = [
        words.named(_OF_A_RUN, title)
        or (len(set(cells)) > 0.9 * len(cells) and not words.named(words.SAMPLE_ANNOTATION, title))
        for title, cells in zip(sheet.header, sheet.columns, strict=True)
    ]
    for repeat in repeated:
        differing = [
            i for i, cells in enumerate(sheet.columns) if len({cells[x] for x in rows[repeat]}) > 1
        ]
        runs = any(words.named(_RUN, sheet.header[i]) for i in differing)
        if not runs or not all(of_a_run[i] for i in differing):
            raise InputError(
                "There is a duplicate sample name in "
                f"{_column_name(sheet.header[column], sheet.name)}: {repeat} is on "
                f"{listing(map(sheet.row_name, rows[repeat]))}. Keep one row for each sample."
            )
    if repeated:
        text = f"The sheet lists several runs of {name_list(repeated)}; kept the first of each."
        notes.append(info("sheet_runs", text))
    return [rows[name][0] for name in ids]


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


def _near_labels(frame: pd.DataFrame) -> list[Note]:
    """Point out labels such as 'Treated' and 'treated.', which may or may not mean the same."""
    notes: list[Note] = []
    for title, column in frame.items():
        spellings = defaultdict(list)
        for label in column.dropna().unique():
            if isinstance(label, str):
                spellings[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(label)
        for alike in spellings.values():
            if len(alike) > 1:
                text = (
                    f"The sheet's column {title!r} has the labels {listing(map(repr, alike))}, "
                    "which count as different. If they mean the same, spell them alike."
                )
                rarest = min(alike, key=lambda label: (column == label).sum())
                samples = tuple(frame.index[column == rarest])
                notes.append(NoteOnSamples("near_labels", "caution", text, samples))
    return notes
