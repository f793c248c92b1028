"""The label check: where the genes that separate two levels place each sample.

A position is 0 at the mean of the sample's own level and 1 at that of the other. No sample helps
to choose the genes that place it, so where the levels do not differ all positions lie around 0.5.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from . import tuning
from .residuals import column_basis
from .scatter import tail

_TINY = np.float32(1e-30)


@dataclass(frozen=True)
class Placement:
    """The samples of two levels on the line between them, once doubtful ones were left out."""

    rows: np.ndarray
    second: np.ndarray
    """Which of `rows` have the second level."""
    trained: np.ndarray
    """Which of them chose the genes."""
    positions: np.ndarray
    spreads: np.ndarray
    """The standard deviation of the positions that each sample's genes give one by one."""
    genes: np.ndarray
    """Those that separate the levels, best first."""

    @property
    def _null(self) -> np.ndarray:
        """The trained samples that had a replicate to be placed by."""
        sizes = np.bincount(self.second[self.trained], minlength=2)
        return self.trained & (sizes[self.second.astype(np.intp)] > 1)

    @property
    def df(self) -> int:
        return int(self._null.sum()) - 1

    @property
    def coherent(self) -> np.ndarray:
        """Whether each sample's genes agree on its position about as well as the others' do."""
        return self.spreads <= np.hypot(
            tuning.MIXED_SPREAD, 1.5 * np.median(self.spreads[self._null])
        )

    def _by_level(self, values: np.ndarray) -> np.ndarray:
        """Means over each level's null samples, since those of a small level lie farther out."""
        sides = self._null & np.stack([~self.second, self.second])
        return np.array([values[side if side.any() else self._null].mean() for side in sides])

    @property
    def separate(self) -> bool:
        """Whether the levels differ at all, so that a position means something."""
        return bool(self._by_level(self.positions).mean() < tuning.SEPARATE)

    @property
    def excess(self) -> np.ndarray:
        """Each position, up to 1, beyond the mean one.

        Short of the other level it must exceed its own level's too, which may lean that way.
        """
        means, between = self._by_level(self.positions), self.positions <= tuning.ACROSS
        sides = self.second.astype(np.intp)
        # With no null sample of its own level, nothing says how far that leans.
        means_known = np.where(np.bincount(sides[self._null], minlength=2) > 0, means, 1)
        own = np.where(between, means_known[sides], -np.inf)
        return np.minimum(self.positions, 1) - np.maximum(means.mean(), own)

    def z(self, prior: float) -> np.ndarray:
        """The excess over the null samples' scatter, which is shrunk towards `prior`."""
        deviations = self.positions - self._by_level(self.positions).mean()
        squares, weight = (
            (self.df + 1) * self._by_level(deviations**2).mean(),
            tuning.LABEL.prior_df,
        )
        return self.excess / np.sqrt((squares + weight * prior**2) / (self.df + weight))


def label_pvalues(z: np.ndarray | float, df: np.ndarray | float, law: tuning.Law) -> np.ndarray:
    """The chance that one rightly labelled sample lies as far towards another level."""
    return tail(z, law.least_df + df, law.leniency)


def without_effects(
    values: np.ndarray, levels: np.ndarray, terms: list[np.ndarray], trusted: np.ndarray
) -> np.ndarray:
    """The values less the effects of the other `terms` that are not confounded with the levels."""
    own = (levels[:, None] == np.unique(levels)).astype(np.float64)
    design, rank = own, column_basis(own[trusted]).shape[1]
    for term in terms:
        others = np.hstack([np.ones((len(own), 1)), design[:, own.shape[1] :], term])
        added = column_basis(others[trusted]).shape[1] - 1
        wider = np.hstack([design, term])
        if column_basis(wider[trusted]).shape[1] == rank + added <= trusted.sum() - 2:
            design = wider
    if design is own:
        return values
    effects = np.linalg.pinv(design[trusted], 1e-10)[own.shape[1] :].astype(np.float32)
    # Centred, so that each gene keeps its mean.
    nuisance = (design - design[trusted].mean(axis=0))[:, own.shape[1] :].astype(np.float32)
    return values - nuisance @ (effects @ values[trusted])


def level_pairs(values: np.ndarray, levels: np.ndarray, train: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of levels to examine: all, or of very many those that some sample lies between."""
    sizes = np.bincount(levels[train], minlength=levels.max() + 1)
    able = np.flatnonzero(sizes >= 2)
    if len(able) <= tuning.ALL_PAIRS_OF:
        return list(combinations(able.tolist(), 2))
    members = ((levels == able[:, None]) & train).astype(np.float32) / sizes[able, None]
    means, rows = (members @ values).astype(np.float32), np.flatnonzero(np.isin(levels, able))
    own = np.searchsorted(able, levels[rows])
    variances = np.mean((values[rows] - means[own])[train[rows]] ** 2, axis=0)
    weights = means.var(axis=0) / (variances + np.median(variances) + _TINY) ** 2
    squares = (values[rows] ** 2 @ weights)[:, None] + means**2 @ weights
    squares -= 2 * values[rows] @ (means * weights).T
    # A sample is nearer to a mean that it is part of.
    k, at = sizes[levels[rows]], np.arange(len(rows))
    to_own = squares[at, own] * (k / (k - train[rows])) ** 2
    squares[at, own] = np.inf
    ratios = squares.min(axis=1) / (to_own + _TINY)
    pairs = np.sort(np.c_[levels[rows], able[squares.argmin(axis=1)]], axis=1)[np.argsort(ratios)]
    close = max(tuning.ALL_PAIRS_OF, int(np.sum(ratios < 1)))
    return list(dict.fromkeys((a, b) for a, b in pairs[:close].tolist()))


def placements(
    values: np.ndarray,
    seen: np.ndarray | None,
    rows: np.ndarray,
    second: np.ndarray,
    train: np.ndarray,
) -> list[Placement]:
    """The samples `rows` as they are labelled, and again without each set of doubtful ones.

    Wrong labels spoil the choice of genes, and the two of a swap hide each other. So the most
    doubtful sample of each level is left out, alone and with the other; and so are all that then
    lie in the other level.
    """
    values, seen = values[rows], None if seen is None else seen[rows]
    found: dict[bytes, Placement] = {}

    def place(out: np.ndarray) -> None:
        kept = train.copy()
        kept[out] = False
        sizes = np.bincount(second[kept], minlength=2)
        if kept.tobytes() not in found and (
            sizes.min() >= 2 or _stands_for_level(values[kept], second[kept])
        ):
            found[kept.tobytes()] = Placement(
                rows, second, kept, *_place(values, seen, second, kept)
            )

    place(np.empty(0, dtype=np.intp))
    first = next(iter(found.values())).positions
    tops = [np.where(train & side, first, -np.inf).argmax() for side in (~second, second)]
    for out in [tops[0]], [tops[1]], tops:
        if first[out].min() > tuning.DOUBTFUL:
            place(np.array(out))
    last = list(found.values())[-1].positions
    across = np.flatnonzero(train & (last > tuning.ACROSS))
    if len(across) <= train.sum() // 5:
        place(across)
    return list(found.values())


def _stands_for_level(values: np.ndarray, second: np.ndarray) -> bool:
    """Whether a level's one sample lies plainly apart from the two or more of the other level.

    Any lone sample would seem to, on the genes that it has itself chosen.
    """
    lone = second if second.sum() == 1 else ~second
    if lone.sum() != 1 or (k := len(lone) - 1) < 2:
        return False
    squares = np.sum((values - values[~lone].mean(axis=0)) ** 2, axis=1)
    usual = np.median(squares[~lone]) * (k + 1) / (k - 1)
    return bool(squares[lone][0] * tuning.CROSSED**2 > usual)


def _place(
    values: np.ndarray, seen: np.ndarray | None, second: np.ndarray, train: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    own, members = second.astype(np.intp), np.stack([train & ~second, train & second])
    sizes = members.sum(axis=1).astype(np.float32)
    means = members.astype(np.float32) @ values / sizes[:, None]
    residuals = values - means[own]
    squares = train.astype(np.float32) @ residuals**2
    prior = tuning.MARKER_PRIOR_DF * np.median(squares) / (sizes.sum() - 2) + _TINY

    # Each sample's departure from its level, and the way to the other, as fitted without it.
    departures = residuals * (sizes[own] / np.maximum(sizes[own] - train, 1))[:, None]
    ways = means[1 - own] - values + departures
    strengths = ways**2 / (np.abs(squares - residuals * departures * train[:, None]) + prior)
    if seen is not None:
        strengths *= seen
    count = min(tuning.MARKERS, values.shape[1])
    top = np.argpartition(strengths, -count, axis=1)[:, -count:]
    strengths, departures, ways = (
        np.take_along_axis(a, top, 1) for a in (strengths, departures, ways)
    )
    # Weights fall to 0 at the last gene taken, so that a few strong genes are not drowned.
    weights = (strengths - strengths.min(axis=1, keepdims=True)).astype(np.float64)
    weights = (
        weights / (weights.max(axis=1, keepdims=True) + 1e-300)
    ) ** tuning.MARKER_POWER + 1e-9
    weights /= weights.sum(axis=1, keepdims=True)
    shares = np.clip(departures / np.where(ways == 0, np.inf, ways), -0.5, 1.5)
    positions = np.einsum("ij,ij->i", weights, shares)
    spreads = np.einsum("ij,ij->i", weights, (shares - positions[:, None]) ** 2)
    genes = np.argsort(-((means[1] - means[0]) ** 2) / (squares + prior), kind="stable")[:count]
    return positions, np.sqrt(spreads), genes


def crossed_pairs(values: np.ndarray, second: np.ndarray) -> np.ndarray | None:
    """If two levels of two each are plainly paired the other way, each sample's swap partner.

    No sample is left to vouch for a level, so all four are in doubt.
    """
    if len(second) != 4 or second.sum() != 2:
        return None
    distances = np.linalg.norm(values[:, None] - values, axis=2)
    apart = second[:, None] != second
    nearest = np.where(apart, distances, np.inf).argmin(axis=1)
    mates = np.where(apart, -1, distances).argmax(axis=1)
    crossed = distances[np.arange(4), nearest] < tuning.CROSSED * distances[np.arange(4), mates]
    return mates[nearest] if crossed.all() and len(set(nearest)) == 4 else None


def mixed_share(sample: np.ndarray, own: np.ndarray, other: np.ndarray, logged: bool) -> float:
    """The share of the `other` level's material in a sample, from the means of marker genes.

    Material mixes on the linear scale, so values that are `logged` to base 2 are taken back to it.
    """
    if logged:
        top = np.maximum(own, other)
        sample, own, other = (np.exp2(np.minimum(a - top, 30)) for a in (sample, own, other))
    apart = own != other
    shares = (sample - own)[apart] / (other - own)[apart]
    return float(np.clip(np.median(shares), 0, 1)) if apart.any() else np.nan
