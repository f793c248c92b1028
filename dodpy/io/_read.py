"""The front door: paths in, an AnnData out."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._notes import DodpyWarning, InputError, Note, info
from .._utils import provenance
from .._utils.text import count
from ._contents import check_sample_names
from ._folder import sample_files
from ._formats.anndata import read_anndata, subset
from ._formats.tenx import is_10x, read_10x
from ._layout.orientation import Orientation
from ._merge import read_files
from ._names import are_paths, names_from_paths, without_folders
from ._options import Options
from ._sheets.attach import attach
from ._sheets.sheet import Sheet, known_names, load_sheets
from ._source import existing_path, kind_of, system_errors

if TYPE_CHECKING:
    from anndata import AnnData

# Doubts about which are the samples. A sheet that matches removes them.
_DOUBTS = ("doubtful_samples", "doubtful_orientation")
_WARNED = (*_DOUBTS, "doubtful_columns", "doubtful_genes", "not_in_sheet", "gaps_as_zeros")


def read(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    samples: str | os.PathLike[str] | pd.DataFrame | None = None,
    samples_in: str = "auto",
    sample_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    worksheet: str | None = None,
    strand: str = "auto",
    quantity: str | None = None,
    long_columns: Sequence[str] | None = None,
    r_object: str | None = None,
    backed: bool = False,
    gaps: str = "auto",
) -> "AnnData":
    """Read an expression matrix as samples x genes.

    The format is told from the content: delimited text (compressed or not), .xlsx, Parquet,
    .h5ad, zarr, .rds, .RData, featureCounts, HTSeq, STAR, salmon, kallisto, RSEM, a GEO series
    matrix, GCT, or 10x's matrices of cells. A table may be wide or long, and may hold annotations
    and several quantities.

    Parameters
    ----------
    path
        A file, a folder of per-sample files, or a list of files with the same genes.
    samples
        A sample sheet, as a path or a DataFrame. It is matched by name. Either it or the matrix
        may have further samples, which are left out.
    samples_in
        Whether the file has its samples in ``"rows"`` or ``"columns"``. ``"auto"`` goes by the
        format, then the sheet, the names and the shape.
    sample_column
        The sheet's column of sample names. By default, the one that matches the matrix.
    encoding
        The code page of a matrix or sheet that is not Unicode, such as ``"cp1251"``.
    decimal
        The decimal mark, ``"."`` or ``","``, where the numbers do not show it.
    worksheet
        The name of the worksheet with the matrix, in a workbook of several.
    strand
        Which of STAR's counts to use: ``"unstranded"``, ``"forward"`` or ``"reverse"``.
        ``"auto"`` goes by the share of counts on each strand.
    quantity
        Which values to read where each sample has several: the words that their columns share,
        such as ``"FPKM"`` or ``"LFQ intensity"``, or the name of an assay or a layer.
    long_columns
        The columns of genes, of samples and of values in a long table, where their names do not
        tell.
    r_object
        The object with the matrix in an R file of several, such as ``"study$counts"``.
    backed
        Leave the ``X`` of an .h5ad file on disk, read-only. Other formats are always loaded.
    gaps
        What an empty cell means, or a gene that one of several files lacks: ``"zero"`` or
        ``"missing"``. With ``"auto"``, empty cells are missing unless the table holds small
        counts and no 0, and all files must have the same genes.

    Returns
    -------
    AnnData
        ``X``
            int64 if all values are whole, else float64 with NaN where one is missing. An .h5ad
            file keeps its own type, sparsity and other slots.
        ``obs``
            The file's annotations of the samples, and the columns of the sheet.
        ``var``
            The file's annotations of the genes, with symbols as ``gene_name``.
        ``uns["dodpy_read"]``
            ``format_version``, ``format``, ``samples_in`` (how the file lay), ``notes`` (a
            sentence on each choice made), their ``note_codes`` and ``note_levels``, and, where
            the file tells, ``values`` (``"counts"`` or ``"intensities"``).

    Raises
    ------
    InputError
        A ``ValueError``, if a file is missing, damaged, ambiguous or too large, or the sheet does
        not match.

    Warns
    -----
    DodpyWarning
        If it is doubtful which are the samples, or the sheet leaves some out.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pandas as pd
    >>> import dodpy
    >>> sheet = pd.DataFrame({"sample": ["B", "A"], "condition": ["treated", "control"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "counts.csv")
    ...     _ = path.write_text("gene,Length,A,B\\nTP53,2512,10,12\\nMYC,2379,0,7\\n")
    ...     adata = dodpy.read(path, samples=sheet)
    >>> adata.to_df()
       TP53  MYC
    A    10    0
    B    12    7
    >>> adata.obs["condition"].tolist()
    ['control', 'treated']
    """
    options = Options(
        samples_in,
        sample_column,
        encoding,
        decimal,
        worksheet,
        strand,
        quantity,
        long_columns,
        r_object,
        gaps,
    )
    notes: list[Note] = []
    sheet = (
        samples if samples is None or isinstance(samples, pd.DataFrame) else existing_path(samples)
    )
    paths = _files(path, [sheet] if isinstance(sheet, Path) else [], notes)
    sheets = [] if sheet is None else load_sheets(sheet, options)
    more = f" and {count(len(paths) - 1, 'more file')}" if len(paths) > 1 else ""

    with system_errors(f"{paths[0]}{more}"):
        if is_10x(paths[0]):
            facts = {"format": "10x", "samples_in": "rows"}
            loaded = _Loaded(read_10x(paths, notes), [], facts, oriented=True)
        elif len(paths) == 1 and kind_of(paths[0]) in ("h5ad", "zarr"):
            loaded = _from_anndata(paths[0], options, backed, notes)
        else:
            loaded = _from_tables(paths, options, sheets, notes)
        adata = _with_sheet(loaded, f"{paths[0]}{more}", sheets, options, notes)
    source = f"{paths[0].absolute().name}{more}"
    rows = count(adata.n_obs, "cell" if loaded.facts["format"] == "10x" else "sample")
    size = f"{rows} and {count(adata.n_vars, 'gene')}"
    notes.insert(0, info(provenance.SIZE, f"Read {size} from {source} ({loaded.facts['format']})."))
    adata.uns[provenance.KEY] = provenance.record(
        adata, notes, source=source, oriented=loaded.oriented or bool(sheets), **loaded.facts
    )
    for note in notes:
        if note.code in _WARNED:
            warnings.warn(note.text, DodpyWarning, stacklevel=2)
    return adata


def sheet_as_given(
    adata: "AnnData", path: str | os.PathLike[str], **reader_options: Any
) -> tuple[pd.DataFrame, np.ndarray]:
    """The sheet that `read` attached to `adata`, as text, and each row's place in `obs` or -1."""
    record, source = adata.uns[provenance.KEY], existing_path(path)
    table, column = map(int, record["sheet_column"].split())
    sheet = load_sheets(source, Options(**reader_options))[table]
    ids = adata.obs[record["sheet_ids"]] if record["sheet_ids"] else adata.obs_names
    places = {name: place for place, name in reversed(list(enumerate(ids)))}
    frame = pd.DataFrame(sheet.columns, sheet.header, dtype=object).T
    if kind_of(source) != "text":
        frame = frame.replace({"True": "TRUE", "False": "FALSE"})
    return frame, np.array([places.get(name, -1) for name in sheet.columns[column]])


@dataclass
class _Loaded:
    """The data before a sheet is put beside it."""

    adata: "AnnData"
    aliases: list[list[str]]
    facts: dict[str, str]
    oriented: bool


def _files(path: object, sheets: list[Path], notes: list[Note]) -> list[Path]:
    one = isinstance(path, str | bytes | pd.DataFrame) or not isinstance(path, Iterable)
    given = [existing_path(item) for item in ([path] if one else path)]  # type: ignore[attr-defined]
    if not given:
        raise InputError("The list of files is empty. Check the pattern that made it.")
    return [
        file
        for item in given
        for file in (sample_files(item, sheets, notes) if item.is_dir() else [item])
    ]


def _from_anndata(path: Path, options: Options, backed: bool, notes: list[Note]) -> _Loaded:
    samples_in = "columns" if options.samples_in == "columns" else "rows"
    asked = options.samples_in != "auto"
    notes.append(
        Orientation(samples_in, None if asked else "that is how AnnData keeps them").note()
    )
    adata = read_anndata(
        path, options.quantity, notes, backed=backed, transposed=samples_in == "columns"
    )
    facts = {"format": kind_of(path), "samples_in": samples_in}
    # The format does not settle the orientation: an AnnData is easily made the wrong way round.
    return _Loaded(adata, [], facts, oriented=asked)


def _from_tables(
    paths: list[Path], options: Options, sheets: list[Sheet], notes: list[Note]
) -> _Loaded:
    contents = read_files(paths, options, known_names(sheets) if sheets else (), notes)
    contents.fill_gaps(options.gaps, notes)
    names = contents.samples.index.tolist()
    if are_paths(names) and len(set(short := names_from_paths(names))) == len(names):
        contents.samples.index = pd.Index(short, dtype=object)
        example = f"{without_folders(names[0])} is {without_folders(short[0])}"
        notes.append(info("sample_names", f"Shortened the paths that name the samples: {example}."))
    facts = {"format": contents.format, "samples_in": contents.samples_in}
    facts |= {"values": contents.measure} if contents.measure else {}
    return _Loaded(contents.to_anndata(), contents.aliases or [names], facts, contents.oriented)


def _with_sheet(
    loaded: _Loaded, source: str, sheets: list[Sheet], options: Options, notes: list[Note]
) -> "AnnData":
    """The samples that the sheet lists, with its columns; without a sheet, all."""
    adata, samples_in = loaded.adata, loaded.facts["samples_in"]
    # A file left on disk may hold cells, whose barcodes repeat; detect refuses such samples.
    if not sheets:
        if not adata.isbacked:
            check_sample_names(adata.obs_names, source, samples_in)
        return adata
    if loaded.facts["format"] == "10x" and not any(map(_lists_cells, sheets)):
        return _with_sheet_of_libraries(loaded, sheets, options, notes)
    try:
        attached = attach(adata.obs, loaded.aliases, sheets, options, notes)
    except InputError:
        if adata.isbacked:
            adata.file.close()
        # A repeated name matches no row. That is harmless in pools that the sheet leaves out.
        check_sample_names(adata.obs_names, source, samples_in)
        raise
    loaded.facts |= attached.facts
    if not attached.keep.all():
        adata = subset(adata, attached.keep, slice(None))
    adata.obs_names = attached.obs.index
    adata.obs = attached.obs
    check_sample_names(adata.obs_names, source, samples_in)
    # With no row to spare, the sheet wants none of the columns that were set aside.
    removed = (*_DOUBTS, "doubtful_columns") if attached.every_row_used else _DOUBTS
    notes[:] = [note for note in notes if note.code not in removed]
    return adata


def _lists_cells(sheet: Sheet) -> bool:
    return any(re.search("[ACGT]{14}", cell) for column in sheet.columns for cell in column[:1])


def _with_sheet_of_libraries(
    loaded: _Loaded, sheets: list[Sheet], options: Options, notes: list[Note]
) -> "AnnData":
    """Give each cell the sheet's row for its library."""
    cells, library = loaded.adata, loaded.adata.obs["sample"].cat
    attached = attach(pd.DataFrame(index=library.categories), [], sheets, options, notes)
    codes = library.codes.to_numpy()
    keep = attached.keep[codes]
    cells = cells if keep.all() else subset(cells, keep, slice(None))
    rows = attached.obs.iloc[attached.keep.cumsum()[codes[keep]] - 1]
    # The sheet's own column 'sample' may join several libraries.
    own = "library" if "sample" in rows else "sample"
    cells.obs = rows.assign(**{own: pd.Categorical(rows.index)}).set_axis(cells.obs_names)
    loaded.facts |= attached.facts | {"sheet_ids": attached.facts["sheet_ids"] or own}
    return cells
