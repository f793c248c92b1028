"""Run on a small simulated experiment with planted faults."""

import argparse

from .._notes import info
from .messages import Messages
from .outputs import add_note, add_output_arguments, check_outputs, deliver

_EXAMPLES = """examples:
  dodpy demo
  dodpy demo --report demo.html

Nothing is written unless you ask for it."""
_SIMULATED = "The data is simulated: RNA-seq counts with planted faults, and nothing real."
_NEXT = """Next:
  dodpy demo --report demo.html
  dodpy detect counts.tsv --samples samples.tsv --group condition --report qc.html"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    with Messages(args.verbose) as messages:
        check_outputs(args, [], piped_table=False)
        import numpy as np

        from .. import datasets, detect
        from .terminal import overview

        adata = datasets.example(every_fault=True)
        result = detect(adata, groups="condition")
        add_note(result, info("simulated", _SIMULATED))
        planted = adata.obs["fault"].astype(str).replace("none", "")
        text = f"{_SIMULATED}\n\n{overview(result, planted)}\n\n{_NEXT}"
        return deliver(args, result, adata, np.arange(adata.n_obs), messages, text)
