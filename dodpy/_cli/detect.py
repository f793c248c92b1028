"""Find the outlying samples of a file."""

import argparse

from .._notes import InputError
from .input import add_input_arguments, input_files, load
from .outputs import add_output_arguments, check_outputs, deliver
from .shell import TEST_OPTIONS, shell_messages

_EXAMPLES = """examples:
  dodpy detect counts.tsv --samples samples.tsv --group condition -o qc.tsv --report qc.html
  dodpy detect star_counts/ --samples samples.csv --group genotype --group day --covariate batch
  dodpy detect cells.h5ad --layer counts --sample-key donor --cell-type-key cell_type
  dodpy detect counts.tsv --fail-on-outlier --json qc.json --multiqc dodpy_mqc.json
  dodpy detect counts.tsv --without-outliers kept.tsv.gz

A terminal gets a short table, and a pipe the whole one as TSV. Notes go to standard error.
exit status: 0 done, 2 bad input, 1 only with --fail-on-outlier"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--samples SHEET] [--group COLUMN] [-o OUT.tsv] [options]"
    parser.epilog = _EXAMPLES
    _add_design_arguments(parser)
    add_output_arguments(parser)
    add_input_arguments(parser)
    _add_test_arguments(parser)
    _add_cell_arguments(parser)


def _add_design_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("design (columns of the sheet, or of the file)").add_argument
    add(
        "--group",
        action="append",
        metavar="COLUMN",
        help="the conditions within which samples are replicates; repeat it to cross several",
    )
    add(
        "--covariate",
        action="append",
        metavar="COLUMN",
        help="an effect to remove, such as batch; may be repeated. Numbers are fitted as numbers",
    )


def _add_test_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test").add_argument
    add(
        "--method",
        type=str.lower,
        choices=["dod", "dog", "dod1", "dod2", "dod3", "dog1", "dog2", "dog3"],
        metavar="METHOD",
        help="dod (default) or dog, the stepwise test; or the paper's dod1 to dod3, dog1 to dog3",
    )
    add("--alpha", type=float, help="the chance of any false outlier (dod and dog: 0.05)")
    add(
        "--transform",
        choices=["auto", "none", "counts", "log", "rank"],
        help="how to normalise the values (default: auto)",
    )
    add("--scale", choices=["sd", "mad"], help="divide each gene by its spread")
    add("--layer", help="the layer of an .h5ad file to use")
    add("--n-rotations", type=int, metavar="N", help="how many random rotations")
    add("--gap", type=float, help="the factor in the gap threshold of dod1 and dog1 (default: 0.1)")
    add("--block-size", type=int, metavar="N", help="test a large cohort in blocks of N samples")
    add("--seed", type=int, default=0, metavar="N", help="of the rotations (default: 0)")
    add("--n-jobs", type=int, metavar="N", help="threads (default: every core)")


def _add_cell_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("single cells (.h5ad)").add_argument
    add("--sample-key", metavar="COLUMN", help="sum the cells by this column, and test the sums")
    add("--cell-type-key", metavar="COLUMN", help="test the samples within each cell type")
    add("--min-cells", type=int, metavar="N", help="the fewest cells of a tested sample (10)")


def run(args: argparse.Namespace) -> int:
    with shell_messages() as say:
        _check_options(args)
        check_outputs(args, input_files(args))
        from ..tl._dod import analyse

        given = {name: value for name in TEST_OPTIONS if (value := getattr(args, name)) is not None}
        adata = load(args)
        try:
            result, rows = analyse(
                adata, groupby=args.group, covariates=args.covariate, rng=args.seed, **given
            )
            for note in result.notes:
                say(note)
            return deliver(args, result, adata, rows, say)
        finally:
            if adata.isbacked:
                adata.file.close()


def _check_options(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise InputError(f"--seed is {args.seed}; give a whole number of 0 or more.")
    if args.n_jobs == 0:
        raise InputError("--n-jobs is 0; give a number of threads, or leave it out for all cores.")
    for flag, value in (("--cell-type-key", args.cell_type_key), ("--min-cells", args.min_cells)):
        if value is not None and args.sample_key is None:
            raise InputError(f"{flag} needs --sample-key, the column of each cell's sample.")
