"""Which files of a folder are the samples."""

import re
from collections.abc import Collection
from pathlib import Path

from .._notes import InputError
from .._utils.text import count, listing
from ._formats.counts import counter_of
from ._names import common_suffix
from ._source import peek, system_errors
from ._text.cells import is_number_like
from ._text.decode import wide_encoding
from ._text.grid import split_lines

# Where a folder has several kinds, the first wins: STAR's logs, for one, have two columns too.
_KINDS = ("STAR", "salmon", "kallisto", "RSEM", "featureCounts", "pairs")
_SIDE_FILES = re.compile(r".*\.(?:summary|log|md5|jcounts)|.*Log\.\w*\.?out|(?i:readme|md5sum).*")
# Of two files that a program writes for one sample, the second is passed over.
_TWINS = (("quant.sf", "quant.genes.sf"), (".genes.results", ".isoforms.results"))


def sample_files(folder: Path, leave: Collection[Path], notes: list[str]) -> list[Path]:
    """The per-sample files in a folder or, failing that, one level down. `leave` are sheets."""
    with system_errors(folder):
        inside = _entries(folder)
        left = {path.resolve() for path in leave}
        top = [path for path in inside if not path.is_dir() and path.resolve() not in left]
        files, kinds = top, {path: _kind(path) for path in top}
        if sum(kind in _KINDS for kind in kinds.values()) < 2:
            below = [x for sub in inside if sub.is_dir() for x in _entries(sub) if not x.is_dir()]
            files, kinds = top + below, kinds | {path: _kind(path) for path in below}
    best = next((kind for kind in _KINDS if kind in kinds.values()), None)
    if best == "pairs" and list(kinds.values()).count(best) == 1:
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
    others = [path.relative_to(folder) for path in files if path not in chosen]
    if others:
        notes.append(f"Passed over {count(len(others), 'other file')}: {listing(others)}.")
    return [path for path in files if path in chosen]


def _entries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def _is_twin(path: Path, files: Collection[Path]) -> bool:
    return any(
        path.name.endswith(second) and path.with_name(path.name.replace(second, first)) in files
        for first, second in _TWINS
    )


def _kind(path: Path) -> str:
    """One of _KINDS, 'broken' or 'other', from the start of the file alone."""
    if _SIDE_FILES.fullmatch(path.name):
        return "other"
    if "ReadsPerGene.out" in path.name:
        return "STAR"
    start = peek(path) if path.is_file() else b""
    text = start.decode(wide_encoding(start) or "utf-8-sig", "replace")
    try:
        grid = split_lines(text.splitlines()[:60], path, numbers=True)
    except ValueError:
        return "broken"
    rows = [row.rstrip().split("\t") for row in grid.rows if not row.startswith("#")]
    if len(rows) < 2:
        return "broken"
    if rows[0][0].startswith("N_unmapped") and len(rows[0]) == 4:
        return "STAR"
    pairs = sum(
        len(row) in (2, 3) and is_number_like(row[-1]) and not any(map(is_number_like, row[1:-1]))
        for row in rows
    )
    sheet = rows[0][0].lower().startswith("sample")
    return counter_of(rows[0]) or ("pairs" if 2 * pairs >= len(rows) and not sheet else "other")
