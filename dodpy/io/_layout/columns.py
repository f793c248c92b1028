"""Which columns of numbers are samples, in a table with genes in rows."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.text import count, listing
from .. import _vocabulary as vocabulary
from .._names import contained, is_run_file, loose_name, r_name
from .._text.table import Table
from . import words as w
from .doubts import check_left_out, questioned
from .families import PLAIN, Family, best_family, family_called, find_families, without_sums

# Test statistics, which are also letters that might name samples.
_LETTERS = ("t", "B", "F", "LR", "z")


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
    letters = [i for i, name in names.items() if len(name) == 1 or name in _LETTERS]
    tested = any("pvalue" in w.only_words(header[i]) for i in numeric)
    if tested and all(names[i] in _LETTERS and i not in listed for i in letters):
        names = {i: name for i, name in names.items() if i not in letters}
    every = find_families(names | {i: header[i] for i in text})
    families = [x for x in every if 2 * sum(i in names for i in x.samples) > len(x.samples)]
    members = {column for family in families for column in family.samples}
    loose = {i: name for i, name in names.items() if i not in members}
    within = _listed_within(loose, known)
    plain, described = _plain(loose, listed_or_control | within)

    if quantity is None:
        in_full = {i for i in listed if r_name(header[i]) in known}
        family = best_family([*families, described], plain, in_full or listed)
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
    listed |= within | _listed_within(samples, known)
    samples = questioned(table, samples, listed, sorted({*numeric, *text} - unused), notes)
    if quantity is None:
        check_left_out(table, samples, aside, families, notes)
    if others or quantity:
        notes.append(_choice_note(family, len(samples), others, asked=quantity is not None))
    chosen = Family(family.label, family.words, dict(sorted(samples.items())))
    return Choice(chosen, unused, among_several=bool(others or quantity))


def _listed_within(names: Mapping[int, str], known: Collection[str]) -> set[int]:
    """The columns that the sheet lists by a part of their names: 'blank' for 'x_blank.mzML'."""
    loose = [loose_name(name) for name in names.values()] if known else []
    found = zip(names, loose, contained(loose, known), strict=False)
    return {column for column, name, inner in found if inner or name in known}


def _plain(names: Mapping[int, str], sure: Collection[int]) -> tuple[Family, Family]:
    """Of columns in no family, those that may be samples, and those named like annotations."""
    words = {i: w.words_in(name) for i, name in names.items() if i not in sure}
    statistics = {i for i, found in words.items() if found & w.STATISTICS}
    doubtful = {
        i for i, found in words.items() if found & (w.DESCRIPTORS | w.SECONDARY)
    } - statistics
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
        f"{text}, and left out {listing(map(repr, others), 8)}. To use one of those, name it, as "
        f"in {option('quantity', others[0])}.",
    )
