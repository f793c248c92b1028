"""What a Result keeps for its plots and explanations."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._analysis.drivers import Drivers
from .._core.structure import principal_components
from .._notes import InputError

MOST_IN_HEATMAP = 300
MOST_IN_NULL = 1000


@dataclass
class Evidence:
    """Arrays that follow the rows of the result's table."""

    pca: np.ndarray
    """Samples x 2, of the transformed data; NaN for the samples that were left out."""
    pca_shares: np.ndarray
    delta: np.ndarray
    """Δ among the samples `delta_rows`."""
    delta_rows: np.ndarray
    null: np.ndarray
    """Sorted null values, thinned evenly: largest scores, or for dod2 and dog2 all scores."""
    genes: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))
    symbols: np.ndarray | None = None
    source: Drivers | Callable[[], Drivers] | None = None
    """The drivers, or for a large matrix the pass that finds them when they are first wanted."""

    def drivers(self) -> Drivers:
        """The drivers, whose positions refer to `genes`."""
        if self.source is None:
            raise InputError("This result was stored without its driving genes.")
        if not isinstance(self.source, Drivers):
            found = self.source()
            used = np.unique(found.genes[found.genes >= 0])
            positions = np.where(found.genes >= 0, np.searchsorted(used, found.genes), -1)
            self.genes = self.genes[used]
            self.symbols = None if self.symbols is None else self.symbols[used]
            self.source = Drivers(positions.astype(np.int32), found.differences, found.shares)
        return self.source

    def __getstate__(self) -> dict[str, Any]:
        self.drivers()
        return self.__dict__


def picture(
    n: int,
    rows: np.ndarray,
    gram: np.ndarray,
    delta: np.ndarray,
    flagged: np.ndarray,
    null: np.ndarray,
) -> Evidence:
    """Evidence for a table of `n` samples from the Gram matrix and Δ of its `rows`."""
    pca = np.full((n, 2), np.nan)
    pca[rows], shares = principal_components(gram, 2)
    shown = thin(flagged[rows], MOST_IN_HEATMAP)
    null = np.sort(null)[np.linspace(0, len(null) - 1, min(len(null), MOST_IN_NULL)).astype(int)]
    return Evidence(pca, shares, delta[np.ix_(shown, shown)], rows[shown], null)


def thin(flagged: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` ascending positions: the flagged ones, to a fifth, and others evenly spaced."""
    if len(flagged) <= most:
        return np.arange(len(flagged))

    def evenly(positions: np.ndarray, number: int) -> np.ndarray:
        return positions[
            np.linspace(0, len(positions) - 1, min(number, len(positions))).astype(int)
        ]

    chosen = evenly(np.flatnonzero(flagged), most // 5)
    return np.union1d(chosen, evenly(np.flatnonzero(~flagged), most - len(chosen)))
