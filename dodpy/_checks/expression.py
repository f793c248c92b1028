"""The known genes' values on one scale, whatever the kind of data."""

from dataclasses import dataclass, replace

import numpy as np

from .._notes import Note, info
from .._prepare.cohort import Cohort, once
from .._prepare.genes import Gene
from .._prepare.stream import probe

# Untransformed values are taken as log2 if every gene's median is below this.
_LARGEST_LOG = 40
# Without housekeeping genes, the upper quartile of the expressed genes is put at this many per
# million, which is about where it lies in RNA-seq.
_UPPER_QUARTILE = 40
# Genes' levels differ by far more than this factor, unless each gene has been centred.
_LEAST_RANGE = 4


@dataclass(frozen=True)
class Levels:
    """One set of genes, with one column of the matrix for each."""

    positions: np.ndarray
    symbols: np.ndarray
    in_tissue: np.ndarray
    """Each gene's level in the pure tissue, or 0."""
    values: np.ndarray
    """Samples x genes, per million. A missing value is NaN."""
    one_read: np.ndarray


@dataclass(frozen=True)
class Expression:
    positions: np.ndarray
    values: np.ndarray
    """Samples x the genes at `positions`, per million."""
    one_read: np.ndarray
    """What one read amounts to in each sample, per million; 0 if the values are not counts."""
    notes: list[Note]

    def of(self, genes: list[Gene]) -> Levels:
        """Of a gene's probes or transcripts, the one with the highest value stands for it."""
        values = self.values[:, np.searchsorted(self.positions, [g.position for g in genes])]
        peaks = np.fmax.reduce(values, axis=0, initial=-1)
        best = {genes[j].symbol.upper(): j for j in np.argsort(peaks) if peaks[j] >= 0}
        kept = sorted(best.values(), key=lambda j: (-genes[j].level, genes[j].symbol))
        positions, symbols, levels = ([genes[j][field] for j in kept] for field in range(3))
        return Levels(
            np.array(positions, np.intp),
            np.array(symbols, object),
            np.array(levels),
            values[:, kept],
            self.one_read,
        )


@once
def expression(cohort: Cohort) -> Expression:
    """Read the known genes, undo any log, and scale so that housekeeping genes are as usual.

    Unlike a sample's total, that scale holds for arrays and for tables that lack most genes.
    """
    known, trusted = cohort.known_genes, cohort.matrix.trusted
    kinds = known.tissue, known.technical, known.sex, known.housekeeping, known.user
    positions = np.unique([g.position for sets in kinds for genes in sets.values() for g in genes])
    raw = cohort.raw(positions)
    sample = (
        raw[trusted] if known.housekeeping else probe(cohort.matrix.take(np.flatnonzero(trusted)))
    )
    typical, added, notes = median(sample), 0, []
    if cohort.transform in ("none", "rank") and not (typical > _LARGEST_LOG).any():
        # A log whose least value is 0 is that of the value plus 1.
        added = np.fmin.reduce(sample, axis=None) == 0
        raw, typical = np.exp2(np.minimum(raw, 10 * _LARGEST_LOG)), np.exp2(typical)
        notes = [info("markers_log2", "For the marker genes, the values were taken to be log2.")]
    low, high = np.nanquantile(typical, [0.05, 0.95]) if (typical > 0).any() else (0, 0)
    if high <= _LEAST_RANGE * max(low, 0):
        text = (
            "The samples were not checked for foreign tissue, sex or gene sets, since all genes "
            "have about the same level. That needs expression levels, not ratios or scaled values."
        )
        return Expression(positions, raw * np.nan, np.zeros(len(raw)), [info("not_levels", text)])

    raw = np.maximum(raw - added, 0)
    found = Expression(positions, raw, np.zeros(len(raw)), notes)
    sizes = getattr(cohort.preprocessor.transform, "sizes", None)
    if known.housekeeping:
        steady = found.of(known.housekeeping["housekeeping"])
        ratios = median(steady.values.T / steady.in_tissue[:, None])
        sizes = ratios if sizes is None else sizes * median((ratios / sizes)[trusted, None])
    else:
        scale = (np.quantile(typical[typical > added], 0.75) - added) / _UPPER_QUARTILE
        sizes = scale * (np.ones(len(raw)) if sizes is None else sizes)
    sizes = np.where(sizes > 0, sizes, np.nan)
    one_read = (cohort.transform == "counts") / sizes
    return replace(found, values=raw / sizes[:, None], one_read=one_read)


def median(values: np.ndarray) -> np.ndarray:
    """Each column's median, NaN aside. `np.nanmedian` is far slower, and warns of empty columns."""
    ordered, seen = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    columns = np.arange(len(seen))
    return (ordered[(seen - 1) // 2, columns] + ordered[seen // 2, columns]) / 2
