"""Sample names: made from paths, and changed by R."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from .._utils.text import listing

_ENDING = re.compile(
    r"(?:[._-]?(?:ReadsPerGene|Aligned(?:\.sortedByCoord|\.toTranscriptome)?)(?=\.out|$)(?:\.out)?"
    r"|\.(?:gz|bz2|xz|txt|tsv|csv|tab|out|sf|bam|sam|cram|cel|gbgout|xlsx|parquet|results|genes"
    r"|isoforms|raw|mzML|mzXML|wiff|dia|rcc|gene_abund)|[._](?:sorted|markdup|dedup|counts?|htseq(?:[-_]counts?)?|featureCounts|quant))$",
    re.IGNORECASE,
)
_ALIGNMENT = re.compile(r".+\.(?:bam|sam|cram)", re.IGNORECASE)
_RUN_FILE = re.compile(
    r".+\.(?:bam|sam|cram|cel|raw|d|mzML|mzXML|wiff|dia)(?:\.gz)?", re.IGNORECASE
)
_FOLDERS = re.compile(r"^.*[/\\](?=[^/\\]+\.[A-Za-z])|^(?:[/~]|[A-Z]:\\).*[/\\](?=.)")
# The sequencer numbers the samples itself, so its 'S7' is not the sheet's.
_ILLUMINA = re.compile(r"_S\d+_(?:L\d{3}|[RI][12]_001).*")
_MOST_TOKENS = 40
_R_WORDS = ("NA", "NULL", "NaN", "Inf", "TRUE", "FALSE", "if", "else", "for", "in", "next")


def bare_name(path: str) -> str:
    """A file's name without its folders, or the endings that pipelines add."""
    name = re.split(r"[/\\]", path)[-1]
    if name != path:
        name = name.removesuffix(".d")  # Bruker's runs; alone, 'ctl.d' is a fourth replicate
    while (shorter := _ENDING.sub("", name)) != name:
        name = shorter
    return name


def names_from_paths(paths: Sequence[str]) -> list[str]:
    """Short distinct names: those of the files, else of the folders in which they differ."""
    names = [bare_name(path) for path in paths]
    if len(set(names)) == len(names) and all(names) and names != ["quant"]:
        return names
    folders = [re.split(r"[/\\]", path)[-2::-1] for path in paths]
    for level in zip(*folders, strict=False):
        if len(set(level)) == len(paths) and all(level):
            return list(level)
    if len(paths) == 1:
        return list(paths)
    # Files of one name in different folders, beside files of other names.
    longer = ["_".join([*above[:1], name]) for above, name in zip(folders, names, strict=True)]
    return longer if len(set(longer)) == len(paths) else names


def is_run_file(name: str) -> bool:
    """Whether a name is that of an alignment, an array's scan or a mass spectrometer's run."""
    return _RUN_FILE.fullmatch(name) is not None


def are_paths(names: Sequence[str]) -> bool:
    """Whether all names are those of alignments, or of other runs' files with their folders."""
    return all(
        _ALIGNMENT.fullmatch(name) or (is_run_file(name) and without_folders(name) != name)
        for name in names
    )


def without_folders(name: str) -> str:
    """A name for a note, which may be handed on: if it is a file's path, only its last part."""
    return _FOLDERS.sub("", name)


def name_list(names: Iterable[str], most: int = 12) -> str:
    """Such names, joined."""
    return listing(map(without_folders, names), most)


def r_name(name: str) -> str:
    """What R's make.names makes of a name."""
    if name in _R_WORDS:
        return f"{name}."
    valid = re.match(r"[^\W\d_]|\.(?!\d)", name)
    return re.sub(r"[^\w.]", ".", name if valid else f"X{name}")


def common_suffix(names: Sequence[str]) -> str:
    """The longest ending that two or more names all have."""
    return os.path.commonprefix([name[::-1] for name in names])[::-1] if len(names) > 1 else ""


def loose_names(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The loose form of each name, with and without the suffix that all share."""
    loose = [loose_name(name) for name in names]
    suffix = common_suffix(loose)
    return loose, [name.removesuffix(suffix) for name in loose]


def loose_name(name: str) -> str:
    """One form for a name, its path and R's version of it: enough to recognise, not to match."""
    return r_name(bare_name(name))


def contained(long: Sequence[str], short: Iterable[str]) -> list[str | None]:
    """For each long name, the longest short one within it, wherever that is one to one."""
    by_tokens = defaultdict(list)
    for name in short:
        if not re.fullmatch(r"\d{1,2}", name):  # a replicate's number is in many a name
            by_tokens[_tokens(name)].append(name)
    lengths = sorted({len(tokens) for tokens in by_tokens if tokens}, reverse=True)
    found: list[str | None] = []
    for name in long:
        tokens = _tokens(_ILLUMINA.sub("_", name))[-_MOST_TOKENS:]
        spans = (tokens[at : at + n] for n in lengths for at in range(len(tokens) - n + 1))
        inside = next((by_tokens[span] for span in spans if span in by_tokens), [])
        # Programs decorate every name. Where some are bare, 'wt_1_old' is another sample.
        if inside == [name]:
            return [None] * len(long)
        found.append(inside[0] if len(inside) == 1 else None)
    uses = Counter(found)
    return [name if uses[name] == 1 else None for name in found]


def _tokens(name: str) -> tuple[str, ...]:
    """The words of a name. Signs stay, since 'CD4+' is not 'CD4-'."""
    return tuple(re.findall(r"[^\W_]+(?:\+|-(?![^\W_]))?", name))
