"""Families of columns that repeat for each sample, such as 'S1_count' and 'S1_fpkm'."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from .._vocabulary import squeezed
from . import words as w

PLAIN = "plain"
_HEADS = w.MEASURE_WORDS | w.SECONDARY | w.STATISTICS
_TELLING = _HEADS - w.AMBIGUOUS
_AVERAGES = {"mean", "average", "avg", "ave", "median"}
_BEFORE_NAME = re.compile(r"^(?:[\s._:)\]-]|\[%\]|\[\d+\] )+")
_AFTER_NAME = re.compile(r"(?:[\s._:(\[-]|: Sample){1,9}$")
# A family this much smaller than the largest holds summaries, or the samples of a side experiment.
_NEARLY_ALL = 0.75
_MOST_TOKENS = 40


@dataclass
class Family:
    """One quantity, and the sample's name in each of its columns."""

    label: str
    words: tuple[str, ...]
    samples: dict[int, str] = field(default_factory=dict)

    @property
    def is_measure(self) -> bool:
        """Whether it holds levels, as opposed to ratios, numbers of peptides or statistics."""
        words = set(self.words)
        others = w.SECONDARY | w.STATISTICS - _AVERAGES | {"sd", "cv", "se", "sem", "error"}
        # 'Abundances Count' tells how many went into each.
        tally = words & w.COUNTS and words & {"abundance", "intensity"}
        return bool(words & w.MEASURE_WORDS and not words & others and not tally)

    def shares_samples(self, names: Collection[str]) -> bool:
        """Whether at least half of its samples are among `names`."""
        known = set(map(squeezed, names))
        shared = sum(squeezed(name) in known for name in self.samples.values())
        return 2 * shared >= len(self.samples) > 0


class _Split(NamedTuple):
    sample: str
    label: str
    words: tuple[str, ...]


def find_families(names: Mapping[int, str]) -> list[Family]:
    """The families among columns. A column that is in none has nothing but a name."""
    splits = {column: ways for column, name in names.items() if (ways := _splits(name))}
    families: dict[tuple[str, ...], Family] = {}
    for column, (split, *_) in splits.items():
        family = families.setdefault(split.words, Family(split.label, split.words))
        family.samples[column] = split.sample
    for family in list(families.values()):
        _return_borrowed_words(family, families, splits)
    plain = {column: name for column, name in names.items() if column not in splits}
    found = [family for family in families.values() if family.samples]
    found = [family for family in found if _is_real(family, found, plain)]
    taken = {column for family in found for column in family.samples}
    found += _companions(found, {i: name for i, name in names.items() if i not in taken})
    return found


def _splits(name: str) -> list[_Split]:
    """The ways to part a name into a sample and a quantity at one end, the longest first."""
    tokens = list(w.TOKEN.finditer(name))
    words = [w.token_words(token[0]) for token in tokens]
    lead, trail = (len(list(takewhile(bool, side))) for side in (words, words[::-1]))
    if lead == len(tokens):
        return []
    before = [
        _Split(name[tokens[n - 1].end() :], name[: tokens[n - 1].end()], sum(words[:n], ()))
        for n in range(lead, 0, -1)
    ]
    after = [
        _Split(name[: tokens[-n].start()], name[tokens[-n].start() :], sum(words[-n:], ()))
        for n in range(trail, 0, -1)
    ]
    for heads in (w.MEASURE_WORDS - w.AMBIGUOUS, _TELLING, _HEADS):
        for side in (before, after):
            if found := [split for split in side if heads.intersection(split.words)]:
                return [
                    _Split(_trimmed(sample), re.sub(r"[()]", "", label).strip(" .:"), words)
                    for sample, label, words in found
                ]
    return []


def _trimmed(sample: str) -> str:
    if sample.startswith("[") and sample.find("]") == len(sample) - 1:
        return sample[1:-1]
    return _AFTER_NAME.sub("", _BEFORE_NAME.sub("", sample))


def _return_borrowed_words(
    family: Family, families: Mapping[tuple[str, ...], Family], splits: Mapping[int, list[_Split]]
) -> None:
    """'Intensity SD_1' beside 'Intensity HFD_1' is the intensity of SD_1, and no deviation."""
    moves = {}
    for column in family.samples:
        for shorter in splits[column][1:]:
            parent = families.get(shorter.words)
            extra = Counter(family.words) - Counter(shorter.words)
            if parent and parent.samples and not _TELLING.intersection(extra):
                moves[column] = parent, shorter.sample
                break
    for column, (parent, sample) in moves.items():
        if family.shares_samples(parent.samples.values()):
            return
        parent.samples[column] = sample
        del family.samples[column]


def _is_real(family: Family, families: list[Family], plain: Mapping[int, str]) -> bool:
    """Whether the words are a quantity, and not those of samples such as 'Area_1' or 'P1_norm'."""
    numbers = all(not w.group_of(name) for name in family.samples.values())
    if _TELLING.isdisjoint(family.words):
        others = [name for x in families if x is not family for name in x.samples.values()]
        return not numbers and family.shares_samples([*plain.values(), *others])
    if numbers and len(family.words) == 1 and family.words != ("pvalue",):
        return len(w.patterned(plain)) < 2 or family.shares_samples(plain.values())
    return True


def _companions(families: list[Family], names: Mapping[int, str]) -> list[Family]:
    """Families under words that we do not know, told by the samples of one that we do."""
    anchors = [without_sums(family.samples) for family in families if family.is_measure]
    samples = {_tokens(name): name for name in max(anchors, key=len, default={}).values()}
    lengths = sorted(set(map(len, samples)) - {0}, reverse=True)
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for column, name in names.items() if samples else ():
        tokens = _tokens(_BEFORE_NAME.sub("", name))
        spans = ((n, at) for n in lengths for at in range(len(tokens) - n + 1))
        for size, at in spans:
            label = " ".join(tokens[:at] + tokens[at + size :])
            if tokens[at : at + size] in samples and re.search(r"[^\W\d_]{2}", w.group_of(label)):
                found[label][column] = samples[tokens[at : at + size]]
                break
    return [
        Family(label, (), columns)
        for label, columns in found.items()
        if len(columns) >= max(2 if w.words_in(label) else 3, len(samples) / 2)
    ]


def _tokens(name: str) -> tuple[str, ...]:
    return tuple(w.TOKEN.findall(name)[:_MOST_TOKENS])


def best_family(families: list[Family], plain: Family, listed: Collection[int]) -> Family:
    """The family to read: the one in the sheet, else the most suitable of those with most samples.

    `plain` has the columns without a quantity in their names, and `listed` those in the sheet.
    """
    named = [family for family in families if len(family.samples) > 1]
    measures = [family for family in named if family.is_measure]
    # Beside a family, a plain column is a sample only if it is named like one.
    twins = {squeezed(name) for family in named for name in family.samples.values()}
    likely = w.patterned(plain.samples) | {
        i for i, name in plain.samples.items() if i in listed or squeezed(name) in twins
    }
    sizes = {id(family): len(family.samples) for family in [*families, plain]}
    if measures or len(likely) > 1:
        # Two or three columns of a quantity, beside many plain ones, are the means of groups.
        means = all(len(x.samples) <= min(3, len(plain.samples) / 2) for x in measures)
        sizes[id(plain)] = len(plain.samples if means else likely)
        candidates = [*measures, plain]
    else:
        candidates = [plain, *(named if plain.samples else families)]
    largest = max(sizes[id(family)] for family in candidates)
    # Beside intensities, what is counted is spectra or peptides.
    spectra = any(w.INTENSITIES.intersection(family.words) for family in measures)
    return min(
        candidates,
        key=lambda family: (
            -sum(column in listed for column in family.samples),
            sizes[id(family)] < _NEARLY_ALL * largest,
            not (family.is_measure or family is plain),
            family is plain and bool(measures) and not plain.shares_samples(twins),
            spectra and not w.COUNTS.isdisjoint(family.words),
            w.preference(family.words),
        ),
    )


def family_called(wanted: str, families: list[Family], names: Mapping[int, str]) -> Family | None:
    """The family that the user means; failing that, the columns with `wanted` in their names."""
    for family in families:
        if squeezed(family.label) == squeezed(wanted):
            return family
    words = set(w.only_words(wanted))
    if fitting := [family for family in families if words and words <= set(family.words)]:
        return min(fitting, key=lambda x: (len(x.words), -len(x.samples)))
    text = re.escape(wanted)
    end = re.compile(rf"^{text}|{text}$|[\W_]{text}(?=[\W_])", re.IGNORECASE)
    samples = {i: _trimmed(end.sub("", x, count=1)) for i, x in names.items() if end.search(x)}
    samples = {column: name for column, name in samples.items() if name}
    return Family(wanted, tuple(w.words_in(wanted)), samples) if samples else None


def without_sums(samples: Mapping[int, str]) -> dict[int, str]:
    """Of isotope labels and reporter channels, keep each in each experiment, and none of the sums.

    'H' and 'exp1' are sums beside 'H exp1', and '1' is beside '1 exp1'. 'exp1___2' is the part of
    'exp1' from peptides with two modifications.
    """
    names, sums = set(samples.values()), set[str]()
    for name in names:
        if parts := re.fullmatch(r"([LMH]|\d+)[ .](.+)|(\d+)_(.+)", name):
            sums.update(parts.groups())
        if (whole := w.MULTIPLICITY.sub("", name)) != name and whole in names:
            sums.add(name)
    return {column: name for column, name in samples.items() if name not in sums}
