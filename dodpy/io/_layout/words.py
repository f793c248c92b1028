"""The words of a column's name, and what they say about its numbers.

Programs differ in their headers, but draw on one small stock of words. 'LFQ intensity S1',
'S1.AVG_Signal' and 'Abundances (Normalized): S1' are each a sample's name and some of these.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache

from .._names import bare_name


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


COUNTS = _set("count readcount read numreads rawcount umi")
# Mass spectrometry, whose programs write 0 for what they did not see.
ZERO_IS_MISSING = _set("lfq maxlfq directlfq intensity ibaq")
INTENSITIES = ZERO_IS_MISSING | _set("quantity area height signal")
UNMARKED = _set("raw")
# What a sample's level is measured in, the most suitable first.
MEASURES = (
    _set("lfq maxlfq directlfq beta"),
    COUNTS,
    UNMARKED,
    _set("intensity abundance quantity area signal npx concentration conc expression value"),
    _set("tpm"),
    _set("fpkm rpkm cpm rpm tmm vst rlog"),
    _set("ibaq height"),
    _set("normalized normalised norm"),
)
MEASURE_WORDS = frozenset().union(*MEASURES)
# These also name samples: RAW cells, normal tissue.
AMBIGUOUS = _set("raw norm")
# Given for each sample too, but used only where there is nothing better.
SECONDARY = _set("ratio spectral spectra peptides psm psms msms coverage grouped sequences")
STATISTICS = _set(
    "pvalue fdr logfc lfc foldchange fold mean average avg ave median stdev stddev stderr "
    "variance variability deviation detection probability"
)
# These describe a gene, but may be part of a sample's name: 'SD_1', 'WT_start'.
DESCRIPTORS = _set(
    "id ids index length len width size start end stop position pos loc location distance chr "
    "chrom chromosome strand level score rank prob confidence pep evalue error ppm mass mw weight "
    "kda pi aa aas mz rt retention charge npeaks cleavages description annotation type status "
    "number num total sum min max sd se sem cv fc var std stat conf gc percent pct missing "
    "frequency freq similarity quality mzmed mzmin mzmax rtmed rtmin rtmax tstat "
    "threshold parent cov seqnames"
)
# These only qualify the others.
_QUALIFIERS = _set(
    "reporter corrected unique razor combined summed scaled expected estimated est relative rel "
    "adjusted adj base log log2 log10 change peak row pg eg fg protein proteins peptide gene genes "
    "precursor reference ref tag lo hi low high of per ms1 ms2 top3 med bead array group unshared"
)
_KNOWN = MEASURE_WORDS | SECONDARY | STATISTICS | DESCRIPTORS | _QUALIFIERS
_P_VALUE = r"(?:adj[-_. ]?)?[pq][-_. ]?(?:val(?:ue)?s?|adj(?:ust(?:ed)?)?)"
_SAME = {"intensities": "intensity", "expr": "expression", "log2fc": "logfc", "logcpm": "cpm"}
TOKEN = re.compile(rf"(?i:{_P_VALUE}|m/z|ms[/._ ]ms)(?![a-z])|[^\W_]+")
_HUMP = re.compile(r"(?i:log2|log10)|[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
# MaxQuant parts the intensity of a site by the number of modifications on its peptides.
MULTIPLICITY = re.compile(r"___\d$")
_REPLICATE = re.compile(r"[-_. ]?(?i:rep(?:licate)?|r)?[-_. ]?\d{1,3}$")


@lru_cache(maxsize=4096)
def _word(text: str) -> str | None:
    text = re.sub(r"[/._ -]", "", text.lower())
    if re.fullmatch(_P_VALUE, text):
        return "pvalue"
    text = _SAME.get(text, text)
    if text in _KNOWN:
        return text
    return text[:-1] if text.endswith("s") and text[:-1] in MEASURE_WORDS else None


@lru_cache(maxsize=4096)
def token_words(token: str) -> tuple[str, ...]:
    """The words that make up a whole token, as in 'ReferenceIntensity'; none if any is unknown."""
    if word := _word(token):
        return (word,)
    parts = _HUMP.findall(token)
    return tuple(filter(None, map(_word, parts))) if all(map(_word, parts)) else ()


def words_in(name: str) -> set[str]:
    """The known words anywhere in a name. 'A_vs_B' names a fold change."""
    tokens = TOKEN.findall(bare_name(name) if "." in name and " " not in name else name)
    found = {
        word
        for token in tokens
        if token_words(token) or not re.fullmatch(r"[A-Z]+\d+", token)  # such as SUM149
        for word in token_words(token) or filter(None, map(_word, _HUMP.findall(token)))
    }
    return found | {"fold"} if "vs" in map(str.lower, tokens[1:-1]) else found


def only_words(name: str) -> tuple[str, ...]:
    """The words of a name that has nothing else, and so names no sample."""
    words = [token_words(token) for token in TOKEN.findall(MULTIPLICITY.sub("", name))]
    return sum(words, ()) if all(words) else ()


def preference(words: Collection[str]) -> tuple[int, int]:
    """How suitable a quantity is, the smaller the better: by its measure, then by its plainness."""
    named = [rank for rank, measures in enumerate(MEASURES) if measures.intersection(words)]
    telling = [rank for rank in named if MEASURES[rank] is not UNMARKED]
    rank = min(telling, default=MEASURES.index(UNMARKED))
    # Reporter channels are the samples of a labelled run, once corrected for isotopes.
    plain = [word for word in words if word not in ("raw", "avg", "reporter", "corrected")]
    return rank, len(plain) - sum(word in words for word in ("reporter", "corrected"))


def series_of(name: str) -> str:
    """What 'WT_1' and 'WT_2' have in common."""
    return re.sub(r"\d+", "0", name)


def group_of(name: str) -> str:
    """A name without its replicate number."""
    return _REPLICATE.sub("", name)


def is_numbered(name: str) -> bool:
    """Whether a name has a number other than a log's base, or ends in a replicate's letter."""
    return re.search(r"\d|[-_. ][A-Fa-f]$", re.sub(r"(?i)log(?:2|10)", "", name)) is not None


def patterned(names: Mapping[int, str]) -> set[int]:
    """The columns that are named by one scheme with others, as samples are and annotations not.

    They are numbered alike or, where few are numbered, begin as one without a known word does.
    """

    def skeleton(name: str) -> str:
        return re.sub(r"[^\W\d_]+", "a", series_of(name))

    def start(name: str) -> str:
        first, *rest = re.split(r"[\W_]+", name)
        return first if rest else ""

    numbered = {i: name for i, name in names.items() if is_numbered(name)}
    skeletons = Counter(map(skeleton, numbered.values()))
    found = {i for i, name in numbered.items() if skeletons[skeleton(name)] > 1}
    if len(found) > min(3, len(names) / 2):
        return found
    starts = Counter(start(name) for name in names.values())
    free = {start(x) for x in names.values() if starts[start(x)] > 1 and not words_in(x)} - {""}
    return found | {i for i, name in names.items() if start(name) in free}
