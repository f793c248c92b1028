"""How long `read` takes beside `pandas.read_csv`."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ..io import read

_TARGET = 1.5


def run(quick: bool = False) -> pd.DataFrame:
    """Time both on a TSV of counts, 60,000 genes x 500 samples (6,000 x 200 if `quick`)."""
    genes, samples = (6_000, 200) if quick else (60_000, 500)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counts.tsv")
        _write_counts(path, 10, 3)
        read(path)  # so that imports are not timed
        _write_counts(path, genes, samples)
        # In turns, so that a busy spell of the machine does not fall on one of them alone.
        rounds = [
            (
                _seconds(lambda: read(path)),
                _seconds(lambda: pd.read_csv(path, sep="\t", index_col=0)),
            )
            for _ in range(2)
        ]
    ours, theirs = np.min(rounds, axis=0)
    size = f"{genes:,} x {samples} TSV"
    rows = [
        (f"read, {size} (s)", round(ours, 2), ""),
        (f"pandas.read_csv, {size} (s)", round(theirs, 2), ""),
        ("read / pandas.read_csv", round(ours / theirs, 2), "" if quick else f"<= {_TARGET}"),
    ]
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _write_counts(path: Path, genes: int, samples: int) -> None:
    """Counts whose means span several orders of magnitude, as those of real genes do."""
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        print("gene_id", *(f"sample_{index}" for index in range(samples)), sep="\t", file=file)
        for gene, mean in enumerate(rng.lognormal(3, 2.5, genes)):
            counts = rng.negative_binomial(10, 10 / (10 + mean), samples).tolist()
            file.write(f"ENSG{gene:011d}\t" + "\t".join(map(str, counts)) + "\n")


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
