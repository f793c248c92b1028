"""Telling from the values which transform they need."""

import numpy as np


def recognise(values: np.ndarray, holds: str | None) -> tuple[str, str]:
    """The transform for a sample of the matrix, and what the values were taken for.

    `holds` is what the file's format promised. It is believed only while the values fit it, since
    the user may have transformed them after reading.
    """
    finite = np.isfinite(values)
    seen = values[finite]
    positive = seen[seen > 0]
    if not positive.size and not (seen < 0).any():
        return "none", "are mostly zero or missing"
    if (seen < 0).any():
        if _heavy_tailed(positive) and np.mean(seen < 0) < 0.4 and positive.max() > 1000:
            return "none", (
                "include negative ones and so cannot be logged, although they are as skewed as "
                "raw intensities (transform='rank' may suit them)"
            )
        return "none", "include negative ones, as logged or centred data does"

    whole = np.mean(positive == np.rint(positive))
    # Most samples decide, so that one unlogged sample stands out among logged ones.
    peaks = np.where(finite, values, 0).max(axis=1)
    peak = np.median(peaks[peaks > 0])
    if holds == "counts" and whole == 1:
        return "counts", "are raw counts"
    if holds == "intensities" and peak > 50:
        return "log", "are unlogged intensities"
    if peak <= 1:
        return "none", "lie between 0 and 1, like methylation betas or proportions"
    if whole == 1:
        return _whole_numbers(seen)
    if peak <= 40:
        return "none", "look logged"
    if whole > 0.25 or _fractional_counts(seen, positive):
        return "counts", "look like estimated counts, some of them fractional"
    if _heavy_tailed(positive):
        return "log", "look like unlogged intensities or TPM"
    return "none", "are not skewed as counts and raw intensities are"


def _whole_numbers(seen: np.ndarray) -> tuple[str, str]:
    high, top, mean = np.quantile(seen, 0.99), seen.max(), seen.mean()
    # Counts thin out towards their maximum, or else are as narrow as Poisson noise.
    fills_range = high == top or (high >= 0.65 * top and seen.var() > 3 * mean)
    if top <= 255 and fills_range:
        return "none", "are whole numbers that fill a small range, like pixels or genotypes"
    if seen.var() < mean / 2:
        return "none", "are whole numbers that vary less than counts do"
    floor = seen.min()
    if floor >= 10 and np.mean(seen == floor) > 0.05 and _heavy_tailed(seen):
        return "log", "look like unlogged intensities with a floor"
    return "counts", "look like raw counts"


def _fractional_counts(seen: np.ndarray, positive: np.ndarray) -> bool:
    """Counts step from zero to about one; TPM fades to zero, and intensities start far above."""
    return (seen == 0).any() and np.mean(positive < 0.3) < 0.02 and np.quantile(positive, 0.01) < 10


def _heavy_tailed(positive: np.ndarray) -> bool:
    return positive.size > 0 and np.quantile(positive, 0.995) > 3 * np.median(positive)
