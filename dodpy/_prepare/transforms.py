"""The transforms. Each learns a few numbers per sample, then acts on any chunk of genes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from .._notes import Note, info
from .._utils.parallel import Workers
from .counts import MIN_READS, PRIOR_COUNT, Counts
from .matrix import Matrix
from .metrics import Metrics
from .stream import CHUNK_ENTRIES, by_rows, densify, load_rows, read_genes

# Size factors are known to a fraction of a percent from this many genes.
_SIZING_GENES = 2000
# The offset is this quantile of the positive values, by whether more than a few values are zero.
_OFFSET, _OFFSET_WITH_ZEROS, _STRAY_ZEROS = 0.01, 0.25, 0.002
_MOST_KNOTS = 1 << 24


class Transform(Protocol):
    def keeps(self, values: np.ndarray) -> np.ndarray:
        """Which genes of a chunk carry enough signal."""

    def apply(self, values: np.ndarray) -> np.ndarray:
        """The transformed chunk, as a new float64 array."""


@dataclass(frozen=True)
class Log:
    """log2(value / size + offset), for intensities and TPM."""

    sizes: np.ndarray
    offset: float

    @classmethod
    def fit(cls, expressed: np.ndarray, spanning: np.ndarray, trusted: np.ndarray) -> "Log":
        """Learn a profile and the offset from the `trusted` samples, and size all by that."""
        logs = pd.DataFrame(np.log(np.where(expressed > 0, expressed, np.nan)))
        shifts = (logs - logs[trusted].median()).median(axis=1).fillna(0).to_numpy()
        sizes = np.exp(shifts - np.median(shifts[trusted]))
        levels = (spanning / sizes[:, None])[trusted]
        # Zeros betray counts behind the values, whose noisy low end needs a larger offset.
        level = _OFFSET if np.mean(levels == 0) < _STRAY_ZEROS else _OFFSET_WITH_ZEROS
        return cls(sizes, float(np.quantile(levels[levels > 0], level)))

    def keeps(self, values: np.ndarray) -> np.ndarray:
        return (values > self.offset * self.sizes[:, None]).any(axis=0)

    def apply(self, values: np.ndarray) -> np.ndarray:
        return np.log2(values / self.sizes[:, None] + self.offset)


@dataclass(frozen=True)
class Rank:
    """Each value's mid-rank within its sample, as a fraction."""

    knots: list[tuple[np.ndarray, np.ndarray]]

    @classmethod
    def fit(cls, matrix: Matrix) -> "Rank":
        matrix, n, knots = by_rows(matrix), len(matrix.samples), []
        most = max(1000, _MOST_KNOTS // n)
        for rows in np.array_split(
            np.arange(n), min(n, -(-n * len(matrix.genes) // CHUNK_ENTRIES))
        ):
            for row in densify(load_rows(matrix.take(rows)).values):
                row = row if matrix.gene_mask is None else row[matrix.gene_mask]
                levels, ties = np.unique(row[~np.isnan(row)], return_counts=True)
                ranks = (np.cumsum(ties) - ties / 2) / ties.sum()
                # Only a matrix too large to hold is thinned; its ranks are then interpolated.
                kept = np.linspace(0, len(levels) - 1, min(most, len(levels))).round().astype(int)
                knots.append((levels[kept].astype(np.float64), ranks[kept]))
        return cls(knots)

    def keeps(self, values: np.ndarray) -> np.ndarray:
        return np.ones(values.shape[1], dtype=bool)

    def apply(self, values: np.ndarray) -> np.ndarray:
        ranks = [np.interp(row, *knots) for row, knots in zip(values, self.knots, strict=True)]
        return np.where(np.isnan(values), np.nan, ranks)


def fit_transform(
    name: str, matrix: Matrix, groups: np.ndarray, metrics: Metrics, workers: Workers
) -> tuple[Transform, Note]:
    """Fit "counts", "log" or "rank", and say in a sentence what it does."""
    if name == "rank":
        return Rank.fit(matrix), info(
            "rank", "Values were replaced by their ranks within each sample."
        )
    order = np.argsort(-metrics.gene_means, kind="stable")[: np.count_nonzero(metrics.gene_means)]
    expressed = read_genes(matrix, order[:_SIZING_GENES], workers)
    filtered = bool(matrix.trusted.all())
    if name == "counts":
        dropped = f"Genes with fewer than {MIN_READS} reads in all were dropped. " * filtered
        return Counts.fit(expressed, groups, matrix.trusted), info(
            "counts",
            f"{dropped}Counts were scaled to "
            f"the median depth by robust size factors and taken as log2(count + {PRIOR_COUNT:g}).",
        )
    log = Log.fit(
        expressed,
        read_genes(matrix, order[:: -(-len(order) // _SIZING_GENES)], workers),
        matrix.trusted,
    )
    return log, info(
        "log",
        f"Samples were scaled by their median ratio and taken as log2(value + {log.offset:.3g})."
        + " Genes that never exceed that offset were dropped." * filtered,
    )
