"""The command line. Each command is a module with `configure(parser)` and `run(args)`.

They import only the standard library at the top, so that `--help` answers at once.
"""

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from .._notes import InputError
from .._spelling import spelled_for
from .._utils.text import printable
from . import bench, compare, demo, detect, reproduce
from .streams import flush_output, guarded_streams

_EXAMPLES = """examples:
  dodpy demo
  dodpy detect counts.tsv --samples samples.tsv --group condition -o qc.tsv --report qc.html
  dodpy detect --help

exit status: 0 done, 2 bad input, 1 only with --fail-on-outlier or --fail-on-suspect"""

# 1 means "outliers found", so no failure may end with it, as an uncaught exception would.
_BAD_INPUT = 2
_OUR_FAULT = 70  # EX_SOFTWARE
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run `dodpy` and return its exit status."""
    with guarded_streams() as stderr, spelled_for("shell"):
        status = _run(argv)
    if stderr.failure is None or status > 1:
        return status
    # The work is done, but cautions may have been lost.
    return _PIPE_CLOSED if isinstance(stderr.failure, BrokenPipeError) else _BAD_INPUT


def _run(argv: Sequence[str] | None) -> int:
    try:
        try:
            args = _parser().parse_args(argv)
            return args.run(args)
        finally:
            flush_output()
    except BrokenPipeError:
        # The reader, such as head, has had enough.
        return _PIPE_CLOSED
    except (InputError, OSError) as error:
        print(f"dodpy: error: {printable(error)}", file=sys.stderr)
        return _BAD_INPUT
    except MemoryError:
        print("dodpy: error: out of memory. An .h5ad file is read in pieces.", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("dodpy: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception:
        import traceback

        traceback.print_exc()
        print("dodpy: this failure is a fault in dodpy.", file=sys.stderr)
        return _OUR_FAULT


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
