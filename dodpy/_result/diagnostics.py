"""What a Result keeps for its plots and explanations."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from .._notes import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Drivers:
    """Each sample's largest differences from its fit, largest first: samples x top genes."""

    genes: np.ndarray
    """Positions among the result's gene names; -1 pads a row."""
    differences: np.ndarray
    shares: np.ndarray


@dataclass(frozen=True)
class Contrast:
    """The samples of two levels on the line between them, and the genes that separate them."""

    column: str
    levels: np.ndarray
    rows: np.ndarray
    """The samples' rows in the table; -1 for one of a separate reference."""
    second: np.ndarray
    """Which of them are labelled with the second level."""
    positions: np.ndarray
    """0 at the mean of the first level and 1 at that of the second."""
    genes: np.ndarray
    values: np.ndarray
    """Samples x genes, transformed, and less the effects of the design's other terms."""
    about: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """The rows whose finding this shows."""


@dataclass(frozen=True)
class Markers:
    """The marker genes of one signature, such as a tissue or sex, across the samples."""

    signature: str
    genes: np.ndarray
    """Their names."""
    values: np.ndarray
    """Samples x genes. In a Result the rows are those of the table."""
    units: str
    about: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """The rows whose finding this shows."""


@dataclass(frozen=True)
class Distributions:
    """The ordinary summaries that quality reports show."""

    correlations: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    """Pearson correlations of the transformed values, among the samples `delta_rows`."""
    quantiles: np.ndarray = field(default_factory=lambda: np.empty((0, 5)))
    """Samples x 5: the 5, 25, 50, 75 and 95% points of the logged but unnormalised values."""


@dataclass
class Diagnostics:
    """Arrays that follow the samples in input order."""

    pca: np.ndarray
    """Samples x 2, of the transformed data; NaN for the samples that were left out."""
    pca_shares: np.ndarray
    delta: np.ndarray
    """Δ among the samples `delta_rows`."""
    delta_rows: np.ndarray
    null: np.ndarray
    """Sorted null values, thinned evenly: largest scores, or for dod2 and dog2 all scores."""
    source: Drivers | Callable[[], Drivers]
    """The drivers, or for a large matrix the pass that finds them when they are first wanted."""
    genes: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))
    symbols: np.ndarray | None = None
    measures: dict[str, np.ndarray] = field(default_factory=dict)
    """For each sample: its ``score`` as measured, and as ratios to the typical, the distance to
    its ``nearest`` neighbour and how far its ``high_genes`` stand above its noise. Any may lack."""
    contrasts: list[Contrast] = field(default_factory=list)
    reference_pca: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    """Where the samples of a separate reference lie in `pca`."""
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row per finding of a flagged sample, with a sample's leading finding first."""
    markers: list[Markers] = field(default_factory=list)
    sheet: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The usable columns of the sample sheet: floats, or text that is empty where unknown."""
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    distributions: Distributions | Callable[[], Distributions] = field(
        default_factory=Distributions
    )
    comparisons: pd.DataFrame | Callable[[], pd.DataFrame] = field(default_factory=pd.DataFrame)
    """The table of `Result.impact`. This and the last are at first the passes that make them."""

    def drivers(self) -> Drivers:
        """The drivers, whose positions refer to `genes`."""
        if not isinstance(self.source, Drivers):
            found = self.source()
            used = np.unique(found.genes[found.genes >= 0])
            positions = np.where(found.genes >= 0, np.searchsorted(used, found.genes), -1)
            self.genes = self.genes[used]
            self.symbols = None if self.symbols is None else self.symbols[used]
            self.source = Drivers(positions.astype(np.int32), found.differences, found.shares)
        return self.source

    @property
    def correlations(self) -> np.ndarray:
        return self._made("distributions", Distributions()).correlations

    @property
    def quantiles(self) -> np.ndarray:
        return self._made("distributions", Distributions()).quantiles

    def impact(self, *, strict: bool = False) -> pd.DataFrame:
        """The comparisons between groups. With `strict`, a matrix out of reach is an error."""
        return self._made("comparisons", pd.DataFrame(), strict)

    def _made(self, name: str, empty: T, strict: bool = False) -> T:
        """Run a field's pass once. If the matrix has changed or was closed, return `empty`."""
        if callable(make := getattr(self, name)):
            try:
                setattr(self, name, make())
            except InputError:
                if strict:
                    raise
                return empty
        return getattr(self, name)
