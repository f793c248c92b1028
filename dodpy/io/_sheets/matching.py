"""Pairing the samples of a matrix with the rows of a sheet, by name."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from .._names import bare_name, common_suffix, contained, r_name


@dataclass(frozen=True)
class Match:
    """For each sample, the id that stands for it in the sheet, or None."""

    ids: list[str | None]
    allowances: tuple[str, ...] = ()  # what had to be overlooked
    renames: bool = False  # True if the ids are the samples' names without decorations

    @property
    def found(self) -> int:
        """How many samples have an id."""
        return sum(name is not None for name in self.ids)


def match_names(names: Sequence[str], written: Sequence[str], ids: Sequence[str]) -> Match:
    """The first way that pairs every sample, or else the way that pairs most.

    `written` are other names of the same samples, such as those of their files.
    """
    return _best(_attempts(names, written, _distinct(ids)), len(names))


def match_decorated(names: Sequence[str], written: Sequence[str], ids: Sequence[str]) -> Match:
    """Pair names of which one is whole words of the other: 'wt_1' and '[3] wt_1_S7_L001.raw'."""
    distinct = _distinct(ids)

    def attempts() -> Iterator[Match]:
        for long in (names, written):
            yield Match(contained(long, distinct), ("extra words in the matrix's names",), True)
        inner = dict(zip(contained(distinct, names), distinct, strict=True))
        yield Match([inner.get(name) for name in names], ("extra words in the sheet's names",))

    return _best(attempts(), len(names))


def _distinct(ids: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys(ids) if name]


def _best(attempts: Iterable[Match], size: int) -> Match:
    best = Match([None] * size)
    for match in attempts:
        if match.found == size:
            return match
        if match.found > best.found:
            best = match
    return best


def _attempts(names: Sequence[str], written: Sequence[str], ids: list[str]) -> Iterator[Match]:
    yield _pair(names, ids)
    yield _pair(written, ids)
    yield _pair(names, ids, bare_name, "the folders and file endings in the sheet")
    suffixed = [*_without_matrix_suffix(names, ids), *_without_sheet_suffix(names, ids)]
    complete = [match for match in suffixed if match.found == len(names)]
    if len({tuple(match.ids) for match in complete}) <= 1:  # else the suffix is ambiguous
        yield from suffixed


def _pair(
    names: Sequence[str], ids: list[str], shorten: Callable[[str], str] = str, *allowances: str
) -> Match:
    """Pair equal names, then those that R makes equal, wherever that is one to one."""
    found: list[str | None] = [None] * len(names)
    for key in (str, r_name):
        taken = set(found)
        samples, candidates = defaultdict(list), defaultdict(list)
        for index, name in enumerate(names):
            if found[index] is None:
                samples[key(name)].append(index)
        for name in ids:
            if name not in taken and (short := shorten(name)):
                candidates[key(short)].append(name)
        pairs = [k for k, own in samples.items() if len(own) == len(candidates[k]) == 1]
        for shared in pairs:
            found[samples[shared][0]] = candidates[shared][0]
        if pairs and key is r_name:
            allowances = (*allowances, "R's changes to names ('-' to '.', a leading X)")
    return Match(found, allowances)


def _without_matrix_suffix(names: Sequence[str], ids: list[str]) -> Iterator[Match]:
    common = common_suffix(names)
    for start in range(len(common)):
        suffix = common[start:]
        stems = [_stem(name, suffix) for name in names]
        if all(stems):
            yield _pair(stems, ids, str, f"the suffix {suffix!r} in the matrix")


def _without_sheet_suffix(names: Sequence[str], ids: list[str]) -> Iterator[Match]:
    # Two samples propose the suffixes, so that one missing from the sheet is still named.
    starts = [r_name(name) for name in (names[0], names[-1])]
    lengths = {
        (name, len(r_name(name)) - len(start))
        for name in ids
        for start in starts
        if r_name(name).startswith(start)
    }
    for suffix in sorted({name[-length:] for name, length in lengths if length})[:200]:
        yield _pair(
            names,
            ids,
            lambda name, end=suffix: _stem(name, end),  # type: ignore[misc]
            f"the suffix {suffix!r} in the sheet",
        )


def _stem(name: str, suffix: str) -> str:
    """`name` without `suffix`; nothing if it lacks it, or if S10 would become S1."""
    stem = name.removesuffix(suffix)
    splits_a_number = stem[-1:].isdigit() and suffix[0].isdigit()
    return "" if stem == name or splits_a_number else stem
