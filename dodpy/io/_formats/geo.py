"""GEO's series matrix."""

from collections import defaultdict

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.text import count
from .._annotations import annotation_frame
from .._contents import Contents
from .._options import Options
from .._text.grid import Grid
from .._text.header import table_below
from .._text.numbers import read_numbers

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"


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
    samples = annotation_frame(names, _sample_columns(grid.part(range(begin)), names, notes))
    notes.append(
        info(
            "annotations", f"Kept {count(samples.shape[1], 'annotation')} of the samples from GEO."
        )
    )
    return Contents(values.T, samples, annotation_frame(table.texts(0), []), "GEO series matrix")


def geo_sheet(grid: Grid) -> list[tuple[str, list[str]]]:
    """The '!Sample_' lines as the columns of a sample sheet, with the accessions first."""
    for row, text in enumerate(grid.rows):
        if text.startswith("!Sample_geo_accession\t") and any(names := grid.cells(row)[1:]):
            columns = _sample_columns(grid, [name for name in names if name], [])
            return sorted(columns, key=lambda column: column[0] != "geo_accession")
    raise InputError(f"{grid.name} lists no sample's accession. Download it again.")


def _marker(grid: Grid, marker: str) -> int:
    for index, row in enumerate(grid.rows):
        if row.startswith(marker):
            return index
    raise InputError(
        f"{grid.place(-1)}, column {len(grid.cells(-1))}: the file ends without {marker}, "
        "so it is truncated. Download it again."
    )


def _sample_columns(grid: Grid, names: list[str], notes: list[Note]) -> list[tuple[str, list[str]]]:
    """A column for each line, and for each key among the 'key: value' characteristics."""
    rows = [grid.cells(i) for i, row in enumerate(grid.rows) if row.startswith("!Sample_")]
    listed = next((row[1:] for row in rows if row[0] == "!Sample_geo_accession"), names)
    position = {name: index for index, name in enumerate(listed, 1)}
    if not position.keys() >= set(names):
        notes.append(
            caution(
                "annotations",
                "Left out GEO's annotations, which are of other samples than the table's.",
            )
        )
        return []
    found: dict[str, list[list[str]]] = defaultdict(lambda: [[] for _ in names])
    for row in rows:
        field = row[0].removeprefix("!Sample_")
        for sample, name in enumerate(names):
            cell = "".join(row[position[name] : position[name] + 1])
            key, colon, value = cell.partition(":")
            # A sample that lacks one characteristic has its later ones on other lines.
            if field.startswith("characteristics") and colon:
                channel = "" if field.endswith("ch1") else field.removeprefix("characteristics")
                found[key.strip() + channel][sample].append(value.strip())
            elif cell:
                found[field][sample].append(cell)
    return [(key, ["; ".join(parts) for parts in cells]) for key, cells in found.items()]
