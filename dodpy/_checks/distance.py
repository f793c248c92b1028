"""The distance check: samples that lie too far from their group."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from .._core.effects import distance_ratios
from .._core.null import LEAST_SCATTER, NullDistribution, sidak, tail, tail_df
from .._core.residuals import can_fit
from .._core.trimming import Distances, trimmed_distances
from .._notes import caution
from .._prepare.cohort import Cohort, once
from .._prepare.counts import Counts
from .._spelling import option
from . import duplicates
from .finding import Checked, Finding

# `dodpy bench fit` gives the calibration. The prior is the scatter of a typical real study.
NULL = NullDistribution(prior=0.2, prior_df=30, calibration=1.62)
# A sample this many standard deviations out takes no part in the fits of the other checks.
_GROSS = 3.5
# A measure of distance counts up to this multiple of the plain distance less known noise, in logs.
# So a library is no outlier if its depth explains its distance, and nor is one at a ratio near 1.
_MOST_OVER_PLAIN = 2.0
# The part of this check's alpha that goes to the paper's t, in a cohort without groups.
_STRANGER_SHARE = 0.1
# For that test the prior has only these degrees of freedom, so that the cohort decides.
_STRANGER_PRIOR_DF = 8
# Shallow libraries fail more often, so each gets a part of alpha that is inverse to its depth, up
# to this multiple of a typical library's part.
_MOST_DEPTH_WEIGHT = 8.0
# From these degrees of freedom on, a cohort counts as even if its scatter is less than twice what
# normal data would show, and less than this.
_LARGE_COHORT, _EVEN = 20, 0.15
# Deep libraries lie at down to 0.7 of the typical distance; a pool or an average lies closer.
_QUIET_RATIO = 2 / 3


def check(cohort: Cohort) -> Checked:
    found = measure(cohort)
    if cohort.scatter is None:
        pvalues = tail(_z(cohort, found), tail_df(found.df), NULL.calibration)
    else:
        scale = math.hypot(cohort.scatter, found.sampling)
        pvalues = tail(_excess(found) / scale, tail_df(math.inf))
    pvalues = sidak(pvalues, 1 / _depth_weights(cohort))
    if found.df and _is_one_population(cohort):
        strangers = sidak(_stranger_pvalues(found), 1 / _STRANGER_SHARE)
        pvalues = np.minimum(sidak(pvalues, 1 / (1 - _STRANGER_SHARE)), strangers)
    checked = report(cohort, pvalues, found.statistic, is_gross(cohort), found.capped)
    checked.findings.extend(
        replace(checked.findings[row], pvalue=pvalue, verdict="suspect")
        for row, pvalue in enumerate(_normal_pvalues(cohort, found).tolist())
        if pvalue < pvalues[row]
    )
    return checked


@once
def measure(cohort: Cohort) -> Distances:
    return trimmed_distances(cohort.model, duplicates.distinct(cohort), _null(cohort))


def is_gross(cohort: Cohort) -> np.ndarray:
    """Which samples lie so far out that they would spoil a fit."""
    return _z(cohort, measure(cohort)) >= _GROSS


def report(
    cohort: Cohort, pvalues: np.ndarray, statistic: np.ndarray, out: np.ndarray, capped: bool
) -> Checked:
    """A finding for every sample, whose distance is told against the samples that are not `out`."""
    names, twins = cohort.matrix.samples, measure(cohort).twins
    ratios, unpaired = distance_ratios(cohort.model, out), _unpaired_pvalues(cohort).tolist()
    findings = []
    for row, (ratio, pvalue) in enumerate(zip(ratios.tolist(), pvalues.tolist(), strict=True)):
        finding = Finding(row, "distance", describe(cohort, ratio), pvalue, effect=ratio)
        if not math.isnan(unpaired[row]):
            finding = replace(finding, pvalue=max(pvalue, unpaired[row]))
        elif (twin := int(twins[row])) >= 0:
            first, second = names[sorted([row, twin])]
            reason = f"{first} and {second} disagree, and nothing tells which of the two is wrong"
            finding = replace(finding, reason=reason, verdict="suspect", partner=twin)
        findings.append(finding)
    text = (
        "More than a third of the samples lie far from the rest, and no more can be set aside. "
        "There may be further outliers, or a group or batch that was not given. Testing against a "
        f"trusted {option('reference')} has no such limit."
    )
    columns = {"distance_ratio": ratios, "statistic": statistic}
    return Checked(findings, columns, notes=[caution("capped", text)] * capped)


def describe(cohort: Cohort, ratio: float) -> str:
    """A distance ratio in words."""
    grouped = bool(cohort.design.labels)
    peers = "its group" if grouped else "the others"
    peers = f"{'its group in ' * grouped}the reference" if cohort.has_reference else peers
    if math.isnan(ratio):
        return f"differs from {peers}, whose samples are otherwise identical"
    if ratio < 0.95:
        return f"unusually close to the average of {peers} ({ratio:.2f} times the typical distance)"
    return f"{ratio:.2f} times the typical distance to {peers}"


def _is_one_population(cohort: Cohort) -> bool:
    """Whether this is the paper's own case, in which a cohort is judged by its own bulk."""
    return cohort.scatter is None and not (cohort.design.labels or cohort.has_reference)


def _null(cohort: Cohort) -> NullDistribution:
    """With few genes, chance alone adds to the scatter of distances."""
    return replace(NULL, prior=math.hypot(NULL.prior, cohort.n_varying**-0.5))


def _bounded(lengths: np.ndarray, found: Distances) -> np.ndarray:
    return np.minimum(lengths, np.maximum(found.plain, _MOST_OVER_PLAIN * found.plain))


def _excess(found: Distances) -> np.ndarray:
    return _bounded(found.tempered, found) / np.sqrt(found.freedom)


def _z(cohort: Cohort, found: Distances) -> np.ndarray:
    return _excess(found) / _null(cohort).scale(found.scatter, found.df)


def _stranger_pvalues(found: Distances) -> np.ndarray:
    """The paper's t against the cohort's own bulk, with no tempering.

    A sample of another population departs along the axes on which sound samples vary most, and
    those are the axes that tempering shrinks.
    """
    lengths = _bounded(found.implied, found)
    own = found.df / (found.df + _STRANGER_PRIOR_DF)
    scale = NULL.prior * (max(found.plain_scatter, LEAST_SCATTER) / NULL.prior) ** own
    return tail(lengths / scale, found.df + _STRANGER_PRIOR_DF)


def _normal_pvalues(cohort: Cohort, found: Distances) -> np.ndarray:
    """P-values for a normal bulk, where they deserve a second look; elsewhere 1.

    They do for a sample as quiet as a pool, and for a far one if the cohort is as even as normal
    data, which real experiments seldom are.
    """
    if found.df < _LARGE_COHORT:
        return np.ones(len(found.plain))
    quiet = (np.maximum(found.tempered, found.plain) < math.log(_QUIET_RATIO)) & (
        duplicates.measure(cohort).sets < 0
    )
    even = _is_one_population(cohort) and found.scatter < min(2 * found.sampling, _EVEN)
    # This stands in for the exact test, whose suspects have p-values 2.5 times as large.
    pvalues = ndtr(-_excess(found) / max(found.sampling, LEAST_SCATTER)) / 2.5
    quietly = ndtr(found.tempered / max(found.scatter, found.sampling, LEAST_SCATTER))
    return np.select([quiet, even & (_excess(found) > 0)], [quietly, pvalues], 1)


def _depth_weights(cohort: Cohort) -> np.ndarray:
    """Each sample's part of this check's alpha, with mean 1."""
    transform = cohort.preprocessor.transform
    if not isinstance(transform, Counts) or cohort.matrix.cells is not None:
        return np.ones(len(cohort.rows))
    weights = np.clip(1 / transform.sizes, 1, _MOST_DEPTH_WEIGHT)
    return weights / weights[cohort.model.trusted].mean()


def _unpaired_pvalues(cohort: Cohort) -> np.ndarray:
    """In a paired design, p-values for the pairs in which one sample is at fault; elsewhere NaN.

    The two samples of a donor have mirrored residuals. Without the covariates each can still be
    compared with its own group, and one may then be far while the other is ordinary.
    """
    model, twins, eligible = cohort.model, measure(cohort).twins, duplicates.distinct(cohort)
    groups = (model.groups[:, None] == np.unique(model.groups)).astype(np.float64)
    if not ((twins >= 0).any() and cohort.design.covariates.shape[1] and can_fit(groups[eligible])):
        return np.full(len(twins), np.nan)
    unpaired = trimmed_distances(replace(model, design=groups), eligible, _null(cohort))
    z = _z(cohort, unpaired)
    told = (
        (twins >= 0) & (np.maximum(z, z[twins]) >= _GROSS) & (np.minimum(z, z[twins]) < _GROSS / 2)
    )
    return np.where(told, tail(z, tail_df(unpaired.df), NULL.calibration), np.nan)
