"""The exact test for normal data: rotations of the residuals, combined as in Rosner's ESD."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from .._notes import Untestable
from .comparison import Comparison, RotatedResiduals
from .model import LinearModel
from .residuals import FREE, MOST_CORRELATION, ResidualSpace, column_basis, correlations, freedom
from .rotation import Rotator, exceedances, pvalues
from .spread import group_variances
from .statistic import departures
from .tempering import POWER, Tempering

# Up to this many samples, they leave one at a time; above it, in batches, to save rotations.
ONE_AT_A_TIME = 100
# Rotations before any decision; exceedances that fix a p-value to about a fifth; and the chance
# below which a step is taken to have no hope of a suspect.
_PILOT, _ENOUGH_EXCEEDANCES, _HOPELESS = 8, 20, 0.02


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
    suspect_level: float = 0.25
    """No rotations are spent on a step whose p-value is plainly above this."""


@dataclass(frozen=True)
class Exact:
    pvalues: np.ndarray
    """Family-wise; 1 for a sample that was never removed."""
    statistic: np.ndarray
    """t in the first step."""
    null: np.ndarray
    """The first step's draws of the largest t."""
    capped: bool
    """Whether the last removal allowed was still significant."""


def stepwise(model: LinearModel, rules: Rules, rotator: Rotator) -> Exact:
    """Remove up to a fifth of the samples, testing the largest score at each step."""
    n = len(model.gram)
    most = max(1, n // 5)
    steps = _peel(_equalise(model), most, rules, rotator)
    family_wise, later = np.ones(n), 1.0
    # A sample's p-value is the least of its own and all later ones. Going backwards, a step needs
    # more rotations only while it could still lower that.
    for step in reversed(steps):
        step.refine(later, rules, rotator)
        for taken in reversed(step.taken):
            later = min(later, step.pvalue(step.scores[taken[0]], rules))
            family_wise[step.members[taken]] = later
    capped = bool(np.sum(family_wise <= rules.alpha) >= most)
    return Exact(family_wise, steps[0].scores, steps[0].maxima, capped)


def _equalise(model: LinearModel) -> LinearModel:
    """Weight the samples so that all have one spread, as in weighted least squares."""

    def divided(by: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return model.gram / np.outer(by, by), model.design / by[:, None]

    spread = model.spread
    if np.ptp(model.groups):
        variances = group_variances(*divided(spread), model.groups)
        spread = spread * np.sqrt(variances / np.median(variances))
    return LinearModel.of(*divided(spread), model.groups)


def _peel(model: LinearModel, left: int, rules: Rules, rotator: Rotator) -> list["_Step"]:
    """Take out the top samples, step after step, until `left` are gone."""
    n = len(model.gram)
    members, stride = np.arange(n), 1
    steps: list[_Step] = []
    while left > 0:
        basis = column_basis(model.design[members])
        free = freedom(basis) > FREE
        if not free.all():
            members = members[free]
            if len(members) > 2:
                continue
        if len(members) < 3 or len(members) - basis.shape[1] < 2:
            break
        fit = Tempering(model.gram, model.design, members)
        if not len(fit.eigenvalues):
            break
        comparison = Comparison(rules.statistic, ResidualSpace(fit.basis), model.groups[members])
        step = _Step(fit, comparison)
        step.draw(min(_PILOT, rules.n_rotations), rotator)
        beating = int((step.scores > step.maxima.max()).sum())
        stride = 1 if beating or n <= ONE_AT_A_TIME else stride
        step.take(1 if n <= ONE_AT_A_TIME else min(max(beating, stride), left))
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

    def __init__(self, fit: Tempering, comparison: Comparison) -> None:
        self.members, self.basis = fit.rows, fit.basis
        self.maxima = np.empty(0)
        self.taken: list[np.ndarray] = []
        # Scaled so that a point's length is about 1.
        axes = fit.eigenvalues ** (POWER / 2)
        axes *= np.sqrt(comparison.space.dimension) / np.linalg.norm(axes)
        points = fit.vectors * axes / np.sqrt(freedom(fit.basis))[:, None]
        self.scores = departures(comparison.delta(points @ points.T))
        self.null = RotatedResiduals(len(fit.rows), axes, comparison)

    def take(self, count: int) -> None:
        """Choose the top samples, each with any twin whose residual mirrors its own."""
        tops = np.argsort(-self.scores, kind="stable")[:count]
        waiting = np.zeros(len(self.scores), dtype=bool)
        for top, sizes in zip(tops, np.abs(correlations(self.basis, tops)), strict=True):
            if not waiting[top]:
                self.taken.append(np.flatnonzero(sizes > 1 - 1e-6))
                waiting |= sizes > MOST_CORRELATION

    def draw(self, total: int, rotator: Rotator) -> None:
        """Bring the number of rotations up to `total`."""
        if total > len(self.maxima):
            fresh = rotator.scores(self.null, total - len(self.maxima)).max(axis=1)
            self.maxima = np.concatenate([self.maxima, fresh])

    def refine(self, later: float, rules: Rules, rotator: Rotator) -> None:
        """Draw rotations until more cannot matter (after Besag and Clifford 1991)."""
        level = max(rules.suspect_level, rules.alpha) / rules.families
        while (done := len(self.maxima)) < rules.n_rotations:
            above = int(exceedances(self.maxima, self.scores.max()))
            at_best = (1 + above * rules.families) / (1 + rules.n_rotations)
            hopeless = above and bdtrc(above - 1, done, level) < _HOPELESS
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
