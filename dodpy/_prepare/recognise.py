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
    if not seen.any():
        return "none", "are mostly zero or missing"
    # A stray negative among counts is a mistake, which the transform will name.
    if np.sum(seen < 0) > 0.001 * np.count_nonzero(seen):
        if _heavy_tailed(positive) and np.mean(seen < 0) < 0.4 and positive.max() > 1000:
            return "none", (
                "include negative ones and so cannot be logged, although they are as skewed as "
                "raw intensities (transform='rank' may suit them)"
            )
        return "none", "include negative ones, as logged or centred data does"

    seen = seen[seen >= 0]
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
    if whole > 0.25 or _fractional_counts(values):
        return "counts", "look like estimated counts, some of them fractional"
    if _heavy_tailed(positive):
        return "log", "look like unlogged intensities or TPM"
    return "none", "are not skewed as counts and raw intensities are"


def _whole_numbers(seen: np.ndarray) -> tuple[str, str]:
    high, top, mean = np.quantile(seen, 0.99), seen.max(), seen.mean()
    # Counts thin out towards their maximum, or else are narrow and lean to the right.
    dispersion, skewed = seen.var() / mean, np.mean((seen - mean) ** 3) > 0.2 * seen.std() ** 3
    fills_range = high == top or (high >= 0.65 * top and dispersion > (8 if skewed else 3))
    if top <= 255 and fills_range:
        return "none", "are whole numbers that fill a small range, like pixels or genotypes"
    if dispersion < 0.5:
        return "none", "are whole numbers that vary less than counts do"
    floor = seen.min()
    if floor >= 10 and np.mean(seen == floor) > 0.05 and _heavy_tailed(seen):
        return "log", "look like unlogged intensities with a floor"
    return "counts", "look like raw counts"


def _fractional_counts(values: np.ndarray) -> bool:
    """Whether samples differ in depth but share their smallest values, as counts do at one read.

    Normalised values differ in the smallest ones alone, and intensities in both.
    """
    rows = [row[row > 0] for row in values if (row > 0).any()]
    *lows, high = np.log([np.quantile(row, [0, 0.02, 0.75]) for row in rows]).T
    return any(np.median(low) < np.log(5) and high.std() > max(0.1, 2 * low.std()) for low in lows)


def _heavy_tailed(positive: np.ndarray) -> bool:
    return positive.size > 0 and np.quantile(positive, 0.995) > 3 * np.median(positive)
