"""Measure speed, memory, error rates and power on this machine."""

import argparse
import sys
from importlib import import_module

from .._notes import InputError
from .streams import show

SUITES = {
    "speed": "the cost of a rotation and of a whole call",
    "errors": "false alarms and power on simulated data",
    "cells": "the same for pseudobulk samples of single cells",
    "studies": "the default and other people's rules on real studies (needs --data)",
    "fit": "the default's constants, with each real study left out in turn (needs --data)",
    "faults": "swapped sex, duplicates, depth, cells and references in real data (needs --data)",
    "weights": "weight against limma's arrayWeights, and in use (needs --data, limma and edgeR)",
    "signatures": "foreign tissue and wrong sex labels in real studies (needs --data)",
    "decisions": "factors, their cautions and cost, and impact against limma (needs --data)",
    "real": "yeast, lymphoma and faces (needs --data)",
    "large": "cost and power from 500 to 5,000 samples",
    "reading": "a large TSV, against pandas",
    "scale": "memory and time at atlas scale (writes about 3 GB of scratch files)",
    "blocks": "the approximation for many samples, against one test of all",
    "against_r": "speed against R implementations (needs R and rpy2)",
    "r_wrapper": "the time that the R package adds (needs dodr installed)",
}
_ON_REAL_DATA = ("studies", "fit", "faults", "weights", "signatures", "decisions", "real")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "suites:\n" + "\n".join(f"  {name:10} {what}" for name, what in SUITES.items())
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help="what to measure (default: speed and errors)"
    )
    parser.add_argument("--quick", action="store_true", help="small sizes and few runs")
    parser.add_argument(
        "--data", metavar="FOLDER", help="the folder that holds studies/, yeast48/ and paper/"
    )


def run(args: argparse.Namespace) -> int:
    suites = args.suites or ["speed", "errors", *["real"] * bool(args.data)]
    if unknown := [name for name in suites if name not in SUITES]:
        raise InputError(f"No suite {unknown[0]!r}. Choose from: {', '.join(SUITES)}.")
    if not args.data and (lacking := [name for name in suites if name in _ON_REAL_DATA]):
        raise InputError(
            f"The suite {lacking[0]} needs --data FOLDER; docs/developing.md has its layout."
        )
    for name in suites:
        print(f"Measuring {SUITES[name]}...", file=sys.stderr)
        options = {"data": args.data} if name in _ON_REAL_DATA else {}
        found = import_module(f"dodpy.bench.{name}").run(quick=args.quick, **options)
        text = "\n\n".join(
            table.to_string(index=False, na_rep="", float_format="{:.3f}".format)
            for table in (found if isinstance(found, list) else [found])
        )
        show(f"\n{name}\n{text}\n")
    return 0
