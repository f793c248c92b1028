"""The exact test's statistic: the paper's t, made fair to designs with groups.

The observed points and every rotation go through the same function, so none of its adjustments
costs the test its exactness.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from .residuals import FREE, ResidualSpace, correlations
from .rotation import Task, grams_of, rotated_axes
from .statistic import departures, diagonal, differences, profiles

# The spread of a group up to this size is so uncertain that the null must estimate it too.
SMALL_GROUP = 8


class Comparison:
    """Δ for stacks of Gram matrices of points in `space` whose mean squared length is 1."""

    def __init__(self, statistic: str, space: ResidualSpace, groups: np.ndarray) -> None:
        self.statistic, self.space = statistic, space
        sizes = np.bincount(groups)
        by_size = defaultdict(list)
        for group in np.flatnonzero((sizes > 2) & (sizes <= SMALL_GROUP) & (sizes < len(groups))):
            by_size[sizes[group]].append(np.flatnonzero(groups == group))
        self._small_groups = [np.array(members) for members in by_size.values()]

    def delta(self, grams: np.ndarray) -> np.ndarray:
        """Overwrites `grams`."""
        if self.space.rank == 1:
            return differences(profiles(grams, self.statistic))
        # Residuals of one group repel each other. Left in, that pattern gives every member of a
        # small group a high score, in the null too, and so hides the outliers elsewhere.
        expected = correlations(self.space.basis).astype(grams.dtype)
        self._rescale(grams, expected)
        rows = profiles(grams, self.statistic)
        if self.statistic == "dog":
            rows -= expected
        else:
            rows /= np.sqrt(np.maximum(1 - expected, FREE))
        return differences(rows)

    def _rescale(self, grams: np.ndarray, expected: np.ndarray) -> None:
        """Divide each small group by the lower quartile of its standardised distances."""
        if not self._small_groups:
            return
        lengths = diagonal(grams)
        variances = np.ones_like(lengths)
        for members in self._small_groups:
            i, j = (members[:, side] for side in np.triu_indices(members.shape[1], 1))
            squares = lengths[..., i] + lengths[..., j] - 2 * grams[..., i, j]
            ratios = np.sort(squares / np.maximum(2 - 2 * expected[i, j], FREE))
            variances[..., members] = ratios[..., (i.shape[1] - 1) // 4, None]
        factors = np.maximum(variances, 1e-3) ** -0.5
        grams *= factors[..., :, None]
        grams *= factors[..., None, :]


@dataclass(frozen=True)
class RotatedResiduals:
    """The law of the scores of the points Ṽ H diag(axes), with H Haar."""

    n: int
    axes: np.ndarray
    comparison: Comparison

    @property
    def statistic(self) -> str:
        return self.comparison.statistic

    def draw(self, task: Task) -> np.ndarray:
        space = self.comparison.space
        grams = grams_of(space.embed(rotated_axes(self.axes, space.dimension, task)))
        return departures(self.comparison.delta(grams)).astype(np.float64)
