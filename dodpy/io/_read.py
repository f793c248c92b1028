"""The front door: paths in, an AnnData out."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._notes import InputError
from .._utils.text import count
from ._contents import check_sample_names
from ._folder import sample_files
from ._formats.h5ad import read_h5ad
from ._layout.orientation import orientation_note
from ._merge import read_files
from ._names import are_alignments, names_from_paths
from ._options import Options
from ._sheets.attach import attach
from ._sheets.sheet import known_names, load_sheets
from ._source import existing_path, kind_of, system_errors

if TYPE_CHECKING:
    from anndata import AnnData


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
    backed: bool = False,
) -> "AnnData":
    """Read an expression matrix as samples x genes.

    The format is told from the content: delimited text (compressed or not), .xlsx, Parquet,
    .h5ad, featureCounts, HTSeq, STAR, salmon, kallisto, RSEM, a GEO series matrix, GCT or
    MaxQuant's proteinGroups.

    Parameters
    ----------
    path
        A file, a folder of per-sample files, or a list of files with the same genes.
    samples
        A sample sheet, as a path or a DataFrame. It is matched by name and must have a row for
        every sample; further rows are left out.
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
    backed
        Leave the ``X`` of an .h5ad file on disk, read-only. Other formats are always loaded.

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
            sentence on each choice made) and, where the format tells, ``values`` (``"counts"``
            or ``"intensities"``).

    Raises
    ------
    ValueError
        If a file is missing, damaged, ambiguous or too large, or the sheet does not match.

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
    options = Options(samples_in, sample_column, encoding, decimal, worksheet, strand)
    notes: list[str] = []
    sheet = (
        samples if samples is None or isinstance(samples, pd.DataFrame) else existing_path(samples)
    )
    paths = _files(path, [sheet] if isinstance(sheet, Path) else [], notes)
    sheets = [] if sheet is None else load_sheets(sheet, options)
    source = str(paths[0]) if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more files"

    with system_errors(source):
        if len(paths) == 1 and kind_of(paths[0]) == "h5ad":
            adata, record = _from_h5ad(paths[0], options, backed, notes)
            written = adata.obs_names.tolist()
        else:
            matrix = read_files(paths, options, known_names(sheets) if sheets else (), notes)
            written = matrix.samples.index.tolist()
            _shorten_alignments(matrix.samples, notes)
            adata = matrix.to_anndata()
            record = {"format": matrix.format, "samples_in": matrix.samples_in}
            record |= {"values": matrix.measure} if matrix.measure else {}
    try:
        # A file left on disk may hold cells, whose barcodes repeat; detect refuses such samples.
        if sheets or not adata.isbacked:
            check_sample_names(adata.obs_names, source, record["samples_in"])
        if sheets:
            adata.obs = attach(adata.obs, written, sheets, options, notes)
    except ValueError:
        if adata.isbacked:
            adata.file.close()
        raise
    size = f"{count(adata.n_obs, 'sample')} and {count(adata.n_vars, 'gene')}"
    notes.insert(0, f"Read {size} from {source} ({record['format']}).")
    notes = _to_hand_on(notes, [paths, [sheet]] if isinstance(sheet, Path) else [paths])
    adata.uns["dodpy_read"] = {"format_version": 1, **record, "notes": notes}
    return adata


def _files(path: object, sheets: list[Path], notes: list[str]) -> list[Path]:
    one = isinstance(path, str | bytes | pd.DataFrame) or not isinstance(path, Iterable)
    given = [existing_path(item) for item in ([path] if one else path)]  # type: ignore[attr-defined]
    if not given:
        raise InputError("The list of files is empty. Check the pattern that made it.")
    return [
        file
        for item in given
        for file in (sample_files(item, sheets, notes) if item.is_dir() else [item])
    ]


def _from_h5ad(
    path: Path, options: Options, backed: bool, notes: list[str]
) -> tuple["AnnData", dict[str, str]]:
    samples_in = "columns" if options.samples_in == "columns" else "rows"
    reason = "that is how AnnData keeps them" if options.samples_in == "auto" else None
    notes.append(orientation_note(samples_in, reason))
    adata = read_h5ad(path, backed=backed, transposed=samples_in == "columns")
    return adata, {"format": "h5ad", "samples_in": samples_in}


def _shorten_alignments(samples: pd.DataFrame, notes: list[str]) -> None:
    written = samples.index.tolist()
    if are_alignments(written):
        names = names_from_paths(written)
        if len(set(names)) == len(names):
            samples.index = pd.Index(names, dtype=object)
            notes.append(f"Shortened the paths that name the samples: {written[0]} is {names[0]}.")


def _to_hand_on(notes: list[str], groups: list[list[Path]]) -> list[str]:
    """Notes fit for a report: without the folders above the files, and in valid Unicode."""
    for paths in groups:
        above = os.path.commonprefix([path.parent.parts for path in paths])
        short = str(Path(*paths[0].parts[len(above) :]))
        notes = [note.replace(str(paths[0]), short) for note in notes]
    return [note.encode(errors="replace").decode() for note in notes]
