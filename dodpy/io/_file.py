"""One file to its contents: telling the formats apart."""

from collections.abc import Collection
from pathlib import Path

from .._notes import InputError, Note, info
from .._spelling import option
from ._contents import Contents, are_whole
from ._formats import counts
from ._formats.excel import matrix_worksheet
from ._formats.gct import is_gct, read_gct
from ._formats.geo import is_geo, read_geo
from ._formats.parquet import read_parquet
from ._formats.r_data import read_r
from ._layout.orientation import Orientation
from ._layout.wide import read_table
from ._options import Options
from ._source import kind_of, system_errors
from ._text.frame import FrameTable
from ._text.grid import Grid, read_grid
from ._text.header import from_row, is_data, matrix_header, table_below, without_comments
from ._text.table import Table


def read_file(
    path: Path, label: str, options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    """Read anything but an AnnData.

    `label` stands for the file in notes. `known` holds the sample sheet's cells as loose names.
    """
    with system_errors(path):
        kind = kind_of(path)
        if kind in ("h5ad", "zarr"):
            raise InputError(
                f"{path} is an AnnData, which is read alone. Join several with anndata.concat."
            )
        if kind in ("parquet", "R data"):
            held = read_parquet(path) if kind == "parquet" else read_r(path, options, notes)
            if isinstance(held, Contents):
                contents = _laid(held, options, notes)
            else:
                table = FrameTable(held, str(path), label, "Parquet" if kind == "parquet" else kind)
                contents = _from_table(table, options, known, notes)
        elif kind == "xlsx":
            grid = matrix_worksheet(path, label, options.worksheet, notes)
            contents = _from_grid(grid, options, known, notes)
        else:
            grid = read_grid(path, label, options.encoding, notes)
            contents = _from_grid(grid, options, known, notes)
    counts.drop_summary(contents, notes)
    if not contents.values.size:
        raise InputError(
            f"{path} has no genes: it holds only summary rows, decoys or contaminants."
        )
    return contents


def _from_grid(grid: Grid, options: Options, known: Collection[str], notes: list[Note]) -> Contents:
    if is_geo(grid) or is_gct(grid):
        read = read_geo if is_geo(grid) else read_gct
        return _of_one_quantity(read(grid, options, notes), options, notes)
    signed = grid.rows[0].startswith("# Program:featureCounts")
    grid = without_comments(grid)
    at = matrix_header(grid)
    if not is_data(grid, at, known):
        contents = _from_table(table_below(grid, at, notes, ragged=True), options, known, notes)
        if contents.format == "featureCounts" and (signed or are_whole(contents.values)):
            contents.measure = "counts"
        return contents
    single = counts.read_headerless(from_row(grid, at, notes), options, notes)
    if single is None:
        raise InputError(
            f"{grid.place(at)} holds numbers where the header should be. Add a line above it with "
            "a name for each column. If the numbers are sample names, start the line with 'gene'."
        )
    return _of_one_quantity(single, options, notes)


def _from_table(
    table: Table, options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    tool = counts.counter_of(table.header)
    if tool in (None, "featureCounts") or options.long_columns:
        return read_table(table, options, known, notes, tool)
    return _laid(counts.read_quantifier(table, str(tool), options, notes), options, notes)


def _of_one_quantity(contents: Contents, options: Options, notes: list[Note]) -> Contents:
    if options.quantity is not None:
        text = f"{option('quantity')} had no effect: this format has only one kind of value."
        notes.append(info("unused_option", text))
    return _laid(contents, options, notes)


def _laid(contents: Contents, options: Options, notes: list[Note]) -> Contents:
    """Report the orientation that a format fixes, or override it."""
    if options.samples_in == "rows":
        if not contents.named:
            raise InputError(
                f"A file of one sample has its genes in rows. Leave out {option('samples_in')}."
            )
        contents = Contents(
            contents.values.T, contents.genes, contents.samples, contents.format, "rows"
        )
    if options.samples_in == "auto":
        notes.append(info("orientation", "Samples are in columns, as always in this format."))
    else:
        notes.append(Orientation(contents.samples_in).note())
    return contents
