"""Where the genes that separate two levels place each sample, and which labels fit best.

A position is 0 at the mean of the sample's own level and 1 at that of the other. No sample helps
to choose the genes that place it, so where the levels do not differ all positions lie around 0.5.
"""

from collections.abc import Iterator

import numpy as np

from .residuals import column_basis
from .structure import principal_components

MARKERS = 100
# Markers weigh as this power of t², and their variances are shrunk to the median gene's with these
# degrees of freedom. Favouring fewer genes finds the donors' sex where a condition was asked for.
MARKER_POWER, MARKER_PRIOR_DF = 1.25, 20
# Beyond this position a sample lies in the other level, and short of it between the two.
ACROSS = 0.7
# Up to this share of a level's labels may be wrong, and always one: 3 of 10, or 10 of 25.
_MINORITY = 0.44
# Labels are corrected for at most this many rounds. They nearly always settle in two.
_ROUNDS = 5
_TINY = np.float32(1e-30)


class Pair:
    """The samples of two levels. `second` is true for those of the second level."""

    def __init__(self, values: np.ndarray, seen: np.ndarray | None, second: np.ndarray) -> None:
        self.values, self.seen, self.second = values, seen, second
        self._placed: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def place(self, second: np.ndarray, train: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each sample's position under the labels `second`, and the markers, best first."""
        if (key := second.tobytes() + train.tobytes()) not in self._placed:
            self._placed[key] = _place(self.values, self.seen, second, train)
        return self._placed[key]

    def misfit(self, second: np.ndarray, train: np.ndarray) -> float:
        """The sum of the squared positions of the `train` samples under the labels `second`."""
        return float(np.sum(self.place(second, train)[0][train] ** 2))

    def best_labels(self, train: np.ndarray, astray: np.ndarray | bool = False) -> np.ndarray:
        """The labels with the least misfit, among those that move a minority of each level.

        Any lone sample seems a level of its own on the genes that it has chosen. So a level may
        shrink to one sample only by losing one that is known to be `astray`.
        """
        given, sides = self.second, (~self.second, self.second)
        limits = [max(1, int(_MINORITY * (side.sum() - 1))) for side in sides]
        allowed = [given]
        for labels in self._starts(train, axes=3 if max(limits) > 1 else 1):
            for _ in range(_ROUNDS):
                moved, least = labels != given, min(np.sum(train & labels), np.sum(train & ~labels))
                if least < (1 if moved.sum() == 1 and np.any(moved & astray) else 2):
                    break
                positions = self.place(labels, train)[0]
                across = train & (np.where(moved, 1 - positions, positions) > ACROSS)
                few = all(np.sum(moved & s) <= k for s, k in zip(sides, limits, strict=True))
                allowed += [labels] * bool(few and across[moved].all())
                if np.array_equal(across, moved):
                    break
                labels = given ^ across
        return min(allowed, key=lambda labels: self.misfit(labels, train))

    def most_doubtful(self, second: np.ndarray, train: np.ndarray) -> list[int]:
        """The trained sample of each level that lies nearest to the other level."""
        positions = self.place(second, train)[0]
        sides = train & ~second, train & second
        return [int(np.where(side, positions, -np.inf).argmax()) for side in sides]

    def _starts(self, train: np.ndarray, *, axes: int) -> Iterator[np.ndarray]:
        """Labels to start from, since wrong ones spoil the choice of genes and hide each other."""
        given, (a, b) = self.second, self.most_doubtful(self.second, train)
        for moved in [], [a], [b], [a, b]:
            yield given ^ np.isin(np.arange(len(given)), moved)
        centred = self.values[train] - self.values[train].mean(axis=0)
        for axis in principal_components((centred @ centred.T).astype(np.float64), axes)[0].T:
            labels, signs = given.copy(), axis > 0
            labels[train] = signs if np.mean(signs == given[train]) >= 0.5 else ~signs
            yield labels


def _place(
    values: np.ndarray, seen: np.ndarray | None, second: np.ndarray, train: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    own, members = second.astype(np.intp), np.stack([train & ~second, train & second])
    sizes = members.sum(axis=1).astype(np.float32)
    means = members.astype(np.float32) @ values / sizes[:, None]
    residuals = values - means[own]
    squares = train.astype(np.float32) @ residuals**2
    prior = MARKER_PRIOR_DF * np.median(squares) / max(sizes.sum() - 2, 1) + _TINY

    # Each sample's departure from its level, and the way to the other, as fitted without it.
    departures = residuals * (sizes[own] / np.maximum(sizes[own] - train, 1))[:, None]
    ways = means[1 - own] - values + departures
    strengths = ways**2 / (np.abs(squares - residuals * departures * train[:, None]) + prior)
    if seen is not None:
        strengths *= seen
    count = min(MARKERS, values.shape[1])
    top = np.argpartition(strengths, -count, axis=1)[:, -count:]
    strengths, departures, ways = (
        np.take_along_axis(a, top, 1) for a in (strengths, departures, ways)
    )
    # Weights fall to 0 at the last gene taken, so that a few strong genes are not drowned.
    weights = (strengths - strengths.min(axis=1, keepdims=True)).astype(np.float64)
    weights = (weights / (weights.max(axis=1, keepdims=True) + 1e-300)) ** MARKER_POWER + 1e-9
    shares = np.clip(departures / np.where(ways == 0, np.inf, ways), -0.5, 1.5)
    markers = np.argsort(-((means[1] - means[0]) ** 2) / (squares + prior), kind="stable")[:count]
    return np.average(shares, axis=1, weights=weights), markers


def level_distances(values: np.ndarray, levels: np.ndarray, trusted: np.ndarray) -> np.ndarray:
    """Samples x levels: each sample's median distance to the trusted samples of each level.

    Medians are not moved by a minority of wrong labels. A level with no other sample gives inf.
    """
    found, lengths = np.full((len(values), levels.max() + 1), np.inf), np.sum(values**2, axis=1)
    for level in np.unique(levels[trusted]):
        members = np.flatnonzero(trusted & (levels == level))
        squares = lengths[:, None] + lengths[members] - 2 * values @ values[members].T
        squares[members, np.arange(len(members))] = np.inf
        middle = np.full(len(values), (len(members) - 1) // 2)
        middle[members] = max(len(members) - 2, 0) // 2
        found[:, level] = np.sqrt(np.abs(np.sort(squares)[np.arange(len(values)), middle]))
    return found


def estimable(levels: np.ndarray, terms: list[np.ndarray], trusted: np.ndarray) -> list[np.ndarray]:
    """Those of the design's other `terms` whose effects can be told from that of the levels."""
    own = (levels[:, None] == np.unique(levels)).astype(np.float64)
    kept: list[np.ndarray] = []

    def rank(*columns: np.ndarray) -> int:
        return column_basis(np.hstack(columns)[trusted]).shape[1]

    for term in terms:
        added = rank(np.ones((len(own), 1)), *kept, term) - 1
        if rank(own, *kept, term) == rank(own) + added <= trusted.sum() - 2:
            kept.append(term)
    return kept


def without_effects(
    values: np.ndarray, levels: np.ndarray, terms: list[np.ndarray], trusted: np.ndarray
) -> np.ndarray:
    """The values less the effects of the `terms`, as fitted to the `trusted` beside the levels."""
    own = (levels[:, None] == np.unique(levels)).astype(np.float64)
    design = np.hstack([own, *terms])
    effects = np.linalg.pinv(design[trusted], 1e-10)[own.shape[1] :].astype(np.float32)
    # Centred, so that each gene keeps its mean.
    nuisance = (design - design[trusted].mean(axis=0))[:, own.shape[1] :].astype(np.float32)
    return values - nuisance @ (effects @ values[trusted])


def mixed_shares(
    samples: np.ndarray, own: np.ndarray, other: np.ndarray, logged: bool
) -> np.ndarray:
    """The share of the `other` level's material in each sample, from the means of marker genes.

    Material mixes on the linear scale, so values that are `logged` to base 2 are taken back to it.
    """
    if logged:
        top = np.maximum(own, other)
        samples, own, other = (np.exp2(np.minimum(a - top, 30)) for a in (samples, own, other))
    if not (apart := own != other).any():
        return np.zeros(len(samples))
    return np.median((samples - own)[:, apart] / (other - own)[apart], axis=1)


def mixture(own: np.ndarray, other: np.ndarray, share: float, logged: bool) -> np.ndarray:
    """The profile of a sample that holds this `share` of the `other` level's material."""
    if logged:
        return np.logaddexp2(own + np.log2(1 - share), other + np.log2(share))
    return own + share * (other - own)
