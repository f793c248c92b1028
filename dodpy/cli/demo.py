"""Run on a small simulated experiment with planted faults."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> int:
    from .. import datasets, detect

    print(detect(datasets.example(), groups="condition"))
    return 0
