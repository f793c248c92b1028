"""The stepwise test: exact rotation tests in the residual space, combined as in Rosner's ESD."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from .._notes import Untestable
from .comparison import Comparison, RotatedResiduals
from .model import LinearModel
from .outcome import Outcome
from .points import Points, residual_points
from .residuals import FREE, ResidualSpace, column_basis, freedom
from .rotation import Rotator, exceedances, pvalues
from .spread import group_variances
from .statistic import departures
from .tuning import SUSPECT_LEVEL

# Up to this many samples, they leave one at a time; above it, in batches.
SMALL = 100
_PILOT = 8
_ENOUGH_EXCEEDANCES = 20
# The p-value of a tiny design's spare step is multiplied by this, to keep false alarms down.
_SPARE_PENALTY = 3


@dataclass(frozen=True)
class Rules:
    """The settings of the test."""

    statistic: str
    alpha: float
    n_rotations: int
    families: int = 1
    """The number of cohorts that share the error rate. P-values are multiplied by it."""
    extrapolate: bool = False
    """Whether p-values too small for the rotations to resolve come from a fitted tail."""


def most_removals(n: int) -> int:
    """A fifth of the samples, and at least one."""
    return max(1, n // 5)


def stepwise(cohort: LinearModel, rules: Rules, rotator: Rotator) -> Outcome:
    """Family-wise p-values for every sample of a cohort."""
    n = len(cohort.gram)
    # The two samples of a label swap hide each other, so a design that is too small for two
    # removals gets a spare step.
    spare = bool(np.ptp(cohort.groups)) and most_removals(n) == 1
    steps = _peel(_equalise(cohort), most_removals(n) + spare, rules, rotator)
    first = steps[0]
    family_wise = np.ones(n)
    later = 1.0
    # A sample's p-value is the least of its own and all later ones. Going backwards, a step needs
    # more rotations only while it could still lower that.
    for step in reversed(steps):
        penalty = _SPARE_PENALTY if spare and step is not first else 1
        step.refine(later, rules, rotator)
        for taken in reversed(step.taken):
            later = min(later, penalty * step.pvalue(step.scores[taken[0]], rules))
            family_wise[step.members[taken]] = later
    # The first step's null is reported, so it must resolve alpha even where the test did not.
    first.draw(min(rules.n_rotations, 199 if n <= SMALL else 39), rotator)

    outlier = family_wise <= rules.alpha
    capped = bool(outlier.sum() >= most_removals(n) + spare)
    twins = [step.members[taken] for step in steps for taken in step.taken if len(taken) > 1]
    for pair in twins:
        outlier[pair] = False
    threshold = first.threshold(rules)
    uneven = any(step.uneven for step in steps)
    return Outcome(
        first.scores,
        family_wise,
        outlier,
        first.delta,
        threshold,
        first.maxima,
        twins,
        capped,
        uneven,
    )


def _equalise(cohort: LinearModel) -> LinearModel:
    """Weight the samples so that all have one spread, as in weighted least squares."""

    def divided(by: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return cohort.gram / np.outer(by, by), cohort.design / by[:, None]

    spread = cohort.spread
    if np.ptp(cohort.groups):
        variances = group_variances(*divided(spread), cohort.groups)
        spread = spread * np.sqrt(variances / np.median(variances))
    return LinearModel(*divided(spread), cohort.groups, np.ones(len(spread)), cohort.slack)


def _peel(cohort: LinearModel, left: int, rules: Rules, rotator: Rotator) -> list["_Step"]:
    """Take out the top samples, step after step, until `left` are gone."""
    n = len(cohort.gram)
    members, stride = np.arange(n), 1
    steps: list[_Step] = []
    while left > 0:
        basis = column_basis(cohort.design[members])
        free = freedom(basis) > FREE
        if not free.all():
            members = members[free]
            if len(members) > 2:
                continue
        if len(members) < 3 or len(members) - basis.shape[1] < 2:
            break
        gram = cohort.gram[np.ix_(members, members)]
        points = residual_points(gram, basis, cohort.slack[members])
        if points is None:
            break
        comparison = Comparison(rules.statistic, ResidualSpace(basis), cohort.groups[members])
        step = _Step(members, points, comparison, first=not steps)
        step.draw(min(_PILOT, rules.n_rotations), rotator)
        beating = int((step.scores > step.maxima.max()).sum())
        stride = 1 if beating or n <= SMALL else stride
        step.take(1 if n <= SMALL else min(max(beating, stride), left))
        stride *= 2
        gone = np.concatenate(step.taken)
        members, left = np.delete(members, gone), left - len(gone)
        steps.append(step)
    if not steps:
        raise Untestable(
            "The samples do not vary once groups and covariates are accounted for, so there is "
            "nothing to test. Check that replicates are not copies of each other."
        )
    return steps


class _Step:
    """One rotation test of the largest score among the samples still in."""

    def __init__(
        self, members: np.ndarray, points: Points, comparison: Comparison, first: bool
    ) -> None:
        self.members, self.space, self.uneven = members, comparison.space, points.uneven
        self.maxima = np.empty(0)
        self.taken: list[np.ndarray] = []
        delta = comparison.delta(points.coordinates @ points.coordinates.T)
        self.delta = delta.copy() if first else np.empty((0, 0))
        self.scores = departures(delta)
        self.null = RotatedResiduals(len(members), points.axes, comparison)

    def take(self, count: int) -> None:
        """Choose the top samples, each with any twin whose residual mirrors its own."""
        tops = np.argsort(-self.scores, kind="stable")[:count]
        waiting = np.zeros(len(self.scores), dtype=bool)
        for top, sizes in zip(tops, np.abs(self.space.correlations(tops)), strict=True):
            if not waiting[top]:
                self.taken.append(np.flatnonzero(sizes > 1 - 1e-6))
                # Close mates may score high only because of this sample: they wait a step.
                waiting |= sizes > 0.1

    def draw(self, total: int, rotator: Rotator) -> None:
        """Bring the number of rotations up to `total`."""
        if total > len(self.maxima):
            fresh = rotator.scores(self.null, total - len(self.maxima)).max(axis=1)
            self.maxima = np.concatenate([self.maxima, fresh])

    def refine(self, later: float, rules: Rules, rotator: Rotator) -> None:
        """Draw rotations until more cannot matter (after Besag and Clifford 1991)."""
        level = max(SUSPECT_LEVEL, rules.alpha) / rules.families
        while (done := len(self.maxima)) < rules.n_rotations:
            above = int(exceedances(self.maxima, self.scores.max()))
            at_best = (1 + above * rules.families) / (1 + rules.n_rotations)
            hopeless = above and bdtrc(above - 1, done, level) < 0.02
            precise = above >= max(_ENOUGH_EXCEEDANCES, 2 * rules.alpha * done)
            if at_best >= later or hopeless or precise:
                return
            self.draw(min(done + max(_PILOT, done // 2), rules.n_rotations), rotator)

    def _tail(self, rules: Rules) -> tuple[float, float, float] | None:
        """An exponential tail for the top fifth of the null: its start, scale and mass."""
        if not rules.extrapolate or len(self.maxima) < min(39, rules.n_rotations):
            return None
        top = np.sort(self.maxima)[-max(2, len(self.maxima) // 5 + 1) :]
        scale = max(np.mean(top[1:] - top[0]), 1e-6 * top[0])
        return top[0], scale, len(top) / (1 + len(self.maxima))

    def pvalue(self, score: float, rules: Rules) -> float:
        """The chance that a clean cohort's largest score reaches `score`, over all families."""
        pvalue = float(pvalues(self.maxima, score))
        tail = self._tail(rules)
        if tail and len(self.maxima) == rules.n_rotations and score > tail[0]:
            start, scale, mass = tail
            pvalue = mass * math.exp((start - score) / scale)
        return min(max(pvalue * rules.families, 1 / (1 + rules.n_rotations)), 1.0)

    def threshold(self, rules: Rules) -> float:
        """The score at which this step's p-value is alpha."""
        level = rules.alpha / rules.families
        tail = self._tail(rules)
        if tail and level < tail[2]:
            start, scale, mass = tail
            return float(start + scale * math.log(mass / level))
        return float(np.quantile(self.maxima, 1 - level))
