"""Show which samples each of several methods flags, and how long it takes."""

import argparse
import sys
from typing import TYPE_CHECKING

from .destinations import check_destinations, open_text, separator_of, writing
from .input import add_input_arguments, input_files, load
from .shell import shell_messages

if TYPE_CHECKING:
    import pandas as pd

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
    add(
        "--group",
        action="append",
        metavar="COLUMN",
        help="the sheet's column of conditions; repeat it to cross several",
    )
    add("--layer", help="the layer of an .h5ad file to use")
    add("--transform", choices=["auto", "none", "counts", "log", "rank"], default="auto")
    add("--scale", choices=["sd", "mad"], help="divide each gene by its spread")
    add("--seed", type=int, default=0, help="for the methods that are random (default: 0)")
    add("-o", "--output", metavar="OUT.tsv", help="the table of all samples (- for stdout)")


def run(args: argparse.Namespace) -> int:
    from .._compare import compare

    to_file = args.output not in (None, "-")
    with shell_messages() as say:
        check_destinations({"--output": args.output} if to_file else {}, input_files(args), False)
        table = compare(
            load(args),
            methods=args.methods and " ".join(args.methods).replace(",", " ").split(),
            groups=args.group,
            layer=args.layer,
            transform=args.transform,
            scale=args.scale,
            rng=args.seed,
        )
        for note in table.attrs["notes"]:
            say(note)
    if args.output is None and sys.stdout.isatty():
        print(_grid(table))
        return 0
    if to_file:
        _write(table, args.output)
    else:
        table.to_csv(sys.stdout, sep="\t", lineterminator="\n")
    print(_totals(table).T.to_string(), file=sys.stderr)
    return 0


def _write(table: "pd.DataFrame", path: str) -> None:
    from .._utils.files import whole_file

    with writing("--output", path), whole_file(path) as scratch, open_text(scratch) as stream:
        table.to_csv(stream, sep=separator_of(path), lineterminator="\n")


def _totals(table: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    seconds = {name: f"{value:.3f}" for name, value in table.attrs["seconds"].items()}
    return pd.DataFrame({"flagged": table.sum().astype(str), "seconds": seconds}).T


def _grid(table: "pd.DataFrame") -> str:
    """The flagged samples, those with the most votes first, above each method's totals."""
    import pandas as pd

    from .._utils.text import count

    votes = table.sum(axis=1).sort_values(ascending=False, kind="stable")
    marks = table.loc[votes.index[votes > 0]].map(lambda flagged: "x" if flagged else ".")
    grid = pd.concat([marks, _totals(table)]).to_string()
    return f"{grid}\n\n{count(len(table) - len(marks), 'sample')} flagged by no method."
