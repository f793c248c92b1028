"""Find the outlying samples of a file."""

import argparse

from ._input import add_input_arguments, load


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--method", default="dod")


def run(args: argparse.Namespace) -> int:
    from .. import detect

    print(detect(load(args), method=args.method))
    return 0
