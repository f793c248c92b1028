"""Which files of a folder are the samples."""

import re
from collections.abc import Collection
from pathlib import Path

from .._notes import InputError, Note, info
from .._utils.text import count, listing
from ._formats.counts import MOST_HTSEQ_COLUMNS, counter_of
from ._formats.tenx import companions, is_10x
from ._layout.columns import is_annotation
from ._layout.words import MEASURE_WORDS, only_words
from ._names import common_suffix
from ._source import kind_of, peek, system_errors
from ._text.cells import is_number_like
from ._text.decode import wide_encoding
from ._text.grid import split_lines

# Where a folder has several kinds, the first wins: STAR's logs, for one, have two columns too.
_KINDS = ("10x", "STAR", "salmon", "kallisto", "RSEM", "featureCounts", "pairs", "quantities")
_SIDE_FILES = re.compile(
    r".*\.(?:summary|log|md5|jcounts)|.*Log\.\w*\.?out|(?i:readme|md5sum).*|bs_abundance_\d+\..*"
)
_PACKING = re.compile(r"\.(?:gz|bz2|xz)$")
# Of two files that a program writes for one sample, the second is passed over.
_TWINS = (
    ("quant.sf", "quant.genes.sf"),
    (".genes.results", ".isoforms.results"),
    ("filtered_feature_bc", "raw_feature_bc"),
    ("filtered/matrix.mtx", "raw/matrix.mtx"),
    ("_bc_matrix/matrix.mtx", "_bc_matrix.h5"),
)
# Cell Ranger keeps each sample's matrix further down than other programs do.
_CELL_RANGER = ("*/*/*matrix.mtx*", "*/outs/*_bc_matrix.h5", "*/outs/*/matrix.mtx*")


def sample_files(folder: Path, leave: Collection[Path], notes: list[Note]) -> list[Path]:
    """The per-sample files in a folder or, failing that, one level down. `leave` are sheets."""
    with system_errors(folder):
        if kind_of(folder) == "zarr":
            return [folder]
        inside = _entries(folder)
        left = {path.resolve() for path in leave}
        top = [path for path in inside if not path.is_dir() and path.resolve() not in left]
        kinds = {path: _kind(path) for path in top}
        below = (x for sub in inside if sub.is_dir() for x in _entries(sub) if not x.is_dir())
        deeper = (x for pattern in _CELL_RANGER for x in sorted(folder.glob(pattern)))
        for more in (below, deeper):
            if "10x" not in kinds.values() and sum(x in _KINDS for x in kinds.values()) < 2:
                kinds |= {path: _kind(path) for path in more}
    files = list(kinds)
    best = next((kind for kind in _KINDS if kind in kinds.values()), None)
    if best in ("pairs", "quantities") and list(kinds.values()).count(best) == 1:
        best = None  # alone, it may as well be a table of gene lengths
    if best is None:
        if len(top) == 1:
            return top
        raise InputError(
            f"{folder} has no per-sample files of counts"
            + (f" among {listing(path.name for path in top)}" if top else "")
            + ". Give the path of the matrix itself, or list the files."
        )
    members = [path for path in files if kinds[path] == best and not _is_twin(path, kinds)]
    # An empty or broken file named like the others is a sample, and must not vanish unseen.
    ending = common_suffix([path.name for path in members])
    ending = ending[ending.find(".") :] if "." in ending else ""
    broken = [x for x in files if ending and kinds[x] == "broken" and x.name.endswith(ending)]
    chosen = {*members, *broken}
    used = chosen.union(*map(companions, chosen))
    others = [path.relative_to(folder) for path in files if path not in used]
    if others:
        notes.append(
            info("other_files", f"Skipped {count(len(others), 'other file')}: {listing(others)}.")
        )
    return [path for path in files if path in chosen]


def _entries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def _is_twin(path: Path, files: Collection[Path]) -> bool:
    name = _PACKING.sub("", path.as_posix())
    return any(
        Path(first.join(name.rsplit(second, 1)) + packing) in files
        for first, second in _TWINS
        if second in name
        for packing in ("", ".gz", path.suffix)
    )


def _kind(path: Path) -> str:
    """One of _KINDS, 'broken' or 'other', from the start of the file alone."""
    if _SIDE_FILES.fullmatch(path.name):
        return "other"
    if is_10x(path):
        return "10x"
    if "ReadsPerGene.out" in path.name:
        return "STAR"
    start = peek(path) if path.is_file() else b""
    text = start.decode(wide_encoding(start) or "utf-8-sig", "replace")
    try:
        grid = split_lines(text.splitlines()[:60], path, path.name, numbers=True)
    except InputError:
        return "broken"
    rows = [row.rstrip().split("\t") for row in grid.rows if not row.startswith("#")]
    if len(rows) < 2:
        return "broken"
    if rows[0][0].startswith("N_unmapped") and len(rows[0]) == 4:
        return "STAR"
    if tool := counter_of(rows[0]):
        return tool
    if re.match(r"GSM\d+[_.]", path.name) and any(map(is_number_like, rows[-1][1:])):
        return "pairs"  # GEO names each sample's own file after its accession
    if rows[0][0].lower().startswith("sample"):
        return "other"
    if 2 * sum(map(_is_gene_and_count, rows)) >= len(rows) and _heads_one_value(rows[0]):
        return "pairs"
    # A table of one sample names its columns of numbers after quantities alone.
    titles = [title for title, cell in zip(*rows[:2], strict=False) if is_number_like(cell)]
    measured = any(MEASURE_WORDS.intersection(only_words(title)) for title in titles)
    return "quantities" if measured and all(map(is_annotation, titles)) else "other"


def _is_gene_and_count(row: list[str]) -> bool:
    """Whether a row is an id and a number, perhaps with a symbol and other attributes between."""
    fits = 2 <= len(row) <= MOST_HTSEQ_COLUMNS and is_number_like(row[-1])
    return fits and not any(map(is_number_like, row[1:2] if len(row) > 2 else []))


def _heads_one_value(row: list[str]) -> bool:
    """Whether a first row is no header, or one too short for a matrix."""
    return len(row) <= 3 or is_number_like(row[-1])
