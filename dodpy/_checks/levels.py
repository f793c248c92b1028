"""How the levels of one label lie, for the label check."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from .._core.placement import Pair, level_distances
from .._prepare.cohort import Cohort
from .._prepare.design import Factor
from .._prepare.panel import Panel
from .._result.diagnostics import Contrast

# A sample is ordinary in a level up to this multiple of the typical distance between its samples.
# That is 1.7 times the typical distance from the level's mean.
ORDINARY = 1.4
# With more levels than this, each sample is only compared with the level nearest to it.
ALL_PAIRS_OF = 6
# Two levels differ only if the root mean square of their samples' positions is below this.
SEPARATE = 0.3
# The degrees of freedom of the priors for the scatter of positions.
PRIOR_DF = 4
# The markers that give a mixture's share, and those that a picture shows.
BEST_MARKERS, _GENES_SHOWN = 30, 6


@dataclass(frozen=True)
class Levels:
    factor: Factor
    panel: Panel
    trusted: np.ndarray
    """The samples that others are compared with. Each has a replicate in its level."""
    able: np.ndarray
    """The levels that have such samples."""
    distances: np.ndarray
    """Samples x levels: the median distance to each level's samples."""
    ratios: np.ndarray
    """The same over the distance that is typical within that level."""

    @classmethod
    def of(cls, factor: Factor, panel: Panel, trusted: np.ndarray) -> "Levels":
        codes, distances = factor.codes, level_distances(panel.values, factor.codes, trusted)
        own = np.maximum(distances[np.arange(len(codes)), codes], 1e-9)
        sizes = np.bincount(codes[trusted], minlength=distances.shape[1])
        # A level's typical distance is shrunk towards that of all, which alone counts for a pair.
        typical = np.full(len(sizes), np.quantile(own[trusted], 0.5, method="lower"))
        for level in np.flatnonzero(sizes > 2):
            ratio = np.median(own[trusted & (codes == level)]) / typical[level]
            typical[level] *= ratio ** (sizes[level] / (sizes[level] + 3))
        # A sample that is astray itself does not stand for its level, if two others can.
        fitting = trusted & (own <= ORDINARY * typical[codes])
        fitting |= trusted & (np.bincount(codes[fitting], minlength=len(sizes)) < 2)[codes]
        if (fitting != trusted).any():
            distances = level_distances(panel.values, codes, fitting)
        return cls(factor, panel, trusted, np.flatnonzero(sizes), distances, distances / typical)

    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of levels to examine: all, or among many those that a sample lies between."""
        if len(self.able) <= ALL_PAIRS_OF:
            return list(combinations(self.able.tolist(), 2))
        rows = np.flatnonzero(np.isin(self.factor.codes, self.able))
        distances, codes = self.distances[rows], self.factor.codes[rows]
        to_own, distances[np.arange(len(rows)), codes] = self.distances[rows, codes], np.inf
        doubtful = (distances.min(axis=1) < to_own) | (self.ratios[rows, codes] > ORDINARY)
        pairs = np.sort(np.c_[codes, distances.argmin(axis=1)], axis=1)
        return sorted({(a, b) for a, b in pairs[doubtful].tolist()})


@dataclass(frozen=True)
class Misplaced:
    """A sample that lies in another level, or on the way to it."""

    row: int
    levels: Levels = field(repr=False)
    other: int
    z: float
    pvalue: float
    contrast: Contrast = field(repr=False)
    markers: np.ndarray = field(repr=False)
    """The positions in the matrix of the genes that place it."""
    share: float = np.nan
    """For a mixture, the other level's share."""
    partner: int = -1
    ambiguous: bool = False
    """Whether it could as well be its only replicate that is wrong."""

    @property
    def own(self) -> int:
        return int(self.levels.factor.codes[self.row])

    @property
    def across(self) -> bool:
        return bool(np.isnan(self.share))


@dataclass(frozen=True)
class Compared:
    """The samples `rows` of two levels, with the labels that fit them best."""

    levels: Levels
    pair: tuple[int, int]
    rows: np.ndarray
    two: Pair
    ratios: np.ndarray
    train: np.ndarray
    """Which of the samples choose the genes."""
    labels: np.ndarray
    """Which of them fit the second level."""

    @classmethod
    def of(cls, levels: Levels, pair: tuple[int, int], *, search: bool) -> "Compared":
        """Without `search`, as for a reference, the trusted samples keep their labels."""
        rows, panel = np.flatnonzero(np.isin(levels.factor.codes, pair)), levels.panel
        given, ratios = levels.factor.codes[rows] == pair[1], levels.ratios[rows][:, pair]
        # A sample that is ordinary in neither level chooses no genes. So a fault that two samples
        # share cannot draw the line between their levels, and nor can samples of a third level.
        trusted = levels.trusted[rows]
        train = trusted & (ratios.min(axis=1) <= ORDINARY)
        for side in ~given, given:
            train |= trusted & side & (np.sum(train & side) < 2)
        two = Pair(panel.values[rows], None if panel.seen is None else panel.seen[rows], given)
        # One of two replicates may leave the other alone, if it fits just one of several levels.
        fitting = levels.ratios[rows] <= ORDINARY
        astray = (fitting.sum(axis=1) == 1) & ~np.where(
            given, fitting[:, pair[1]], fitting[:, pair[0]]
        )
        labels = two.best_labels(train, astray & (len(levels.able) > 2)) if search else given
        return cls(levels, pair, rows, two, ratios, train, labels)

    def rms(self, train: np.ndarray) -> float:
        """The root mean square of the positions of the samples `train`, under the best labels."""
        return float(np.sqrt(self.two.misfit(self.labels, train) / train.sum()))

    def contrast(self, cohort: Cohort, positions: np.ndarray, markers: np.ndarray) -> Contrast:
        factor, panel, shown = self.levels.factor, self.levels.panel, markers[:_GENES_SHOWN]
        values = panel.restored(self.two.values[:, shown], shown)
        if self.two.seen is not None:
            values[~self.two.seen[:, shown]] = np.nan
        names = np.array([factor.levels[level] for level in self.pair], dtype=object)
        genes = cohort.gene_names(panel.columns[shown])
        return Contrast(factor.name, names, self.rows, self.two.second, positions, genes, values)

    def misplaced(
        self, i: int, z: float, pvalue: float, contrast: Contrast, markers: np.ndarray
    ) -> Misplaced:
        other, genes = self.pair[not self.two.second[i]], self.levels.panel.columns[markers]
        return Misplaced(int(self.rows[i]), self.levels, other, z, pvalue, contrast, genes)
