"""The arguments that name a matrix and its sample sheet."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from anndata import AnnData

READER_OPTIONS = (
    "samples_in",
    "sample_column",
    "encoding",
    "decimal",
    "worksheet",
    "strand",
    "quantity",
    "long_columns",
    "r_object",
    "gaps",
)


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a matrix, or a folder or list of per-sample files"
    )
    add = parser.add_argument_group("reading").add_argument
    add("--samples", metavar="SHEET", help="a sample sheet, matched to the samples by name")
    add(
        "--samples-in",
        choices=["auto", "rows", "columns"],
        default="auto",
        help="where the samples lie in the file (default: worked out and reported)",
    )
    add("--sample-column", metavar="COLUMN", help="the sheet's column of sample names")
    add("--encoding", help="the text encoding, such as cp1252")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--worksheet", metavar="NAME", help="the worksheet of an .xlsx matrix")
    add("--strand", default="auto", help="STAR's column: unstranded, forward or reverse")
    add(
        "--quantity",
        metavar="WORDS",
        help="which values, where each sample has several, such as FPKM or 'LFQ intensity'",
    )
    add(
        "--long-columns",
        nargs=3,
        metavar=("GENE", "SAMPLE", "VALUE"),
        help="the three columns of a long table",
    )
    add("--r-object", metavar="NAME", help="the object with the matrix in an .RData or .rds file")
    add(
        "--gaps",
        choices=["auto", "zero", "missing"],
        default="auto",
        help="what an empty cell or an absent row means (default: worked out and reported)",
    )


def load(args: argparse.Namespace) -> "AnnData":
    """The matrix that the arguments name. An .h5ad file stays on disk."""
    from ..io import read

    path = args.files[0] if len(args.files) == 1 else args.files
    backed = isinstance(path, str) and path.lower().endswith(".h5ad")
    backed = backed and args.samples_in != "columns"  # transposing needs it in memory
    options = {name: getattr(args, name) for name in READER_OPTIONS}
    return read(path, samples=args.samples, backed=backed, **options)


def input_files(args: argparse.Namespace) -> list[Path]:
    """Every file that `load` will read, those in folders included."""
    from ..io._folder import sample_files
    from ..io._formats.tenx import companions
    from ..io._source import existing_path

    sheets = [] if args.samples is None else [existing_path(args.samples)]
    files = list(sheets)
    for path in map(existing_path, args.files):
        files += sample_files(path, sheets, []) if path.is_dir() else [path]
    return files + [other for path in files for other in companions(path)]
