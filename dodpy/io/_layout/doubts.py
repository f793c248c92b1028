"""Columns whose names leave it open whether they are samples.

Values are consulted only about a column whose name sets it apart, since an outlier also looks
unlike the rest. What stays in doubt is named in a caution.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from ..._notes import InputError, Note, caution
from ..._spelling import option
from ..._utils.provenance import NoteOnSamples
from .._names import name_list
from .._text.table import Table
from .._vocabulary import squeezed
from . import words as w
from .families import Family
from .likeness import Likeness

_MOST_QUESTIONED = 60
_ENOUGH_TO_COMPARE = 3
# What the names of a series have in common: their last word, their first, or all but the numbers.
_SHARED_PARTS = tuple(map(re.compile, (r"(?<![^\W_])[^\W_]+(?=[\W_]*$)", r"^[^\W_]+", r".+")))


def questioned(
    table: Table,
    samples: dict[int, str],
    listed: Collection[int],
    used: list[int],
    notes: list[Note],
) -> dict[int, str]:
    """The samples without the columns that name, place and values together show to be none.

    `listed` are the columns in the sheet, and `used` all that are samples or annotations.
    """
    if len(samples) <= _ENOUGH_TO_COMPARE:
        return samples
    regular = w.patterned(samples) | set(listed) & set(samples)
    has_scheme = len(regular) > min(_ENOUGH_TO_COMPARE, len(samples) / 2)
    core = sorted(regular) if has_scheme else _longest_run(samples, used)
    outer = [i for i in sorted(samples) if not core[0] <= i <= core[-1] and i not in listed]
    outer = outer[:_MOST_QUESTIONED]
    # Where no name stands out, an annotation would still be at one end.
    ends = [] if has_scheme else [i for i in (core[0], core[-1]) if i not in listed]
    doubtful = _odd_series(table, {i: samples[i] for i in core if i not in listed})
    if (outer or ends) and (like := Likeness(table, outer + ends, core)).usable:
        between = [i for i in used if i not in samples]
        differing = [i for i in outer if like.differs(i)]
        apart = [i for i in differing if any(i < x < core[0] or core[-1] < x < i for x in between)]
        plainly = {i for i in outer if like.empty(i) or like.derived(i)}
        plainly.update(apart if len(apart) < len(core) else ())
        # Annotations come before the samples, and blanks and pools after them.
        probably = [
            i
            for i in differing
            if has_scheme and i not in plainly and not like.close(i)
            if i < core[0] or i in apart or like.of_another_kind(i)
        ]
        if probably:
            notes.append(
                _set_aside(table, probably, "differ from the samples in both name and values")
            )
        samples = {i: x for i, x in samples.items() if i not in plainly and i not in probably}
        doubtful.update(i for i in differing if i in samples)
        doubtful.update(i for i in ends if like.differs(i))
    if doubtful:
        names = tuple(table.header[i] for i in sorted(doubtful))
        text = (
            "These columns were read as samples, but their names and values are unlike the rest: "
            f"{name_list(names)}. If they are not samples, leave them out of a sample sheet, or "
            f"name the samples' common prefix or suffix with {option('quantity')}."
        )
        either = (*names, *(samples[i] for i in doubtful))
        notes.append(NoteOnSamples("doubtful_samples", "caution", text, either))
    return samples


def _longest_run(columns: Collection[int], used: list[int]) -> list[int]:
    """The longest stretch of `columns` that no other column interrupts; of equals, the last."""
    runs = [list[int]()]
    for column in used:
        if column in columns:
            runs[-1].append(column)
        elif runs[-1]:
            runs.append([])
    return max(runs[::-1], key=len)


def _odd_series(table: Table, samples: Mapping[int, str]) -> set[int]:
    """Columns named alike that all hold another kind of number than those named otherwise."""
    for part in _SHARED_PARTS:
        series = defaultdict(list)
        for column, name in samples.items():
            series[w.series_of("".join(part.findall(name)))].append(column)
        ranked = sorted((x for x in series.items() if len(x[1]) > 1), key=lambda x: -len(x[1]))
        if len(ranked) < 2:
            continue
        (label, largest), *others = ranked[: _MOST_QUESTIONED // _ENOUGH_TO_COMPARE]
        like = Likeness(table, [i for _, own in others for i in own[:_ENOUGH_TO_COMPARE]], largest)
        odd = set()
        for other, own in others if like.usable else ():
            some = own[:_ENOUGH_TO_COMPARE]
            rests = [{part.sub("", samples[i]) for i in columns} for columns in (largest, own)]
            twins = rests[0] == rests[1] and any(map(w.group_of, rests[0]))
            if twins and all(map(like.of_another_kind, some)):
                raise InputError(
                    f"{table.name} has two kinds of column for each sample, {label!r} and "
                    f"{other!r}. Choose one, as in {option('quantity', label)}. If all are "
                    "samples, list them in a sample sheet."
                )
            if all(like.of_another_kind(i) or like.off_scale(i) for i in some):
                odd.update(own)
        if odd:
            return odd
    return set()


def check_left_out(
    table: Table,
    samples: Mapping[int, str],
    aside: list[int],
    families: list[Family],
    notes: list[Note],
) -> None:
    """Name the columns that look like samples, but were left out for their names."""
    groups = {squeezed(w.group_of(name)) for name in samples.values()}
    summaries = {
        column
        for family in families
        for column, name in family.samples.items()
        if squeezed(name) in groups or not w.is_numbered(name)
    }
    aside = [
        i
        for i in aside
        if i not in summaries and not w.only_words(table.header[i])
        if w.is_numbered(table.header[i]) or w.STATISTICS.isdisjoint(w.words_in(table.header[i]))
    ][:_MOST_QUESTIONED]
    if not aside or not (like := Likeness(table, aside, sorted(samples))).usable:
        return
    if alike := [
        i for i in aside if like.close(i) and not like.of_another_kind(i) and not like.derived(i)
    ]:
        notes.append(
            _set_aside(table, alike, "look like the samples, but are not named as they are")
        )


def _set_aside(table: Table, columns: list[int], why: str) -> Note:
    return caution(
        "doubtful_columns",
        f"These columns were not read as samples: {name_list(table.header[i] for i in columns)}. "
        f"They {why}. If they are samples, list them in a sample sheet with the others.",
    )
