"""How long `read` takes beside `pandas.read_csv` and R's `readRDS`."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ..io import read

_TARGET = 1.5
_Row = tuple[str, float, str]
# Like the airway data set, this names a dozen exons for each gene. It prints R's time to read it.
_WRITE_EXPERIMENT = """
suppressMessages(library(SummarizedExperiment))
n <- %d
genes <- sprintf("ENSG%%011d", seq_len(n))
exons <- GRanges("chr1", IRanges(seq_len(12 * n), width = 9))
exons$exon_name <- sprintf("ENSE%%011d", seq_along(exons))
counts <- matrix(rpois(6 * n, 50), n, dimnames = list(genes, paste0("S", 1:6)))
saveRDS(SummarizedExperiment(list(counts = counts), rowRanges = split(exons, rep(genes, 12))), "x")
cat(sum(system.time(readRDS("x"))[1:2]))
"""


def run(quick: bool = False) -> pd.DataFrame:
    """CPU times for a table of counts, a folder of per-sample files and, with R, an .rds file."""
    target = "" if quick else f"<= {_TARGET}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        read(_write_counts(folder / "small.tsv", 10, 3))  # so that imports are not timed

        genes, samples = (6_000, 200) if quick else (60_000, 500)
        table = _write_counts(folder / "counts.tsv", genes, samples)
        rows = _beside_pandas([table], f"{genes:,} x {samples} TSV", target)

        genes, samples = (5_000, 6) if quick else (55_000, 60)
        counts = pd.read_csv(_write_counts(table, genes, samples), sep="\t", index_col=0)
        counts.loc["__no_feature"] = 1000
        files = [folder / f"{sample}.txt" for sample in counts]
        for file in files:
            counts[file.stem].to_csv(file, sep="\t", header=False)
        rows += _beside_pandas(files, f"{samples} HTSeq files of {genes:,} genes", target)
        rows += [] if quick else _beside_r(folder, 63_000)
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _beside_pandas(paths: list[Path], what: str, target: str) -> list[_Row]:
    # In turns, so that a busy spell of the machine does not fall on one of them alone.
    rounds = [
        (
            _seconds(lambda: read(paths)),
            _seconds(lambda: [pd.read_csv(path, sep="\t", index_col=0) for path in paths]),
        )
        for _ in range(2)
    ]
    ours, theirs = np.min(rounds, axis=0)
    return [
        (f"read, {what} (s)", round(ours, 2), ""),
        (f"pandas.read_csv, {what} (s)", round(theirs, 2), ""),
        (f"read / pandas.read_csv, {what}", round(ours / theirs, 2), target),
    ]


def _beside_r(folder: Path, genes: int) -> list[_Row]:
    """No rows unless R and its package SummarizedExperiment are there to write the file."""
    if (rscript := shutil.which("Rscript")) is None:
        return []
    (folder / "write.R").write_text(_WRITE_EXPERIMENT % genes, encoding="utf-8")
    done = subprocess.run([rscript, "write.R"], cwd=folder, capture_output=True, check=False)
    if done.returncode:
        return []
    what = f"{genes:,} x 6 SummarizedExperiment with exons (s)"
    ours = min(_seconds(lambda: read(folder / "x")) for _ in range(2))
    return [(f"read, {what}", round(ours, 2), ""), (f"R's readRDS, {what}", float(done.stdout), "")]


def _write_counts(path: Path, genes: int, samples: int) -> Path:
    """Counts whose means span several orders of magnitude, as those of real genes do."""
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        print("gene_id", *(f"sample_{index}" for index in range(samples)), sep="\t", file=file)
        for gene, mean in enumerate(rng.lognormal(3, 2.5, genes)):
            counts = rng.negative_binomial(10, 10 / (10 + mean), samples).tolist()
            file.write(f"ENSG{gene:011d}\t" + "\t".join(map(str, counts)) + "\n")
    return path


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
