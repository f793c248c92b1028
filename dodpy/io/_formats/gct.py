"""GCT 1.2 and 1.3."""

import re

import numpy as np

from ..._notes import InputError, Note, info
from ..._utils.text import count
from .._annotations import annotation_frame
from .._contents import Contents
from .._options import Options
from .._text.grid import Grid
from .._text.numbers import read_numbers
from .._text.table import regular_table

_MISSING = -666


def is_gct(grid: Grid) -> bool:
    """Whether a file starts with a GCT version."""
    return re.fullmatch(r"#1\.[23]\s*", grid.rows[0]) is not None


def read_gct(grid: Grid, options: Options, notes: list[Note]) -> Contents:
    """The values and annotations, checked against the sizes that the second line declares."""
    height, width, gene_fields, sample_fields = _sizes(grid)
    header, first = grid.rows[2].rstrip().split("\t"), 1 + gene_fields
    if len(header) != first + width:
        raise InputError(
            f"{grid.place(2)}: the header names {count(max(len(header) - first, 0), 'sample')}, "
            f"but {grid.unit} {grid.lines[1]} declares {width:,}. Correct one of them."
        )
    header = grid.cells(2)[: len(header)]
    below = range(3, len(grid.rows))
    regular_table(header, grid.part(below))
    if len(below) - sample_fields != height:
        raise InputError(
            f"{grid.place(-1)}: the file ends after {count(len(below) - sample_fields, 'row')} of "
            f"values, but {grid.unit} {grid.lines[1]} declares {height:,}. It is truncated or was "
            "edited: download it again, or correct that number."
        )
    table = regular_table(header, grid.part(below[sample_fields:]))
    values = read_numbers(table, range(first, len(header)), options.decimal, notes)
    if (marked := values == _MISSING).any():
        values[marked] = np.nan
        text = f"Took GCT's {_MISSING} for missing, in {count(int(marked.sum()), 'cell')}."
        notes.append(info("missing_values", text))
    described = [grid.cells(row) for row in below[:sample_fields]]
    samples = [(row[0], _blanked(row[first : len(header)])) for row in described]
    genes = [(header[column], _blanked(table.texts(column))) for column in range(1, first)]
    ids = table.texts(0)
    # GTEx and many others keep the gene symbol under 'Description'.
    if genes and genes[0][0].lower() == "description" and _are_symbols(genes[0][1]):
        genes.append(("gene_name", genes[0][1]))
    return Contents(
        values.T,
        annotation_frame(header[first:], samples),
        annotation_frame(ids, genes),
        f"GCT {grid.rows[0][1:4]}",
    )


def _sizes(grid: Grid) -> list[int]:
    """Rows, columns, annotations of the rows and annotations of the columns."""
    sizes = grid.rows[1].split() if len(grid.rows) > 2 else []
    if grid.rows[0].startswith("#1.2"):
        sizes = [*sizes, "1", "0"]
    if len(sizes) == 2:
        sizes = [*sizes, "0", "0"]
    if (
        len(sizes) != 4
        or not all(x.isdecimal() and len(x) < 12 for x in sizes)
        or 0 in map(int, sizes[:2])
    ):
        raise InputError(
            f"{grid.name}, {grid.unit} {grid.lines[0] + 1}: a GCT file gives its numbers of rows "
            "and columns here, above a header and values. It is truncated or damaged."
        )
    return [int(size) for size in sizes]


def _blanked(cells: list[str]) -> list[str]:
    return ["" if cell in (str(_MISSING), "na") else cell for cell in cells]


def _are_symbols(cells: list[str]) -> bool:
    return len(set(cells)) > len(cells) / 2 and not any(" " in cell for cell in cells)
