"""GEO's series matrix and SOFT files."""

import codecs
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.text import count
from .._annotations import annotation_frame
from .._contents import Contents
from .._options import Options
from .._source import peek, read_bytes
from .._text.cells import clean
from .._text.decode import decode_lines
from .._text.grid import Grid
from .._text.header import table_below
from .._text.numbers import read_numbers

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
_Columns = list[tuple[str, list[str]]]
# For each accession, the names and texts of its fields.
_Samples = dict[str, list[tuple[str, str]]]


def is_geo(grid: Grid) -> bool:
    """Whether a file starts as a series matrix does."""
    return any(row.startswith(("!Series_", "!Sample_", _BEGIN)) for row in grid.rows[:3])


def read_geo(grid: Grid, options: Options, notes: list[Note]) -> Contents:
    """The table of values, with the '!Sample_' lines as annotations of the samples."""
    begin, end = _marker(grid, _BEGIN), _marker(grid, _END)
    if end - begin < 3:
        raise InputError(
            f"{grid.name} is a GEO series matrix with no values, as is usual for sequencing "
            "studies. Download the counts from the series' supplementary files, and give this "
            f"file as {option('samples')}."
        )
    table = table_below(grid.part(range(begin + 1, end)), 0, notes)
    names = table.header[1:]
    if not names:
        raise InputError(f"{grid.place(begin + 1)}: the header names no sample. Download it again.")
    values = read_numbers(table, range(1, len(table.header)), options.decimal, notes)
    described = _samples(grid.part(range(begin)), names)
    if described.keys() >= set(names):
        samples = annotation_frame(names, _columns([described[name] for name in names]))
        text = f"Kept {count(samples.shape[1], 'annotation')} of the samples from GEO."
        notes.append(info("annotations", text))
    else:
        samples = annotation_frame(names, [])
        text = "Left out GEO's annotations, which describe samples that are not in the table."
        notes.append(caution("annotations", text))
    return Contents(values.T, samples, annotation_frame(table.texts(0), []), "GEO series matrix")


def geo_sheet(grid: Grid) -> _Columns:
    """The '!Sample_' lines of a series matrix, as the columns of a sample sheet."""
    return _sheet(_samples(grid), grid.name)


def is_soft(path: Path) -> bool:
    """Whether a file starts as one of GEO's SOFT files does."""
    start = peek(path, 20) if path.is_file() else b""
    return start.lstrip(codecs.BOM_UTF8).startswith((b"^DATABASE", b"^SERIES", b"^SAMPLE"))


def soft_sheet(path: Path, encoding: str | None, notes: list[Note]) -> _Columns:
    """The same from a SOFT file, which describes one sample after another."""
    wanted = re.findall(rb"(?m)(?:\^SAMPLE|^!Sample_)[^\r\n]*", read_bytes(path, text=False))
    samples: _Samples = {}
    fields: list[tuple[str, str]] = []
    for line in decode_lines(b"\n".join(wanted), str(path), path.name, encoding, notes):
        field, _, cell = map(clean, line.partition("="))
        if field == "^SAMPLE":
            samples[cell] = fields = [("geo_accession", cell)]
        elif field != "!Sample_geo_accession":
            fields.append((field.removeprefix("!Sample_"), cell))
    return _sheet(samples, str(path))


def _sheet(samples: _Samples, name: str) -> _Columns:
    if not samples:
        raise InputError(f"{name} lists no sample's accession. Download the series matrix.")
    return sorted(_columns(list(samples.values())), key=lambda x: x[0] != "geo_accession")


def _marker(grid: Grid, marker: str) -> int:
    for index, row in enumerate(grid.rows):
        if row.startswith(marker):
            return index
    raise InputError(
        f"{grid.place(-1)}, column {len(grid.cells(-1))}: the file ends without {marker}, "
        "so it is truncated. Download it again."
    )


def _samples(grid: Grid, names: Sequence[str] = ()) -> _Samples:
    """The '!Sample_' lines by sample. `names` stand in where no line has the accessions."""
    rows = [grid.cells(i) for i, row in enumerate(grid.rows) if row.startswith("!Sample_")]
    listed = next((row[1:] for row in rows if row[0] == "!Sample_geo_accession"), names)
    return {
        name: [(row[0].removeprefix("!Sample_"), row[at]) for row in rows if at < len(row)]
        for at, name in enumerate(listed, 1)
        if name
    }


def _columns(samples: list[list[tuple[str, str]]]) -> _Columns:
    """A column for each field, and for each key among the 'key: value' characteristics."""
    found: dict[str, list[list[str]]] = defaultdict(lambda: [[] for _ in samples])
    for sample, fields in enumerate(samples):
        for field, cell in fields:
            key, colon, value = cell.partition(":")
            # A sample that lacks one characteristic has its later ones on other lines.
            if field.startswith("characteristics") and colon:
                channel = "" if field.endswith("ch1") else field.removeprefix("characteristics")
                found[key.strip() + channel][sample].append(value.strip())
            elif cell:
                found[field][sample].append(cell)
    return [(key, ["; ".join(parts) for parts in cells]) for key, cells in found.items()]
