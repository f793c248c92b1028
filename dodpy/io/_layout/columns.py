"""Which columns of numbers are samples, in a table with genes in rows.

Names decide. Values are consulted only about a column whose name sets it apart, since an outlier
also looks unlike the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.provenance import NoteOnSamples
from ..._utils.text import count, listing
from .. import _vocabulary as vocabulary
from .._names import is_run_file, loose_name, name_list
from .._text.table import Table
from . import words as w
from .families import PLAIN, Family, best_family, family_called, find_families, without_sums
from .likeness import Likeness

_MOST_QUESTIONED = 60


@dataclass
class Choice:
    """The samples' columns and names. Any other column annotates the genes, or is `unused`."""

    family: Family
    unused: set[int]
    """The other quantities of the same samples."""
    among_several: bool


def is_annotation(name: str) -> bool:
    """Whether a name is surely no sample's: 'Length', 'padj', 'Combined Spectral Count'."""
    telling = (w.MEASURE_WORDS - w.AMBIGUOUS) | w.SECONDARY | w.STATISTICS
    exact = vocabulary.named(vocabulary.GENE_ANNOTATION, name)
    return exact or not telling.isdisjoint(w.only_words(name))


def choose_samples(
    table: Table,
    numeric: list[int],
    text: list[int],
    quantity: str | None,
    known: Collection[str],
    notes: list[Note],
) -> Choice:
    """Pick the samples among the `numeric` columns. `known` are the sheet's loose names."""
    header = table.header
    # A sheet may show that a sample is really called 'Start' or 'Total'.
    listed = {i for i in numeric if loose_name(header[i]) in known} if known else set()
    if any(header[i].lower() == "neg" for i in numeric):  # controls, and not a position
        listed_or_control = listed | {i for i in numeric if header[i].lower() == "pos"}
    else:
        listed_or_control = listed
    names = {
        i: header[i] for i in numeric if i in listed_or_control or not is_annotation(header[i])
    }
    every = find_families(names | {i: header[i] for i in text})
    families = [x for x in every if 2 * sum(i in names for i in x.samples) > len(x.samples)]
    members = {column for family in families for column in family.samples}
    plain, described = _plain(
        {i: x for i, x in names.items() if i not in members}, listed_or_control
    )

    if quantity is None:
        family = best_family([*families, described], plain, listed)
    else:
        family = _asked_for(quantity, [*families, plain], names, table)
    samples = {i: name for i, name in family.samples.items() if i in names}
    if family.is_measure:
        samples = without_sums(samples)
    repeated = [
        x
        for x in [*every, plain]
        if x is not family and len(x.samples) > 1 and x.shares_samples(family.samples.values())
    ]
    unused = {i for x in [*repeated, family] for i in x.samples if x is not plain} - set(samples)
    if plain in repeated:
        unused |= {i for i, name in plain.samples.items() if name in samples.values()}
    rivals = [x for x in families if x is not family and x.is_measure and len(x.samples) > 1]
    others = list(dict.fromkeys(x.label for x in rivals + repeated if set(x.samples) & set(names)))
    if quantity is None:
        samples |= {i: header[i] for i in listed - unused - set(samples)}
    aside = [i for i in names if i not in samples and i not in unused]
    samples = _questioned(table, samples, listed, sorted({*numeric, *text} - unused), notes)
    if quantity is None:
        _check_left_out(table, samples, _unexplained(aside, families, samples), notes)
    if others or quantity:
        notes.append(_choice_note(family, len(samples), others, asked=quantity is not None))
    chosen = Family(family.label, family.words, dict(sorted(samples.items())))
    return Choice(chosen, unused, among_several=bool(others or quantity))


def _plain(names: Mapping[int, str], sure: Collection[int]) -> tuple[Family, Family]:
    """Of columns in no family, those that may be samples, and those named like annotations."""
    words = {i: w.words_in(name) for i, name in names.items() if i not in sure}
    statistics = {i for i, found in words.items() if found & (w.STATISTICS | w.SECONDARY)}
    doubtful = {i for i, found in words.items() if found & w.DESCRIPTORS} - statistics
    rest = {i: name for i, name in names.items() if i not in statistics}
    # 'SD_1' beside 'SD_2' is a sample, but 'WT_SD' beside 'WT_1' and 'WT_2' is their deviation.
    groups = Counter(w.group_of(name) for name in rest.values() if w.group_of(name) != name)
    summaries = {i for i in doubtful if groups[_without_words(names[i])] > 1}
    described = statistics | summaries | (doubtful - w.patterned(rest))
    if 2 * sum(map(is_run_file, names.values())) > len(names):
        described = {i for i in words if not is_run_file(names[i])} & (
            described | (set(names) - w.patterned(names))
        )
    return (
        Family(PLAIN, (), {i: name for i, name in names.items() if i not in described}),
        Family("described", (), {i: names[i] for i in sorted(described)}),
    )


def _without_words(name: str) -> str:
    return w.TOKEN.sub(lambda token: "" if w.token_words(token[0]) else token[0], name).strip(
        " _.-()"
    )


def _asked_for(
    quantity: str, families: list[Family], names: Mapping[int, str], table: Table
) -> Family:
    families = [family for family in families if family.samples]
    family = family_called(quantity, families, names)
    if family is None:
        raise InputError(
            f"{table.name} has no columns of {quantity!r}. For {option('quantity')}, choose among "
            f"{listing((repr(family.label) for family in families), 12) or 'the columns'}, or give "
            "the text in which the names of the samples' columns begin or end."
        )
    return family


def _choice_note(family: Family, size: int, others: list[str], *, asked: bool) -> Note:
    text = f"Took the samples from {count(size, 'column')} of {family.label!r}"
    if family.label == PLAIN:
        text = f"Took the samples from the {count(size, 'column')} with no quantity in the name"
    if asked:
        return info("quantity", f"{text}, as asked.")
    return info(
        "quantity",
        f"{text}, and left out {listing(map(repr, others), 8)}. To use another, pass for instance "
        f"{option('quantity', others[0])}.",
    )


def _questioned(
    table: Table,
    samples: dict[int, str],
    listed: Collection[int],
    used: list[int],
    notes: list[Note],
) -> dict[int, str]:
    """The samples without the columns that name, place and values together show to be none."""
    regular = w.patterned(samples) | set(listed) & set(samples)
    has_scheme = 2 * len(regular) > len(samples)
    ordered = sorted(samples)
    core = sorted(regular) if has_scheme else _longest_run(ordered, used)
    if len(ordered) < 4 or len(core) < 2:
        return samples
    series = defaultdict(list)
    for column in core:
        series[w.series_of(samples[column])].append(column)
    largest = max(series.values(), key=len)
    outer = [i for i in ordered if not core[0] <= i <= core[-1]]
    ends = [] if has_scheme else [i for i in (core[0], core[-1]) if i not in listed]
    groups = [own[:3] for own in series.values() if len(own) > 1 and own is not largest]
    outer, groups = outer[:_MOST_QUESTIONED], groups[: _MOST_QUESTIONED // 3]
    if not (outer or ends or groups):
        return samples
    references = largest if len(largest) > 2 and len(core) > _MOST_QUESTIONED // 3 else core
    like = Likeness(table, [*outer, *ends, *sum(groups, [])], references)
    if not like.usable:
        return samples

    def differs(column: int) -> bool:
        return like.of_another_kind(column) or like.off_scale(column) or like.unrelated(column)

    between = [i for i in used if i not in samples]
    apart = {i for i in outer if any(i < x < core[0] or core[-1] < x < i for x in between)}
    plainly = {i for i in outer if like.derived(i) or (i in apart and differs(i))}
    probably = [
        i
        for i in outer
        if i not in plainly and has_scheme and like.of_another_kind(i) and not like.close(i)
    ]
    kept = {i: name for i, name in samples.items() if i not in plainly and i not in probably}
    doubtful = [i for i in outer + ends if i in kept and differs(i)]
    if groups and len(largest) > 1:
        like = Likeness(table, sum(groups, []), largest)
        for group in groups:
            if all(like.of_another_kind(i) or like.off_scale(i) for i in group):
                doubtful += series[w.series_of(samples[group[0]])]
    if probably:
        notes.append(_set_aside(table, probably, "differ from the samples in both name and values"))
    if doubtful:
        names = tuple(table.header[i] for i in sorted(set(doubtful)))
        text = (
            f"These columns were read as samples, but their names and values are unlike the rest: "
            f"{name_list(names)}. If they are not samples, leave them out of a sample sheet, or "
            f"name the samples' common prefix or suffix with {option('quantity')}."
        )
        notes.append(NoteOnSamples("doubtful_samples", "caution", text, names))
    return kept


def _longest_run(columns: list[int], used: list[int]) -> list[int]:
    """The longest stretch of `columns` that no other column interrupts."""
    wanted, runs = set(columns), [list[int]()]
    for column in used:
        if column in wanted:
            runs[-1].append(column)
        elif runs[-1]:
            runs.append([])
    return max(runs, key=len)


def _unexplained(aside: list[int], families: list[Family], samples: Mapping[int, str]) -> list[int]:
    """The columns left out that are neither statistics nor summaries of a group of samples."""
    groups = {vocabulary.squeezed(w.group_of(name)) for name in samples.values()}
    explained = {
        column
        for family in families
        for column, name in family.samples.items()
        if not family.is_measure or vocabulary.squeezed(name) in groups or name == w.series_of(name)
    }
    return [column for column in aside if column not in explained]


def _check_left_out(
    table: Table, samples: Mapping[int, str], aside: list[int], notes: list[Note]
) -> None:
    aside = [i for i in aside if w.STATISTICS.isdisjoint(w.words_in(table.header[i]))]
    if not aside or not samples:
        return
    aside = aside[:_MOST_QUESTIONED]
    like = Likeness(table, aside, sorted(samples))
    alike = [
        i
        for i in aside
        if like.usable and like.close(i) and not like.of_another_kind(i) and not like.derived(i)
    ]
    if alike:
        notes.append(
            _set_aside(table, alike, "are not named as the samples are, but look like them")
        )


def _set_aside(table: Table, columns: list[int], why: str) -> Note:
    return caution(
        "doubtful_columns",
        f"These columns were not read as samples: {name_list(table.header[i] for i in columns)}. "
        f"They {why}. If they are samples, list them in a sample sheet with the others.",
    )
