"""The distance check: the paper's statistic for each sample against its cohort's sound core."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from .._core import tuning
from .._core.effects import distance_ratios
from .._core.model import LinearModel
from .._core.residuals import correlations, twins_of
from .._core.scatter import Excess, bulk_scatter, sidak, tail, upper_bound
from .._core.statistic import column_medians, diagonal, differences, differences_from
from .._core.tempering import Tempered, Tempering
from .._core.tuning import POWER
from .._notes import Untestable, caution
from .._prepare.cohort import Cohort, once
from .._prepare.counts import Counts
from .._spelling import option
from . import duplicates
from .duplicates import distinct
from .finding import Checked, Finding


def check(cohort: Cohort) -> Checked:
    found = measure(cohort)
    if cohort.scatter is None:
        pvalues = found.excess.pvalues(tuning.DISTANCE)
    else:
        pvalues = tail(
            found.excess.values / np.hypot(cohort.scatter, found.sampling), tuning.TAIL_DF
        )
    weights = alpha_weights(cohort)
    checked = report(
        cohort,
        sidak(pvalues, 1 / weights),
        found.statistic,
        far(cohort) >= tuning.GROSS,
        found.capped,
    )
    n = len(pvalues)
    beyond = sidak(_beyond_bulk(cohort, (found.ratios + found.lengths) / 2), n) <= 0.25
    quiet = (sidak(_beyond_bulk(cohort, -found.lengths), n) <= 0.15) & (
        found.lengths < np.log(tuning.QUIET_RATIO)
    )
    quiet &= duplicates.measure(cohort).sets < 0
    for row in np.flatnonzero(beyond & (cohort.scatter is None) | quiet).tolist():
        if sidak(checked.findings[row].pvalue, 2 * n) > 0.15:
            checked.findings.append(
                replace(checked.findings[row], pvalue=np.nan, verdict="suspect")
            )
    return checked


def alpha_weights(cohort: Cohort) -> np.ndarray:
    """Each sample's part of this check's alpha, with mean 1."""
    transform = cohort.preprocessor.transform
    if not isinstance(transform, Counts) or cohort.matrix.cells is not None:
        return np.ones(len(cohort.rows))
    weights = np.clip(1 / transform.sizes, 1, tuning.MOST_DEPTH_ODDS)
    return weights / weights[cohort.model.trusted].mean()


def _beyond_bulk(cohort: Cohort, lengths: np.ndarray) -> np.ndarray:
    distances = measure(cohort)
    if distances.excess.df < tuning.LARGE_COHORT:
        return np.ones(len(lengths))
    chances = ndtr(
        -lengths / max(distances.excess.scatter, distances.sampling, tuning.LEAST_SCATTER)
    )
    if cohort.has_reference:
        return chances
    order = np.argsort(-chances)
    ranks = np.minimum(np.arange(len(order), 0, -1), tuning.TOGETHER)
    chances[order] = np.minimum.accumulate(chances[order] / ranks)
    return chances


def far(cohort: Cohort) -> np.ndarray:
    """Each sample's distance, in units of the cohort's scatter."""
    return measure(cohort).excess.z(tuning.DISTANCE)


def report(
    cohort: Cohort, pvalues: np.ndarray, statistic: np.ndarray, out: np.ndarray, capped: bool
) -> Checked:
    """A finding for every sample, whose distance is told against the samples that are not `out`."""
    model, names, twins = cohort.model, cohort.matrix.samples, measure(cohort).twins
    ratios = distance_ratios(model, out)
    findings = []
    for row, (ratio, pvalue) in enumerate(zip(ratios.tolist(), pvalues.tolist(), strict=True)):
        finding = Finding(row, "distance", describe(cohort, ratio), pvalue, effect=ratio)
        if (twin := int(twins[row])) >= 0:
            first, second = names[sorted([row, twin])]
            reason = f"{first} and {second} disagree, and nothing tells which of the two is wrong"
            finding = replace(finding, reason=reason, verdict="suspect", partner=twin)
        findings.append(finding)
    text = (
        "The cap on removals was reached, so there may be more outliers, or a group or batch "
        f"that was not given. A trusted {option('reference')} has no such cap."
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


@dataclass(frozen=True)
class Distances:
    """Logs of ratios are to what is typical of the sample's group."""

    statistic: np.ndarray
    """t, in units of a typical distance."""
    excess: Excess
    """The log of the ratio that would give t, standardised for leverage."""
    lengths: np.ndarray
    """The log of the ratio of its tempered length, to its group's own median."""
    ratios: np.ndarray
    """The same for the ratio that would give t."""
    twins: np.ndarray
    """The sample whose residual mirrors each one's, so that the two cannot be told apart; or -1."""
    sampling: float
    """The scatter that the core's log lengths would have if the data were normal."""
    capped: bool
    """Whether more samples would have left the core, had the cap allowed it."""


class _Core:
    """The samples taken as sound, and what they make typical."""

    def __init__(self, model: LinearModel, rows: np.ndarray, n_genes: int) -> None:
        self.model, self.n_genes = model, n_genes
        self.fit = Tempering(model.gram, model.design, rows)
        self.members = self.fit.members(model.extra_noise)
        self.free = self.members.freedom > 0
        self.varies = bool(self.free.any() and len(self.fit.eigenvalues))
        if not self.varies:
            return
        self._floor = 1e-12 * (self.members.variances.max() or np.diag(model.gram).max())

        groups, count = model.groups[rows][self.free], model.groups.max() + 1
        sizes, logs = np.bincount(groups, minlength=count), self._logs(self.members.variances)
        self._typical = medians = _medians(logs[self.free], groups, count)
        lengths, k = self.ratios(self.members, rows)[self.free], sizes[groups]
        deviations = (lengths - _medians(lengths, groups, count)[groups])[k > 2]
        self.df = int(np.sum(sizes[sizes > 2] - 1))
        # Residuals of a group of k share their noise, which narrows their differences.
        self.scatter = bulk_scatter(deviations * (1 + 1 / (k[k > 2] - 2)), self.df)
        self._most = upper_bound(self.scatter, self.df)

        # The one distance within a pair would always look typical.
        pairs = np.bincount(model.groups[model.trusted], minlength=count) <= 2
        doubt = min(1, self._most / tuning.DISTANCE.prior) ** 2
        self._typical = _pulled(logs[self.free], groups, doubt, pairs)
        self._plain = _pulled(self._logs(self.members.plain[self.free]), groups, doubt, pairs)
        self.pull = (self._typical - medians) * ~pairs
        self.lengths = self.ratios(self.members, rows)

    def plain_ratios(self, samples: Tempered, rows: np.ndarray) -> np.ndarray:
        """Log lengths over the typical, untempered."""
        return self._logs(samples.plain) - self._plain[self.model.groups[rows]]

    def _logs(self, variances: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(variances, self._floor)) / 2

    def ratios(self, samples: Tempered, rows: np.ndarray) -> np.ndarray:
        """Log lengths over the typical, less the noise that depth or few cells explain."""
        typical = self._typical[self.model.groups[rows]]
        variances, known = samples.variances, samples.noise
        explained = np.maximum(variances - known, np.minimum(variances, np.exp(2 * typical)))
        return np.where(samples.freedom > 0, self._logs(explained) - typical, 0)

    def excess(self, values: np.ndarray, freedom: np.ndarray) -> Excess:
        standardised = values / np.sqrt(np.where(freedom > 0, freedom, 1))
        return Excess(standardised, self.scatter, self.df, self.n_genes**-0.5, self._most)


def _medians(values: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """The median in each of `count` groups; that of all values for a group with none."""
    medians = np.full(count, np.median(values))
    for group in np.unique(groups):
        medians[group] = np.median(values[groups == group])
    return medians


def _pulled(
    logs: np.ndarray, groups: np.ndarray, doubt: float, pooled_only: np.ndarray
) -> np.ndarray:
    """Each group's median, pulled towards the cohort's as far as medians are in `doubt`."""
    sizes = np.bincount(groups, minlength=len(pooled_only))
    medians, pooled = _medians(logs, groups, len(sizes)), np.median(logs)
    weights = tuning.GROUP_PRIOR / (sizes + tuning.GROUP_PRIOR)
    pull = np.clip((pooled - medians) * weights, -tuning.MOST_PULL, tuning.MOST_PULL)
    return np.where(pooled_only, pooled, medians + doubt * pull)


@once
def measure(cohort: Cohort) -> Distances:
    """Trim the trusted samples to a core, and measure every sample against that."""
    model, eligible, n_genes = cohort.model, distinct(cohort), cohort.n_genes
    n = len(model.gram)
    core = _Core(model, np.flatnonzero(eligible), n_genes)
    if not core.varies:
        raise Untestable(
            "The samples do not vary once groups and covariates are accounted for, so there is "
            "nothing to test. Check that replicates are not copies of each other."
        )
    twins = np.full(n, -1)
    mirrors = twins_of(core.fit.basis)
    twins[core.fit.rows] = np.where(mirrors >= 0, core.fit.rows[mirrors], -1)
    # A sample that the final core cannot predict, such as a twin, keeps its last figures.
    lengths, plain, freedom = np.zeros((3, n))
    while True:
        rows = core.fit.rows
        lengths[rows], freedom[rows] = core.lengths, core.members.freedom
        plain[rows] = core.plain_ratios(core.members, rows)
        leaving, capped = _farthest(core, int(eligible.sum()))
        if not leaving.any() or not (smaller := _Core(model, rows[~leaving], n_genes)).varies:
            break
        core = smaller

    others = np.setdiff1d(np.arange(n), rows)
    outsiders = core.fit.outsiders(others, model.extra_noise)
    known = outsiders.freedom > 0
    lengths[others[known]] = core.ratios(outsiders, others)[known]
    plain[others[known]] = core.plain_ratios(outsiders, others)[known]
    freedom[others[known]] = outsiders.freedom[known]

    statistic, values = np.zeros(n), lengths.copy()
    scored = np.r_[rows[core.free], others[known]]
    if core.free.sum() > 2:
        directions = np.vstack([core.members.directions[core.free], outsiders.directions[known]])
        expected = correlations(core.fit.basis[core.free])
        statistic[scored], ratios = _statistic(directions, lengths[scored], expected)
        values[scored] = ratios
    values = np.minimum(values, tuning.MOST_OVER_LENGTH * np.minimum(lengths, plain))
    pull = core.pull[model.groups] * (freedom > 0)
    return Distances(
        statistic,
        core.excess(values, freedom),
        lengths + pull,
        values + pull,
        twins,
        core.fit.sampling,
        capped,
    )


def _farthest(core: _Core, n: int) -> tuple[np.ndarray, bool]:
    """Which members leave the core next, and whether the cap held any back."""
    z = core.excess(core.lengths, core.members.freedom).z(tuning.DISTANCE)
    leaving, waiting = np.zeros((2, len(z)), dtype=bool)
    for i in np.argsort(-z, kind="stable"):
        gone = n - len(z) + leaving.sum()
        mild = gone < max(1, n // 5)
        if z[i] < max(tuning.TRIM if mild else tuning.GROSS, -ndtri(0.5 / n)):
            break
        if gone >= n // 3:
            return leaving, True
        if not waiting[i]:
            sizes = np.abs(correlations(core.fit.basis, np.array([i]))[0]) * core.free
            leaving |= sizes > 1 - 1e-6
            waiting |= sizes > tuning.MATES
    return leaving & (np.sum(~leaving) >= 3), False


def _statistic(
    directions: np.ndarray, lengths: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """t for the core's members and then for its outsiders, and the log ratio that gives such a t.

    `expected` holds the correlations that the design alone puts between the members.
    """
    m = len(expected)
    # Being quiet is no fault, so no point is shorter than the typical one.
    sizes = np.exp(POWER * np.clip(lengths, 0, 30)).astype(np.float32)
    points = directions * sizes[:, None]
    squares = np.abs(sizes[:, None] ** 2 + sizes[:m] ** 2 - 2 * points @ points[:m].T) / 2
    squares[:m] /= np.maximum(1 - expected, 1e-6)
    diagonal(squares[:m])[...] = 0
    rows = np.sqrt(squares)
    outside = differences_from(rows[m:], rows[:m]) / np.sqrt(m - 1)
    inside = differences(rows[:m]) / np.sqrt(m - 2)
    medians = column_medians(inside)
    t = np.linalg.norm(np.vstack([inside, outside]) - medians, axis=1) / np.sqrt(m)
    # A point r times as long is sqrt((r² + 1) / 2) from all others, which adds to δ in quadrature.
    farther = 1 + np.sqrt(t * (t + 2 * np.median(medians)), dtype=np.float64)
    return t, np.log(2 * farther**2 - 1) / (2 * POWER)
