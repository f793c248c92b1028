"""Run on a small simulated experiment with planted faults."""

import argparse
import shlex
from contextlib import ExitStack
from pathlib import Path

from .._notes import InputError, info
from .._utils.files import whole_file
from .destinations import writing
from .messages import Messages
from .outputs import add_note, add_output_arguments, check_outputs, deliver, output_files
from .streams import show

_EXAMPLES = """examples:
  dodpy demo
  dodpy demo --report demo.html
  dodpy demo --write-example

Nothing is written unless you ask for it."""
_SIMULATED = "The data is simulated: RNA-seq counts with planted faults, and nothing real."
_DETECT = "dodpy detect {} --samples {} --group condition --report qc.html"
_NEXT = f"""To try it on files, as you would with your own:
  dodpy demo --write-example
  {_DETECT.format("counts.tsv", "samples.tsv")}"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument(
        "--write-example",
        nargs="?",
        const=".",
        metavar="FOLDER",
        help="only write the manual's example, counts.tsv and samples.tsv (default folder: .)",
    )
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.write_example is not None:
        if args.output or output_files(args):
            raise InputError("--write-example runs no test, so it takes no output flag.")
        return _write_example(Path(args.write_example))
    with Messages(args.verbose) as messages:
        check_outputs(args, [], piped_table=False)
        import numpy as np

        from .. import datasets, detect
        from .terminal import overview

        adata = datasets.example(every_fault=True)
        planted = adata.obs.pop("fault").astype(str).replace("none", "")
        result = detect(adata, groups="condition")
        add_note(result, info("simulated", _SIMULATED))
        text = f"{_SIMULATED}\n\n{overview(result, planted)}\n\n{_NEXT}"
        return deliver(args, result, adata, np.arange(adata.n_obs), messages, text)


def _write_example(folder: Path) -> int:
    from .. import datasets

    adata = datasets.example()
    tables = {
        folder / "counts.tsv": adata.to_df().T.rename_axis("gene_id"),
        folder / "samples.tsv": adata.obs.drop(columns="fault").rename_axis("sample"),
    }
    with writing("--write-example", str(folder)), ExitStack() as pending:
        folder.mkdir(parents=True, exist_ok=True)
        for path, table in tables.items():
            content = table.to_csv(sep="\t", lineterminator="\n").encode()
            # Users' own files often have just these names.
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path} exists, and is not the example. Name another folder, as in "
                    "--write-example example."
                )
            pending.enter_context(whole_file(path)).write_bytes(content)
    paths = [shlex.quote(str(path)) for path in tables]
    show(
        f"Wrote {' and '.join(paths)}: simulated RNA-seq counts, with three planted outliers.\n"
        f"To find them:\n  {_DETECT.format(*paths)}"
    )
    return 0
