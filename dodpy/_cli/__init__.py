"""The command line. Each command is a module with `configure(parser)` and `run(args)`.

They import only the standard library at the top, so that `--help` answers at once.
"""

import argparse
import os
import sys
from collections.abc import Sequence

from .. import __version__
from . import bench, compare, demo, detect, reproduce

_EXAMPLES = """examples:
  dodpy demo
  dodpy detect counts.tsv --samples samples.tsv --group condition -o qc.tsv --report qc.html
  dodpy detect --help

exit status: 0 done, 2 bad input, 1 only with --fail-on-outlier"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run `dodpy` and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        status = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        print(f"dodpy: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("dodpy: error: out of memory. An .h5ad file is read in blocks.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("dodpy: interrupted", file=sys.stderr)
        return 130
    except Exception:
        # Python's own status would be 1, which a pipeline reads as "outliers found".
        import traceback

        traceback.print_exc()
        return 70
    return status


def _parser() -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="dodpy",
        description="Which samples of an expression matrix are outliers, how surely, and why.",
        epilog=_EXAMPLES,
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"dodpy {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (detect, demo, compare, reproduce, bench):
        name, summary = module.__name__.rpartition(".")[2], (module.__doc__ or "").split("\n")[0]
        command = commands.add_parser(
            name, help=summary, description=summary, formatter_class=raw, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser
