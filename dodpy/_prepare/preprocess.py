"""What is done to each chunk of genes before samples are compared."""

from dataclasses import dataclass

import numpy as np

from .._core.residuals import Fit
from .missing import fill, well_observed
from .transforms import Transform

# R's constant, which makes the MAD of normal values their standard deviation.
_NORMAL_MAD = 1.4826


@dataclass(frozen=True)
class Chunk:
    """A prepared chunk of genes."""

    values: np.ndarray
    """Float64, with gaps filled in, less `origin`."""
    origin: np.ndarray
    raw: np.ndarray
    columns: np.ndarray
    gaps: np.ndarray | None
    units: np.ndarray
    """What each gene was divided by."""


@dataclass(frozen=True)
class Preprocessor:
    """Filter, transform, scale and fill, as the trusted samples of `fit` call for."""

    groups: np.ndarray
    fit: Fit
    transform: Transform | None = None
    scale: str | None = None
    gappy: bool = False

    def apply(self, raw: np.ndarray, columns: np.ndarray) -> Chunk:
        kept, trusted = np.ones(len(columns), dtype=bool), self.fit.trusted
        if self.gappy:
            kept &= well_observed(np.isnan(raw)[trusted], self.groups[trusted])
        # A gene that is silent in a reference is just where foreign material shows.
        if self.transform is not None and trusted.all():
            kept &= self.transform.keeps(raw)
        if not kept.all():
            raw, columns = raw[:, kept], columns[kept]
        values = raw if self.transform is None else self.transform.apply(raw)

        gaps = np.isnan(values) if self.gappy else None
        origin = _origin(values, gaps)
        values = np.subtract(
            values, origin, out=None if values is raw else values, dtype=np.float64
        )
        units = np.ones(len(columns))
        if self.scale is not None:
            units = _spreads(values[trusted], self.scale, self.gappy)
            # Non-finite spreads are kept, so that the values behind them are noticed.
            kept = units != 0
            raw, columns, units = raw[:, kept], columns[kept], units[kept]
            values, origin = values[:, kept] / units, origin[kept] / units
            gaps = None if gaps is None else gaps[:, kept]
        if gaps is not None:
            fill(values, gaps, self.groups, self.fit)
        return Chunk(values, origin, raw, columns, gaps, units)


def _origin(values: np.ndarray, gaps: np.ndarray | None) -> np.ndarray:
    """A point amid the samples, to take off any offset before products are formed.

    The median of three samples costs less than the mean, and no single wild sample moves it.
    """
    a, b, c = values[[0, len(values) // 2, -1]].astype(np.float64)
    origin = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    if gaps is not None:
        unknown = np.flatnonzero(np.isnan(origin))
        origin[unknown] = np.nanmedian(values[:, unknown], axis=0) if unknown.size else 0
    return origin


def _spreads(values: np.ndarray, scale: str, gappy: bool) -> np.ndarray:
    if scale == "sd":
        return (np.nanstd if gappy else np.std)(values, axis=0, ddof=1)
    if not gappy:
        from scipy.stats import median_abs_deviation

        spreads = median_abs_deviation(values, axis=0) * _NORMAL_MAD
        return np.where(np.isfinite(values).all(axis=0), spreads, np.nan)
    # With gaps, SciPy's goes gene by gene and is about 20 times slower.
    return _NORMAL_MAD * np.nanmedian(np.abs(values - np.nanmedian(values, axis=0)), axis=0)
