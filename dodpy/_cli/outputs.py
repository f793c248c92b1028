"""The outputs of `detect` and `demo`: their flags, the checks before the work, and delivery."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from .._notes import InputError
from .destinations import check_destinations, kind_of, writing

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
    add("--report", metavar="OUT.html", help="a report to hand on, as one file")
    add("--json", metavar="OUT.json", help="a summary for programs")
    add("--multiqc", metavar="OUT_mqc.json", help="a section for MultiQC")
    add(
        "--without-outliers",
        metavar="MATRIX",
        help="the original values less the outliers: .tsv or .csv (also .gz), or .h5ad",
    )
    add("--fail-on-outlier", action="store_true", help="exit with status 1 if there is an outlier")


def check_outputs(
    args: argparse.Namespace, inputs: Sequence[Path], *, piped_table: bool = True
) -> None:
    """Refuse outputs that could not be written, or that would destroy something."""
    files = _files(args)
    on_stdout = args.output == _STDOUT or (piped_table and args.output is None)
    check_destinations(files, inputs, on_stdout)
    if "--output" in files and kind_of(args.output) in _NOT_TABLES:
        raise InputError(f"--output {args.output} would hold text. End its name in .tsv or .csv.")
    if args.multiqc and not args.multiqc.endswith("_mqc.json"):
        raise InputError(
            f"MultiQC would not find {args.multiqc}. End its name in _mqc.json, as in "
            "dodpy_mqc.json."
        )
    matrix = args.without_outliers
    if matrix and (kind_of(matrix) not in _MATRIX_KINDS or matrix.lower().endswith(".h5ad.gz")):
        raise InputError(
            f"Cannot tell a format from --without-outliers {matrix}. End its name in .tsv or .csv "
            "(with .gz if you like), or in .h5ad."
        )


def _files(args: argparse.Namespace) -> dict[str, str]:
    given = {
        "--output": None if args.output == _STDOUT else args.output,
        "--report": args.report,
        "--json": args.json,
        "--multiqc": args.multiqc,
        "--without-outliers": args.without_outliers,
    }
    return {flag: path for flag, path in given.items() if path is not None}


def deliver(
    args: argparse.Namespace,
    result: "Result",
    adata: "AnnData",
    rows: "np.ndarray",
    say: Callable[[str], None],
    text: str | None = None,
) -> int:
    """Write what was asked for, show the verdict (or `text`), and return the exit status."""
    from .._report.verdict import headline
    from .table import table_text
    from .terminal import overview

    _write_files(args, result, adata, rows, say)
    for_people = text is not None or sys.stdout.isatty()
    if args.output == _STDOUT or (args.output is None and not for_people):
        sys.stdout.buffer.write(table_text(result, "\t", say).encode())
        sys.stdout.flush()
    if for_people and args.output != _STDOUT:
        shown, encoding = f"\n{text or overview(result)}", sys.stdout.encoding or "utf-8"
        print(shown.encode(encoding, "backslashreplace").decode(encoding))
    else:
        print(f"{headline(result)}.", file=sys.stderr)
    return int(args.fail_on_outlier and bool(result.outliers))


def _write_files(
    args: argparse.Namespace,
    result: "Result",
    adata: "AnnData",
    rows: "np.ndarray",
    say: Callable[[str], None],
) -> None:
    """No file is put in place until all have been written."""
    from .._report.page import render
    from .._utils.files import whole_file
    from .destinations import open_text, separator_of
    from .kept import write_kept
    from .summaries import multiqc_text, summary_text
    from .table import table_text

    texts = {
        "--output": lambda: table_text(result, separator_of(args.output), say),
        "--report": lambda: render(result),
        "--json": lambda: summary_text(result),
        "--multiqc": lambda: multiqc_text(result),
    }
    files = _files(args)
    with ExitStack() as pending:
        for flag, path in files.items():
            with writing(flag, path):
                scratch = pending.enter_context(whole_file(path))
                if flag in texts:
                    with open_text(scratch) as stream:
                        stream.write(texts[flag]())
                else:
                    write_kept(adata, result, rows, scratch, say)
    if files:
        say(f"Wrote {', '.join(files.values())}.")
