"""Quality-control metrics of the raw values, from one pass that also checks every value."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._notes import InputError
from .._utils.parallel import Workers
from .matrix import Matrix
from .missing import well_observed
from .stream import map_chunks


@dataclass(frozen=True)
class Metrics:
    totals: np.ndarray
    detected: np.ndarray
    """Each sample's number of positive values."""
    missing: np.ndarray
    """Each sample's missing share of the genes that most samples have."""
    gene_means: np.ndarray
    """Among the trusted samples; 0 for genes that are masked or often missing."""
    gaps: int
    negative: str | None
    """Where a negative value is, in words."""


@dataclass(frozen=True)
class _Tally:
    columns: np.ndarray
    """The chunk's genes that most samples have."""
    means: np.ndarray
    totals: np.ndarray
    detected: np.ndarray
    missing: np.ndarray
    gaps: int
    negative: tuple[int, int] | None
    infinite: tuple[int, int] | None


def qc_metrics(matrix: Matrix, groups: np.ndarray, workers: Workers) -> Metrics:
    """Read the matrix once. Raises for an infinite value."""

    def place(cell: tuple[int, int]) -> str:
        return f"sample {matrix.samples[cell[0]]}, gene {matrix.genes[cell[1]]}"

    tallies = list(map_chunks(matrix, partial(_tally, groups, matrix.trusted), workers))
    if infinite := next((tally.infinite for tally in tallies if tally.infinite), None):
        raise InputError(
            f"X has infinite values, for example at {place(infinite)}. They often come from "
            "log(0): pass the unlogged data, or set them to NaN."
        )
    if not (n_genes := sum(len(tally.columns) for tally in tallies)):
        raise InputError("Every gene is missing in most samples, so there is nothing to compare.")
    gene_means = np.zeros(len(matrix.genes))
    for tally in tallies:
        gene_means[tally.columns] = tally.means
    return Metrics(
        totals=np.sum([tally.totals for tally in tallies], axis=0),
        detected=np.sum([tally.detected for tally in tallies], axis=0),
        missing=np.sum([tally.missing for tally in tallies], axis=0) / n_genes,
        gene_means=gene_means,
        gaps=sum(tally.gaps for tally in tallies),
        negative=next((place(tally.negative) for tally in tallies if tally.negative), None),
    )


def _tally(groups: np.ndarray, trusted: np.ndarray, raw: np.ndarray, columns: np.ndarray) -> _Tally:
    def first(where: np.ndarray) -> tuple[int, int] | None:
        row, column = np.unravel_index(where.argmax(), where.shape)
        return (int(row), int(columns[column])) if where[row, column] else None

    totals = raw.sum(axis=1, dtype=np.float64)
    kept, missing, n_gaps, infinite = np.ones(len(columns), dtype=bool), np.zeros(len(raw)), 0, None
    if not np.isfinite(totals).all():
        gaps = np.isnan(raw)
        kept, n_gaps, infinite = (
            well_observed(gaps[trusted], groups[trusted]),
            int(gaps.sum()),
            first(np.isinf(raw)),
        )
        missing, raw = gaps[:, kept].sum(axis=1), np.where(gaps, 0, raw)
        totals = raw.sum(axis=1, dtype=np.float64)
    known = raw if trusted.all() else raw[trusted]
    means, detected = known.mean(axis=0, dtype=np.float64)[kept], np.count_nonzero(raw > 0, axis=1)
    negative = first(raw < 0) if raw.min() < 0 else None
    return _Tally(columns[kept], means, totals, detected, missing, n_gaps, negative, infinite)
