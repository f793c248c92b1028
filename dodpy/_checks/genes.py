"""The genes check: a few genes far too high, as foreign material gives."""

import math
from dataclasses import dataclass

import numpy as np

from .._core import tuning
from .._core.residuals import FREE, Fit, can_fit
from .._core.scatter import Excess, bulk_scatter
from .._prepare.cohort import Cohort
from .._utils.text import listing
from . import distance
from .duplicates import distinct
from .finding import Checked, Finding

# Above this p-value high genes would only blur the ranking of sound samples by their distance.
_TELLING = 0.1
# Genes in a bin of the mean-variance trend, and the most bins.
_BIN, _MOST_BINS = 100, 20
# Values worked on at a time, which keeps the copies in the cache.
_SLAB = 1 << 18
# A sample's noise is known well enough from this many genes.
_NOISE_GENES = 3000
# No law calls a sample with less excess than this.
_WORTH_A_LOOK = 0.1
# The quantile of the genes' means above which they count as well expressed.
_WELL_EXPRESSED = 0.75
# Top genes this far below a sample's own noise say no more by being lower still.
_LEAST_HEIGHT = 0.5
_LEAST_SHOWN = 20


@dataclass(frozen=True)
class HighGenes:
    excess: Excess
    """The log of how far each sample's highest genes stand above its own noise, less the median."""
    genes: np.ndarray
    """Samples x their highest genes, highest first."""


def measure(cohort: Cohort) -> HighGenes:
    panel, design, train = cohort.panel, cohort.model.design, distinct(cohort)
    if can_fit(design[sound := train & (distance.far(cohort) < tuning.GROSS)]):
        train = sound
    means = panel.restored((train / np.float32(train.sum())).astype(np.float32) @ panel.values)
    return check_genes(panel.values, panel.seen, means, design, train, cohort.n_genes)


def check(cohort: Cohort) -> Checked:
    found, panel = measure(cohort), cohort.panel
    pvalues, heights = found.excess.pvalues(tuning.GENES), np.exp(found.excess.values)
    twins, findings = distance.measure(cohort).twins >= 0, []
    for row in np.flatnonzero(pvalues < _TELLING).tolist():
        genes = panel.columns[found.genes[row]]
        names = listing(cohort.gene_names(genes[:3]))
        reason = f"a few genes are far too high, as foreign material gives (first {names})"
        verdict = "suspect" if twins[row] else "outlier"
        findings.append(
            Finding(row, "genes", reason, pvalues[row], verdict, effect=heights[row], genes=genes)
        )
    return Checked(findings, measures={"high_genes": heights})


def check_genes(
    values: np.ndarray,
    seen: np.ndarray | None,
    means: np.ndarray,
    design: np.ndarray,
    train: np.ndarray,
    n_genes: int,
) -> HighGenes:
    """Compare each sample with the others of `train`, on some or all of the `n_genes`."""
    n, p = values.shape
    nothing = HighGenes(Excess(np.zeros(n), 0, 0), np.empty((n, 0), dtype=np.intp))
    if p < tuning.LEAST_FOR_GENES:
        return nothing
    fit = Fit(design, train)
    free = fit.freedom
    # This turns a residual into one of unit variance.
    standard = np.where(free > FREE, np.maximum(free, FREE) ** np.where(train, -0.5, 0.5), 0)

    residuals = fit.fitted(values)
    np.subtract(values, residuals, out=residuals)
    df = np.full(p, train.sum() - fit.rank, dtype=np.float32)
    if seen is not None:
        residuals *= seen
        df = np.maximum(df - (~seen[train]).sum(axis=0, dtype=np.float32), 1)
    squares = np.einsum("i,ij,ij->j", train.astype(np.float32), residuals, residuals)
    if not squares.any():
        return nothing
    variances = squares / df
    moving = np.flatnonzero(squares > 0)
    upper = moving[means[moving] >= np.quantile(means[moving], _WELL_EXPRESSED)]
    least = tuning.LEAST_VARIANCE * np.median(variances[upper])
    varying = np.flatnonzero(variances > least / 10)
    prior = np.maximum(_trend(variances[varying], means[varying], means), np.float32(least))
    ordinary = varying[:: -(-len(varying) // _NOISE_GENES)]

    rank = min(max(tuning.FEWEST_HIGH, round(tuning.HIGH_SHARE * n_genes)), p)
    width = min(max(3 * rank, _LEAST_SHOWN), p)
    genes, t = np.empty((n, width), dtype=np.intp), np.empty((n, width))
    for rows in np.array_split(np.arange(n), min(n, -(-n * p // _SLAB))):
        slab = residuals[rows] * standard[rows, None].astype(np.float32)
        inside = train[rows, None].astype(np.float32)
        slab /= np.sqrt((np.abs(squares - inside * slab * slab) + prior) / (df + 1 - inside))
        genes[rows] = np.argpartition(slab, -width, axis=1)[:, -width:]
        sizes = np.abs(slab[:, ordinary])
        noise = np.quantile(sizes, tuning.NOISE_QUANTILE, axis=1, method="lower", keepdims=True)
        t[rows] = np.take_along_axis(slab, genes[rows], 1) / (noise + 1e-6)

    def heights() -> np.ndarray:
        return np.log(np.maximum(np.partition(t, -rank, axis=1)[:, -rank], _LEAST_HEIGHT))

    logs, bulk = heights(), train & (free > FREE)
    typical = np.median(logs[bulk])
    scatter = bulk_scatter(logs[bulk] - typical, int(bulk.sum()) - 1)
    for i in np.flatnonzero(logs > typical + _WORTH_A_LOOK).tolist():
        differences = residuals[i, genes[i]] / (free[i] if train[i] else 1)
        t[i] *= _above_all(values, i, genes[i], train, differences) ** 2
    excess = Excess(np.where(free > FREE, heights() - typical, 0), scatter, int(bulk.sum()) - 1)
    order = np.argsort(-t, axis=1, kind="stable")[:, : max(rank, _LEAST_SHOWN)]
    return HighGenes(excess, np.take_along_axis(genes, order, 1))


def _above_all(
    values: np.ndarray, row: int, genes: np.ndarray, train: np.ndarray, differences: np.ndarray
) -> np.ndarray:
    """The share of each difference that lifts the sample above the others, of whatever group.

    A gene that others have as high is the tissue's own, as those of blood or muscle often are.
    """
    others = values[np.ix_(train & (np.arange(len(train)) != row), genes)]
    rank = math.ceil(tuning.SHARING * len(others))
    margins = values[row, genes] - np.partition(others, -rank, axis=0)[-rank]
    return np.clip(margins / np.where(differences > 0, differences, np.inf), 0, 1)


def _trend(variances: np.ndarray, means: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The median variance of the genes with about each `wanted` mean."""
    order = np.argsort(means, kind="stable")
    bins = np.array_split(order, np.clip(len(order) // _BIN, 1, _MOST_BINS))
    centres, levels = np.array([(means[b].mean(), np.median(variances[b])) for b in bins]).T
    return np.interp(wanted, centres, levels).astype(np.float32)
