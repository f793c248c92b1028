"""Show which samples each of several methods flags, and how long it takes."""

import argparse
import sys
from typing import TYPE_CHECKING

from .._utils.files import open_text, separator_of, whole_file
from .._utils.text import count, printable
from .destinations import check_destinations, writing
from .flags import add_option_arguments, given_options
from .input import add_input_arguments, input_files, load
from .messages import Messages, add_verbose_argument
from .streams import pipe, show

if TYPE_CHECKING:
    import pandas as pd

# The options of `detect` that `compare` takes too.
SHARED_OPTIONS = ("groups", "layer", "transform", "scale", "rng", "n_jobs")
_METHODS = """methods:
  dodpy's     dod dog, and the paper's dod1 dod2 dod3 dog1 dog2 dog3
  in Python   srout rmdp pcout aqm zk
  in R        r:pcahubert r:pcagrid r:zk r:pcout r:rmdp, and r:dod1 to r:dog3
  all         every one that can run here"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _METHODS
    add_input_arguments(parser)
    add = parser.add_argument
    add(
        "--methods",
        nargs="+",
        metavar="METHOD",
        help="see below (default: dod, dod1 to dod3, and the five in Python)",
    )
    add("-o", "--output", metavar="OUT.tsv", help="the table of all samples (- for stdout)")
    add_verbose_argument(add)
    add_option_arguments(parser, SHARED_OPTIONS)


def run(args: argparse.Namespace) -> int:
    from .._compare.table import run_methods
    from .table import table_text

    to_file = args.output not in (None, "-")
    methods = args.methods and " ".join(args.methods).replace(",", " ").split()
    with Messages(args.verbose) as messages:
        check_destinations({"--output": args.output} if to_file else {}, input_files(args), False)
        table, notes = run_methods(load(args), methods, **given_options(args))
        for note in notes:
            messages.say(note)
        if args.output is None and sys.stdout.isatty():
            show(_grid(table))
            return 0
        if to_file:
            text = table_text(table, separator_of(args.output), messages.say)
            _write(text, args.output)
        else:
            pipe(table_text(table, "\t", messages.say))
        print(_totals(table).T.to_string(), file=sys.stderr)
    return 0


def _write(text: str, path: str) -> None:
    with writing("--output", path), whole_file(path) as scratch, open_text(scratch) as stream:
        stream.write(text)


def _totals(table: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    seconds = {name: f"{value:.3f}" for name, value in table.attrs["seconds"].items()}
    return pd.DataFrame({"flagged": table.sum().astype(str), "seconds": seconds}).T


def _grid(table: "pd.DataFrame") -> str:
    """The flagged samples, those with the most votes first, above each method's totals."""
    import pandas as pd

    votes = table.sum(axis=1).sort_values(ascending=False, kind="stable")
    marks = table.loc[votes.index[votes > 0]].map(lambda flagged: "x" if flagged else ".")
    grid = pd.concat([marks.rename(index=printable), _totals(table)]).to_string()
    return f"{grid}\n\n{count(len(table) - len(marks), 'sample')} flagged by no method."
