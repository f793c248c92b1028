"""One pass that checks every value and sums up each sample."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._notes import InputError
from .._utils.parallel import Workers
from .matrix import Matrix
from .missing import well_observed
from .stream import Sums, fold


@dataclass(frozen=True)
class Census:
    """What the raw values hold."""

    totals: np.ndarray
    detected: np.ndarray
    """Each sample's number of positive values."""
    missing: np.ndarray
    """Each sample's missing share of the genes that most samples have."""
    gene_means: np.ndarray
    """For all genes of the matrix; 0 for those that are masked or often missing."""
    gaps: int
    negative: tuple[int, int] | None
    """The row and column of a negative value."""


def take_census(matrix: Matrix, groups: np.ndarray, workers: Workers) -> Census:
    """Read the matrix once. Raises for an infinite value."""
    sums = fold(matrix, partial(_survey, groups), workers)
    if sums["infinite"]:
        raise InputError(
            f"X has infinite values, for example at {place(matrix, sums['infinite'][0])}. They "
            "often come from log(0): pass the unlogged data, or set them to NaN."
        )
    if not sums["genes"]:
        raise InputError("Every gene is missing in most samples, so there is nothing to compare.")
    gene_means = np.zeros(len(matrix.genes))
    for columns, means in sums["means"]:
        gene_means[columns] = means
    missing = sums["missing"] / sums["genes"]
    negative = next(iter(sums["negative"]), None)
    return Census(sums["totals"], sums["detected"], missing, gene_means, sums["gaps"], negative)


def place(matrix: Matrix, cell: tuple[int, int]) -> str:
    """A cell of the matrix, in words."""
    return f"sample {matrix.samples[cell[0]]}, gene {matrix.genes[cell[1]]}"


def _survey(groups: np.ndarray, block: np.ndarray, columns: np.ndarray) -> Sums:
    def first(where: np.ndarray) -> list[tuple[int, int]]:
        row, column = np.unravel_index(where.argmax(), where.shape)
        return [(int(row), int(columns[column]))] if where[row, column] else []

    totals = block.sum(axis=1, dtype=np.float64)
    sums: Sums = {"infinite": [], "missing": np.zeros(len(block)), "gaps": 0}
    kept = np.ones(len(columns), dtype=bool)
    if not np.isfinite(totals).all():
        gaps = np.isnan(block)
        kept = well_observed(gaps, groups)
        sums = {"infinite": first(np.isinf(block)), "missing": gaps[:, kept].sum(axis=1)}
        sums["gaps"] = int(gaps.sum())
        block = np.where(gaps, 0, block)
        totals = block.sum(axis=1, dtype=np.float64)
    return sums | {
        "totals": totals,
        "genes": int(kept.sum()),
        "detected": np.count_nonzero(block > 0, axis=1),
        "means": [(columns, block.mean(axis=0, dtype=np.float64) * kept)],
        "negative": first(block < 0) if block.min() < 0 else [],
    }
