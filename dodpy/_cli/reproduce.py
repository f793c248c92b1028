"""Rerun the six tables of Lee and Jeon (2025), beside the published figures."""

import argparse
import sys

from .streams import pipe, show


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--quick", action="store_true", help="20 replicates (faces: 80), not 1,000 and 200")
    add(
        "--tables",
        nargs="+",
        type=int,
        choices=range(1, 7),
        metavar="N",
        help="1 2: simulation; 3 4: lymphoma; 5 6: faces (default: all)",
    )
    add(
        "--methods",
        nargs="+",
        metavar="METHOD",
        help="among dod1 dod2 dod3 dog1 dog2 dog3 srout rmdp pcout, and our dod (default: all)",
    )
    add("--data", metavar="FOLDER", help="where the real data sets are (default: download them)")
    add(
        "--store",
        metavar="FOLDER",
        help="where finished replicates are kept, so that a stopped run resumes "
        "(default: reproduce/ in dodpy's cache)",
    )
    add("--fresh", action="store_true", help="discard what is stored for these tables and methods")
    add(
        "--as-written",
        action="store_true",
        help="leave out the settings that the paper does not state but that its figures imply",
    )
    add("--seed", type=int, default=0, help="decides every data set and rotation (default: 0)")


def run(args: argparse.Namespace) -> int:
    from ..bench.paper import layout, tables
    from ..datasets._download import cache_folder

    store = args.store or cache_folder() / "reproduce"
    print(f"Finished replicates are kept in {store}; run again to resume.", file=sys.stderr)
    cells = tables.reproduce(
        tables=args.tables or tables.TABLES,
        methods=args.methods or tables.METHODS,
        quick=args.quick,
        as_written=args.as_written,
        data=args.data,
        store=store,
        fresh=args.fresh,
        seed=args.seed,
    )
    if sys.stdout.isatty():
        show(layout.as_text(cells))
    else:
        pipe(cells.to_csv(sep="\t", index=False, float_format="%.4f", lineterminator="\n"))
    print(layout.summary(cells), file=sys.stderr)
    return 0
