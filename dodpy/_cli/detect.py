"""Find the outlying samples of a file."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._notes import InputError
from .._options import OPTIONS, flag_of
from .flags import add_option_arguments, given_options
from .input import add_input_arguments, input_files, load
from .messages import Messages
from .outputs import add_note, add_output_arguments, check_outputs, deliver
from .reference import load_reference, reference_files

if TYPE_CHECKING:
    from anndata import AnnData

_EXAMPLES = """examples:
  dodpy detect counts.tsv --samples samples.tsv --group condition -o qc.tsv --report qc.html
  dodpy detect star_counts/ --samples samples.csv --group genotype --group day --covariate batch
  dodpy detect cells.h5ad --layer counts --sample-key donor --cell-type-key cell_type
  dodpy detect counts.tsv --fail-on-outlier --json qc.json --multiqc dodpy_mqc.json
  dodpy detect counts.tsv --samples samples.tsv --group condition --samples-out checked.tsv
  dodpy detect counts.tsv --without-outliers kept.tsv.gz

On a terminal, dodpy prints the flagged samples and advice. Into a pipe or a file, it writes the
table of all samples as TSV. Notes go to standard error. A terminal shows only the cautions
among them, unless you add --verbose.
exit status: 0 done, 2 bad input, 1 only with --fail-on-outlier or --fail-on-suspect"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--samples SHEET] [--group COLUMN] [-o OUT.tsv] [options]"
    parser.epilog = _EXAMPLES
    add_option_arguments(parser, OPTIONS)
    add_output_arguments(parser)
    add_input_arguments(parser)
    _add_cell_arguments(parser)


def _add_cell_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("single cells").add_argument
    add(
        "--sample-key",
        action="append",
        metavar="COLUMN",
        help="sum the cells by this column, and test the sums; repeat it to combine several",
    )
    add("--cell-type-key", metavar="COLUMN", help="test the samples within each cell type")
    add("--min-cells", type=int, metavar="N", help="the fewest cells of a tested sample (10)")


def run(args: argparse.Namespace) -> int:
    with Messages(args.verbose) as messages, ExitStack() as open_files:
        options = given_options(args) | _cell_options(args)
        gene_sets = [path for path in [Path(options.get("gene_sets", ""))] if path.is_file()]
        check_outputs(args, [*input_files(args), *reference_files(args), *gene_sets])
        from ..tl._dod import analyse

        adata = load(args)
        open_files.callback(_close, adata)
        note = None
        if "reference" in options:
            options["reference"], note = load_reference(args, adata, messages)
            open_files.callback(_close, options["reference"])
        result, rows = analyse(adata, groupby=options.pop("groups", None), **options)
        if note:
            add_note(result, note)
        return deliver(args, result, adata, rows, messages)


def _cell_options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("sample_key", "cell_type_key", "min_cells")
    given = {name: value for name in names if (value := getattr(args, name)) is not None}
    if given and "sample_key" not in given:
        flag = flag_of(next(iter(given)))
        raise InputError(f"{flag} needs --sample-key, the column of each cell's sample.")
    return given


def _close(data: "AnnData | str") -> None:
    if not isinstance(data, str) and data.isbacked:
        data.file.close()
