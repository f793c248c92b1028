"""Each sample's distance from its group, measured against a core of sound samples."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from .._notes import Untestable
from .model import LinearModel
from .null import NullDistribution, bulk_scatter
from .residuals import MOST_CORRELATION, correlations, twins_of
from .statistic import column_medians, diagonal, differences, differences_from
from .tempering import Tempered, Tempering

# The standard deviation between groups of their log typical distances. The two other samples of a
# triplicate would otherwise decide alone what is typical of it.
_BETWEEN_GROUPS = 0.2
# A sample this many standard deviations out leaves the core. That is not a verdict.
_TRIM = 2.0


@dataclass(frozen=True)
class Distances:
    """Lengths of residuals are given as logs of their ratio to the typical length in the group."""

    tempered: np.ndarray
    plain: np.ndarray
    """The same without tempering, and less the noise that depth or few cells explain."""
    freedom: np.ndarray
    """One minus each sample's leverage. Its log length varies as the square root of this."""
    scatter: float
    plain_scatter: float
    """From the samples nearer than the median alone, among which no stranger can be. It is infinite
    if more than a fifth left the core, since the cohort is then not one population."""
    df: int
    """The degrees of freedom of these two standard deviations, which are those of the core."""
    sampling: float
    """What `scatter` would be if the data were normal."""
    statistic: np.ndarray
    """The paper's t, untempered and in units of a typical distance."""
    implied: np.ndarray
    """The log length at which a sample in a random direction would have that t."""
    twins: np.ndarray
    """The sample whose residual mirrors each one's, so that the two cannot be told apart; or -1."""
    capped: bool
    """Whether more samples would have left the core, had the cap of a third allowed it."""


class _Typical:
    """The typical length in each group of the core, and the scatter of log lengths around it."""

    def __init__(
        self, squares: np.ndarray, noise: np.ndarray, groups: np.ndarray, pooled: np.ndarray
    ) -> None:
        self._floor = 1e-12 * (squares.max() or 1)
        sizes, logs = np.bincount(groups, minlength=len(pooled)), self._logs(squares)
        self._centres = medians = _medians(logs, groups, len(sizes))
        lengths, k = self.log_ratios(squares, noise, groups), sizes[groups]
        deviations = (lengths - _medians(lengths, groups, len(sizes))[groups])[k > 2]
        # The residuals of a group of k share their noise, which narrows their differences.
        deviations *= 1 + 1 / (k[k > 2] - 2)
        self.deviations, self.df = deviations, int(np.sum(sizes[sizes > 2] - 1))
        self.scatter = bulk_scatter(deviations, self.df)
        # A group's median is shrunk towards the cohort's as far as it is uncertain.
        variance = (self.df * self.scatter**2 + 4 * _BETWEEN_GROUPS**2) / (self.df + 4)
        errors = variance / np.maximum(sizes - 2, 0.5)
        shrinkage = np.where(pooled, 1, errors / (errors + _BETWEEN_GROUPS**2))
        self._centres = medians + shrinkage * (np.median(logs) - medians)

    def _logs(self, squares: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(squares, self._floor)) / 2

    def log_ratios(
        self, squares: np.ndarray, noise: np.ndarray | float, groups: np.ndarray
    ) -> np.ndarray:
        """Log lengths over the typical one. Known `noise` is taken off, down to the typical."""
        centres = self._centres[groups]
        return self._logs(np.clip(np.exp(2 * centres), squares - noise, squares)) - centres


class _Core:
    """The samples `rows`, taken as sound."""

    def __init__(self, model: LinearModel, rows: np.ndarray) -> None:
        self.model, self.rows = model, rows
        self.fit = Tempering(model.gram, model.design, rows)
        self.members = members = self.fit.members(model.extra_noise)
        self.free = free = members.freedom > 0
        self.varies = bool(free.any() and len(self.fit.eigenvalues))
        if self.varies:
            # The one distance within a group of two would always look typical.
            pairs = np.bincount(model.groups, model.trusted) <= 2
            shared = members.noise[free], model.groups[rows][free], pairs
            self.tempered = _Typical(members.variances[free], *shared)
            self.plain = _Typical(members.plain[free], *shared)

    def lengths(self, samples: Tempered, rows: np.ndarray) -> np.ndarray:
        """Three rows: tempered log lengths, plain ones less known noise, and the freedom."""
        groups = self.model.groups[rows]
        tempered = self.tempered.log_ratios(samples.variances, 0, groups)
        plain = self.plain.log_ratios(samples.plain, samples.noise, groups)
        return np.array([tempered, plain, samples.freedom])

    def farthest(self, null: NullDistribution, n: int) -> tuple[np.ndarray, bool]:
        """Which members leave the core next, and whether the cap held any back."""
        members, groups = self.members, self.model.groups[self.rows]
        z = self.tempered.log_ratios(members.variances, members.noise, groups) * self.free
        z /= np.sqrt(np.where(self.free, members.freedom, 1))
        z /= null.scale(self.tempered.scatter, self.tempered.df)
        leaving, waiting = np.zeros((2, len(z)), dtype=bool)
        for i in np.argsort(-z, kind="stable"):
            # The second bound is Chauvenet's: half a sample of a normal cohort lies beyond it.
            if z[i] < max(_TRIM, -ndtri(0.5 / n)):
                break
            if n - len(z) + leaving.sum() >= n // 3:
                return leaving, bool(z[i] > 2 * _TRIM)
            if not waiting[i]:
                sizes = np.abs(correlations(self.fit.basis, np.array([i]))[0]) * self.free
                leaving |= sizes > 1 - 1e-6
                waiting |= sizes > MOST_CORRELATION
        return leaving & (np.sum(~leaving) >= 3), False


def trimmed_distances(
    model: LinearModel, eligible: np.ndarray, null: NullDistribution
) -> Distances:
    """Trim the `eligible` samples to a core, and measure each other as if it alone joined it."""
    n, core = len(model.gram), _Core(model, np.flatnonzero(eligible))
    if not core.varies:
        raise Untestable(
            "The samples do not vary once groups and covariates are accounted for, so there is "
            "nothing to test. Check that replicates are not copies of each other."
        )
    twins, mirrors = np.full(n, -1), twins_of(core.fit.basis)
    twins[core.rows] = np.where(mirrors >= 0, core.rows[mirrors], -1)
    # A sample that the final core cannot predict, such as a twin, keeps its last figures.
    lengths = np.tile([[0.0], [0.0], [1.0]], n)
    while True:
        lengths[:, core.rows[core.free]] = core.lengths(core.members, core.rows)[:, core.free]
        leaving, capped = core.farthest(null, int(eligible.sum()))
        if not leaving.any() or not (smaller := _Core(model, core.rows[~leaving])).varies:
            break
        core = smaller
    others = np.setdiff1d(np.arange(n), core.rows)
    outsiders = core.fit.outsiders(others, model.extra_noise)
    known = outsiders.freedom > 0
    lengths[:, others[known]] = core.lengths(outsiders, others)[:, known]

    statistic, implied = np.zeros((2, n))
    if core.free.sum() > 2:
        rows = np.r_[core.rows[core.free], others[known]]
        directions = np.vstack([core.members.directions[core.free], outsiders.directions[known]])
        expected = correlations(core.fit.basis[core.free])
        statistic[rows], implied[rows] = _statistic(directions, lengths[1, rows], expected)

    # The samples that left count as lying at the core's edge, or trimming would narrow the null.
    deviations, df, left = (
        core.tempered.deviations,
        core.tempered.df,
        eligible.sum() - len(core.rows),
    )
    edge = np.full(left, np.abs(deviations).max(initial=0))
    lower = np.minimum(core.plain.deviations, 0)
    has_bulk = df and left <= eligible.sum() / 5
    return Distances(
        tempered=lengths[0],
        plain=lengths[1],
        freedom=lengths[2],
        scatter=bulk_scatter(np.r_[deviations, edge], df + left),
        plain_scatter=float(np.sqrt(2 * lower @ lower / df)) if has_bulk else np.inf,
        df=df,
        sampling=core.fit.sampling,
        statistic=statistic,
        implied=implied,
        twins=twins,
        capped=capped,
    )


def _medians(values: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """The median in each of `count` groups; that of all values for a group with none."""
    medians = np.full(count, np.median(values))
    for group in np.unique(groups):
        medians[group] = np.median(values[groups == group])
    return medians


def _statistic(
    directions: np.ndarray, lengths: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The paper's t for the core's members and then for its outsiders, and the length it implies.

    `expected` holds the correlations that the design alone puts between the members.
    """
    m = len(expected)
    # Being quiet is no fault, so no point is shorter than the typical one.
    sizes = np.exp(np.clip(lengths, 0, 12)).astype(np.float32)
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
    return t, np.log(2 * farther**2 - 1) / 2
