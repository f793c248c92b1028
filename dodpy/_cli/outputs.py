"""The outputs of `detect` and `demo`: their flags, the checks before the work, and delivery."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from .._notes import InputError, Note, info
from .._utils.files import open_text, separator_of, suffix_of, whole_file
from .._utils.text import count
from .destinations import check_destinations, writing
from .messages import Messages, add_verbose_argument
from .streams import pipe, show

if TYPE_CHECKING:
    import numpy as np
    from anndata import AnnData

    from .._result import Result

_STDOUT = "-"
_MATRIX_KINDS = (".tsv", ".txt", ".tab", ".csv", ".h5ad")
_NOT_TABLES = (".xlsx", ".xls", ".h5ad", ".parquet", ".html", ".json")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", metavar="OUT.tsv", help="the table of all samples (- for stdout)")
    add("--report", metavar="OUT.html", help="a report to share, as one file")
    add("--samples-out", metavar="SHEET", help="your sample sheet, with the verdicts added")
    add("--json", metavar="OUT.json", help="a summary for programs")
    add("--multiqc", metavar="OUT_mqc.json", help="a section for MultiQC")
    add(
        "--without-outliers",
        metavar="MATRIX",
        help="the original values without the outliers: .tsv or .csv (also .gz), or .h5ad",
    )
    add("--fail-on-outlier", action="store_true", help="exit with status 1 if there is an outlier")
    add(
        "--fail-on-suspect",
        action="store_true",
        help="exit with status 1 if there is an outlier or a suspect",
    )
    add_verbose_argument(add)


def check_outputs(
    args: argparse.Namespace, inputs: Sequence[Path], *, piped_table: bool = True
) -> None:
    """Refuse outputs that could not be written, or that would destroy something."""
    files = output_files(args)
    on_stdout = args.output == _STDOUT or (piped_table and args.output is None)
    check_destinations(files, inputs, on_stdout)
    for flag in "--output", "--samples-out":
        if suffix_of(files.get(flag, "")) in _NOT_TABLES:
            raise InputError(f"{flag} {files[flag]} would hold text. End its name in .tsv or .csv.")
    if args.multiqc and not args.multiqc.endswith("_mqc.json"):
        raise InputError(
            f"MultiQC would not find {args.multiqc}. End its name in _mqc.json, as in "
            "dodpy_mqc.json."
        )
    if args.samples_out and (sheet := getattr(args, "samples", None)) and Path(sheet).is_fifo():
        raise InputError("--samples-out reads the sheet again, so give a file and not a pipe.")
    matrix = args.without_outliers
    if matrix and (suffix_of(matrix) not in _MATRIX_KINDS or matrix.lower().endswith(".h5ad.gz")):
        raise InputError(
            f"Cannot tell a format from --without-outliers {matrix}. End its name in .tsv or .csv "
            "(with .gz if you like), or in .h5ad."
        )


def output_files(args: argparse.Namespace) -> dict[str, str]:
    """The file of each output flag that was given."""
    given = {
        "--output": None if args.output == _STDOUT else args.output,
        "--report": args.report,
        "--samples-out": args.samples_out,
        "--json": args.json,
        "--multiqc": args.multiqc,
        "--without-outliers": args.without_outliers,
    }
    return {flag: path for flag, path in given.items() if path is not None}


def add_note(result: "Result", note: Note) -> None:
    """Put a note of the command's own before the others, for every output to carry."""
    result._notes.insert(0, note)
    result.notes.insert(0, note.text)


def deliver(
    args: argparse.Namespace,
    result: "Result",
    adata: "AnnData",
    rows: "np.ndarray",
    messages: Messages,
    text: str | None = None,
) -> int:
    """Write what was asked for, show the verdict (or `text`), and return the exit status.

    `rows` has each observation's row in the result, or -1 for a cell of no sample.
    """
    from .._result.display import headline
    from .table import table_text
    from .terminal import overview

    for note in result._notes:
        messages.say(note, always=note.code == "shared_level")
    _write_files(args, result, adata, rows, messages)
    for_people = text is not None or sys.stdout.isatty()
    if args.output == _STDOUT or (args.output is None and not for_people):
        pipe(table_text(result._table, "\t", messages.say))
    if for_people and args.output != _STDOUT:
        show(text or overview(result))
    else:
        print(f"{headline(result._table, result._notes)}.", file=sys.stderr)
    if args.fail_on_suspect:
        return int(bool(result.outliers or result.suspects))
    return int(args.fail_on_outlier and bool(result.outliers))


def _write_files(
    args: argparse.Namespace,
    result: "Result",
    adata: "AnnData",
    rows: "np.ndarray",
    messages: Messages,
) -> None:
    """No file is put in place until all have been written."""
    from .._report.page import render
    from .multiqc import multiqc_text
    from .sheet import sheet_text
    from .summary import summary_text
    from .table import table_text

    texts = {
        "--output": lambda: table_text(result._table, separator_of(args.output), messages.say),
        "--report": lambda: render(
            result, title=Path(args.files[0]).name if "files" in args else None
        ),
        "--samples-out": lambda: sheet_text(
            args, result, adata, rows, separator_of(args.samples_out), messages.say
        ),
        "--json": lambda: summary_text(result),
        "--multiqc": lambda: multiqc_text(result),
    }
    files = output_files(args)
    with ExitStack() as pending:
        for flag, path in files.items():
            with writing(flag, path):
                scratch = pending.enter_context(whole_file(path))
                if flag in texts:
                    with open_text(scratch) as stream:
                        stream.write(texts[flag]())
                else:
                    _write_without_outliers(result, adata, rows, scratch, messages)
    if files:
        messages.say(info("wrote", f"Wrote {', '.join(files.values())}."), always=True)


def _write_without_outliers(
    result: "Result", adata: "AnnData", rows: "np.ndarray", path: Path, messages: Messages
) -> None:
    import numpy as np

    from ..io._write import write_matrix

    keep = ~np.append(result._table["outlier"].to_numpy(), False)[rows]
    layer, raw = result.params.get("layer"), bool(result.params.get("use_raw"))
    for note in write_matrix(adata, keep, path, layer=layer, raw=raw):
        messages.say(note)
    what = count(len(keep), "cell" if "sample_key" in result.params else "sample")
    text = f"The matrix without outliers keeps {keep.sum():,} of {what}."
    messages.say(info("kept", text), always=True)
