"""What the checks measure in one cohort, before any verdict."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from .._core import tuning
from .._core.distance import Distances, check_distances
from .._core.duplicates import Duplicates, find_duplicates
from .._core.foreign import HighGenes, check_genes
from .._core.residuals import column_basis
from .._core.weights import precision_weights
from .._prepare.cohort import Cohort
from .._prepare.counts import Counts
from .._prepare.panel import Panel
from .labels import Misplaced, check_labels

# The weights are known to within a few percent from this many genes.
_WEIGHT_GENES = 3000


@dataclass(frozen=True)
class Checks:
    """Each check runs when it is first asked for."""

    cohort: Cohort
    panel: Panel

    @classmethod
    def of(cls, cohort: Cohort) -> "Checks":
        """The checks take over the cohort's panel, so that it is freed with them."""
        return cls(replace(cohort, panel=None), cast(Panel, cohort.panel))

    @cached_property
    def duplicates(self) -> Duplicates:
        return find_duplicates(self.cohort.model, self.cohort.n_genes)

    @cached_property
    def _distinct(self) -> np.ndarray:
        """The trusted samples with each duplicate once, or its copy would make others look far."""
        model, sets = self.cohort.model, self.duplicates.sets
        rows = np.flatnonzero(model.trusted & (sets >= 0))
        firsts = np.unique(np.c_[sets, model.groups][rows], axis=0, return_index=True)[1]
        kept = model.trusted.copy()
        kept[np.delete(rows, firsts)] = False
        return self._if_enough(kept, model.trusted)

    @cached_property
    def distances(self) -> Distances:
        return check_distances(self.cohort.model, self._distinct, self.cohort.n_genes)

    @cached_property
    def far(self) -> np.ndarray:
        """Each sample's distance, in units of the cohort's scatter."""
        return self.distances.excess.z(tuning.DISTANCE)

    @cached_property
    def genes(self) -> HighGenes:
        panel, train = (
            self.panel,
            self._if_enough(self._distinct & (self.far < tuning.GROSS), self._distinct),
        )
        means = panel.restored((train / np.float32(train.sum())).astype(np.float32) @ panel.values)
        design, n_genes = self.cohort.model.design, self.cohort.n_genes
        return check_genes(panel.values, panel.seen, means, design, train, n_genes)

    @cached_property
    def labels(self) -> dict[int, Misplaced]:
        return check_labels(self.cohort, self.panel, self.far)

    @cached_property
    def weights(self) -> np.ndarray:
        model, genes = self.cohort.model, np.arange(len(self.panel.columns))
        panel = self.panel.take(genes[:: -(-len(genes) // _WEIGHT_GENES)])
        return precision_weights(panel.values, panel.seen, model.design, model.trusted)

    @property
    def odds(self) -> np.ndarray:
        """Each sample's part of the distance check's alpha, with mean 1."""
        transform, trusted = self.cohort.preprocessor.transform, self.cohort.model.trusted
        if not isinstance(transform, Counts) or self.cohort.matrix.cells is not None:
            return np.ones(len(trusted))
        odds = np.clip(1 / transform.sizes, 1, tuning.MOST_DEPTH_ODDS)
        return odds / odds[trusted].mean()

    def _if_enough(self, rows: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        design = self.cohort.model.design[rows]
        return (
            rows
            if rows.sum() > 2 and len(design) - column_basis(design).shape[1] >= 2
            else otherwise
        )
