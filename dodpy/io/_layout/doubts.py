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
_MOST_TWINS, _MOST_QUANTITIES = 3000, 6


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
    unlisted = {i: samples[i] for i in core if i not in listed}
    doubtful = _odd_twins(table, unlisted) | _odd_series(table, unlisted)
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
        # 'WT' beside 'WT_1' is likely the group's mean, but beside 'WT.1' a name that R repeated.
        groups = {w.group_of(samples[i]) for i in core if re.search(r"[^.\d]0?1$", samples[i])}
        probably += [i for i in outer if samples[i] in groups and i not in {*plainly, *probably}]
        if probably:
            notes.append(_set_aside(table, probably, "look like annotations or summaries"))
        samples = {i: x for i, x in samples.items() if i not in plainly and i not in probably}
        doubtful.update(i for i in differing if i in samples)
        doubtful.update(i for i in ends if like.differs(i))
    if doubtful:
        names = tuple(table.header[i] for i in sorted(doubtful))
        text = (
            "These columns were read as samples, but their names and values set them apart: "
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


def _odd_twins(table: Table, samples: Mapping[int, str]) -> set[int]:
    """Columns that repeat others' names but for one word, and seem to be their second quantity.

    'S1_foo' and 'S1_bar' may be two quantities, or a donor's two tissues. The values tell.
    """
    variants: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for column, name in list(samples.items())[:_MOST_TWINS]:
        tokens = tuple(w.TOKEN.findall(name)[:_MOST_QUESTIONED])
        variants[tokens][""] = column
        for at, token in enumerate(tokens):
            if len(token) > 1 and token.isalpha():
                variants[tokens[:at] + tokens[at + 1 :]][token] = column
    twins = defaultdict(list)
    for rest, own in variants.items():
        if w.group_of("_".join(rest)):  # else they are the replicates of groups
            first, *others = list(own)[:_MOST_QUANTITIES]
            for other in others:
                twins[first, other].append((own[first], own[other]))
    odd = set[int]()
    for labels, pairs in sorted(twins.items(), key=lambda x: -len(x[1]))[:_MOST_QUANTITIES]:
        # A quantity is given for every sample, so its columns are a good share of all.
        if len(pairs) < max(_ENOUGH_TO_COMPARE, min(len(samples), _MOST_TWINS) / _MOST_QUANTITIES):
            break
        left, right = map(list, zip(*pairs[: 2 * _ENOUGH_TO_COMPARE], strict=True))
        if not (like := Likeness(table, right, left)).usable:
            break
        if all(labels) and all(map(like.of_another_kind, right)):
            raise InputError(
                f"{table.name} has two kinds of column for each sample, {labels[0]!r} and "
                f"{labels[1]!r}. Choose one, as in {option('quantity', labels[0])}. If all are "
                "samples, list them in a sample sheet."
            )
        if all(map(like.differs, right)) or like.same_samples(left, right):
            odd.update(column for _, column in pairs)
    return odd


def _odd_series(table: Table, samples: Mapping[int, str]) -> set[int]:
    """Columns numbered in a series that all hold another kind of number than the longest series."""
    series = defaultdict(list)
    for column, name in samples.items():
        series[w.series_of(name)].append(column)
    ranked = sorted((own for own in series.values() if len(own) > 1), key=len, reverse=True)
    if len(ranked) < 2:
        return set()
    largest, *others = ranked[: _MOST_QUESTIONED // _ENOUGH_TO_COMPARE]
    like = Likeness(table, [i for own in others for i in own[:_ENOUGH_TO_COMPARE]], largest)
    return {
        column
        for own in (others if like.usable else ())
        if all(like.of_another_kind(i) or like.off_scale(i) for i in own[:_ENOUGH_TO_COMPARE])
        for column in own
    }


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
