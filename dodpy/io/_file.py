"""One file to a matrix: telling the formats apart."""

from collections.abc import Collection
from pathlib import Path

from .._notes import InputError
from ._contents import Contents, are_whole
from ._formats import counts
from ._formats.excel import matrix_worksheet
from ._formats.gct import is_gct, read_gct
from ._formats.geo import is_geo, read_geo
from ._formats.maxquant import is_maxquant, read_maxquant
from ._formats.parquet import FrameTable, read_parquet
from ._layout.orientation import orientation_note
from ._layout.plain import read_plain
from ._options import Options
from ._source import kind_of, system_errors
from ._text.grid import Grid, read_grid
from ._text.header import from_row, is_data, matrix_header, table_below, without_comments
from ._text.table import Table


def read_file(path: Path, options: Options, known: Collection[str], notes: list[str]) -> Contents:
    """Read anything but .h5ad. `known` holds the cells of the sample sheet as loose names."""
    with system_errors(path):
        kind = kind_of(path)
        if kind == "h5ad":
            raise InputError(
                f"{path} is an .h5ad file, which is read alone. Join several with anndata.concat."
            )
        if kind == "parquet":
            matrix = _from_table(FrameTable(read_parquet(path), str(path)), options, known, notes)
        elif kind == "xlsx":
            grid = matrix_worksheet(path, options.worksheet, notes)
            matrix = _from_grid(grid, options, known, notes)
        else:
            matrix = _from_grid(read_grid(path, options.encoding, notes), options, known, notes)
    counts.drop_summary(matrix, notes)
    if not matrix.values.size:
        raise InputError(f"{path} has no genes left once those that are not real are dropped.")
    return matrix


def _from_grid(grid: Grid, options: Options, known: Collection[str], notes: list[str]) -> Contents:
    if is_geo(grid):
        return _laid(read_geo(grid, options, notes), options, notes)
    if is_gct(grid):
        return _laid(read_gct(grid, options, notes), options, notes)
    signed = grid.rows[0].startswith("# Program:featureCounts")
    grid = without_comments(grid)
    at = matrix_header(grid)
    if not is_data(grid, at, known):
        matrix = _from_table(table_below(grid, at, notes), options, known, notes)
        if matrix.format == "featureCounts" and (signed or are_whole(matrix.values)):
            matrix.measure = "counts"
        return matrix
    single = counts.read_headerless(from_row(grid, at, notes), options, notes)
    if single is None:
        raise InputError(
            f"{grid.place(at)} holds numbers where the header should be. Add a line above it with "
            "a name for each column. If the numbers are sample names, start the line with 'gene'."
        )
    return _laid(single, options, notes)


def _from_table(
    table: Table, options: Options, known: Collection[str], notes: list[str]
) -> Contents:
    if is_maxquant(table.header):
        return _laid(read_maxquant(table, options, notes), options, notes)
    tool = counts.counter_of(table.header)
    if tool in (None, "featureCounts"):
        return read_plain(table, options, known, notes, tool)
    return _laid(counts.read_quantifier(table, str(tool), options, notes), options, notes)


def _laid(matrix: Contents, options: Options, notes: list[str]) -> Contents:
    """Report the orientation that a format fixes, or override it."""
    if options.samples_in == "rows":
        if not matrix.named:
            raise InputError(
                "A file of one sample has its genes in rows. Leave out samples_in (--samples-in)."
            )
        matrix = Contents(matrix.values.T, matrix.genes, matrix.samples, matrix.format, "rows")
    if options.samples_in == "auto":
        notes.append("Samples are in columns, as always in this format.")
    else:
        notes.append(orientation_note(matrix.samples_in, None))
    return matrix
