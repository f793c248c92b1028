"""The genes check: a few genes far too high, as foreign material gives."""

import math

import numpy as np

from .._core.null import NullDistribution, bulk_scatter
from .._core.residuals import FREE, Fit, can_fit
from .._prepare.cohort import Cohort
from .._prepare.panel import Panel
from .._utils.text import listing
from . import distance, duplicates
from .finding import Checked, Finding

# `dodpy bench fit` gives the calibration. The prior is the scatter of a typical real study.
NULL = NullDistribution(prior=0.13, prior_df=8, calibration=0.68)
# This share of the genes must all be high, and at least this many: more than sex or a deletion
# accounts for. Among fewer genes than the third number, so many are no longer a few.
_HIGH_SHARE, _FEWEST_HIGH, _FEWEST_GENES = 0.001, 4, 100
# No gene is taken to vary less than this share of what the upper quarter by expression do. A few
# reads in a silent gene would otherwise stand out.
_LEAST_VARIANCE = 0.15
# Up to this share of the other samples may hold the same foreign material.
_SHARING = 0.05
# High genes are measured against this quantile of the sample's own absolute t, so that a sample
# which is noisy throughout is left to the distance check.
_NOISE_QUANTILE = 0.9
# Above this p-value, high genes would only blur the ranking of sound samples by their distance.
_MOST_PVALUE = 0.1
_SHOWN = 20
# Values that are worked on at a time, which keeps the copies in the cache.
_SLAB = 1 << 18


def check(cohort: Cohort) -> Checked:
    """The measure is how far a sample's highest genes stand above its own noise, in logs."""
    panel, design, train = cohort.panel, cohort.model.design, duplicates.distinct(cohort)
    # Twins stay in the fit, since each is the only sample that the other can be compared with.
    twins = distance.measure(cohort).twins >= 0
    if can_fit(design[sound := train & (twins | ~distance.is_gross(cohort))]):
        train = sound
    fit, n = Fit(design, train), len(train)
    free, residuals = fit.freedom, fit.fitted(panel.values)
    np.subtract(panel.values, residuals, out=residuals)
    if panel.seen is not None:
        residuals *= panel.seen
    if min(cohort.n_varying, len(panel.columns)) < _FEWEST_GENES or not residuals[train].any():
        return Checked(measures={"high_genes": np.ones(n)})
    rank = min(max(_FEWEST_HIGH, round(_HIGH_SHARE * cohort.n_varying)), len(panel.columns))
    t = _t_statistics(panel, residuals, fit)

    def height(t: np.ndarray) -> np.ndarray:
        # Top genes that lie well within a sample's own noise say no more by being lower still.
        return np.log(np.maximum(np.partition(t, -rank)[-rank], 0.5), dtype=np.float64)

    heights, bulk = np.array([height(one) for one in t]), train & (free > FREE)
    typical, df = np.median(heights[bulk]), int(bulk.sum()) - 1
    excess = np.where(free > FREE, heights - typical, 0)
    scatter, findings = bulk_scatter(excess[bulk], df), []
    for row in np.flatnonzero(NULL.pvalues(excess, scatter, df) < _MOST_PVALUE).tolist():
        high = np.flatnonzero(t[row] >= np.exp(typical))
        differences = residuals[row, high] / (free[row] if train[row] else 1)
        t[row, high] *= _above_all(panel.values, row, high, train, differences) ** 2
        excess[row] = height(t[row]) - typical
        if (pvalue := float(NULL.pvalues(excess[row], scatter, df))) < _MOST_PVALUE:
            genes = panel.columns[np.argsort(-t[row], kind="stable")[: max(rank, _SHOWN)]]
            names = listing(cohort.gene_names(genes[:3]))
            reason = f"a few genes are far too high, as foreign material gives (first {names})"
            # A sample with one replicate is compared with that alone, which may be too low.
            verdict, effect = "suspect" if twins[row] else "outlier", math.exp(excess[row])
            findings.append(Finding(row, "genes", reason, pvalue, verdict, effect, genes=genes))
    return Checked(findings, measures={"high_genes": np.exp(excess)})


def _t_statistics(panel: Panel, residuals: np.ndarray, fit: Fit) -> np.ndarray:
    """Each gene's leave-one-out t in each sample, over that sample's own noise."""
    (n, p), train, free = residuals.shape, fit.trusted, fit.freedom
    # This turns a residual into one of unit variance.
    standard = np.where(free > FREE, np.maximum(free, FREE) ** np.where(train, -0.5, 0.5), 0)
    df = np.full(p, train.sum() - fit.rank, dtype=np.float32)
    if panel.seen is not None:
        df = np.maximum(df - (~panel.seen[train]).sum(axis=0, dtype=np.float32), 1)
    squares = np.einsum("i,ij,ij->j", train.astype(np.float32), residuals, residuals)
    means = panel.restored((train / np.float32(train.sum())).astype(np.float32) @ panel.values)
    variances, moving = squares / df, np.flatnonzero(squares > 1e-6 * squares.mean())
    upper = moving[means[moving] >= np.quantile(means[moving], 0.75)]
    least = _LEAST_VARIANCE * np.median(variances[upper])
    varying = np.flatnonzero(variances > least / 10)
    prior = np.maximum(_trend(variances[varying], means[varying], means), np.float32(least))
    # Some 3,000 genes tell a sample's noise. Taken along the means, their order does not matter.
    ordinary = np.sort(varying[np.argsort(means[varying])][:: -(-len(varying) // 3000)])

    t = np.empty_like(residuals)
    for rows in np.array_split(np.arange(n), min(n, -(-n * p // _SLAB))):
        slab = residuals[rows] * standard[rows, None].astype(np.float32)
        inside = train[rows, None].astype(np.float32)
        slab /= np.sqrt((np.abs(squares - inside * slab * slab) + prior) / (df + 1 - inside))
        sizes = np.abs(slab[:, ordinary])
        noise = np.quantile(sizes, _NOISE_QUANTILE, axis=1, method="lower", keepdims=True)
        t[rows] = slab / (noise + 1e-6)
    return t


def _above_all(
    values: np.ndarray, row: int, genes: np.ndarray, train: np.ndarray, differences: np.ndarray
) -> np.ndarray:
    """The share of each difference that lifts the sample above the others, of whatever group.

    A gene that others have as high is the tissue's own, as those of blood or muscle often are.
    """
    others = values[np.ix_(train & (np.arange(len(train)) != row), genes)]
    rank = math.ceil(_SHARING * len(others))
    margins = values[row, genes] - np.partition(others, -rank, axis=0)[-rank]
    return np.clip(margins / np.where(differences > 0, differences, np.inf), 0, 1)


def _trend(variances: np.ndarray, means: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The median variance of the genes with about each `wanted` mean, from up to 20 bins."""
    order = np.argsort(means, kind="stable")
    bins = np.array_split(order, np.clip(len(order) // 100, 1, 20))
    centres, levels = np.array([(means[b].mean(), np.median(variances[b])) for b in bins]).T
    return np.interp(wanted, centres, levels).astype(np.float32)
