"""Telling from the values which transform they need."""

import numpy as np
import pandas as pd

# Logs of anything measured stay below this: 2**40 is a million million.
_LARGEST_LOG = 40
# Even a filtered table of counts reaches down to tens of reads, and is centred on hundreds.
# Where counts do lie above both of these, the two transforms agree anyway.
_INTENSITY_LOW_END, _INTENSITY_MIDDLE = 100, 5000
# Estimated counts keep this share of whole numbers, from the genes whose reads are unambiguous.
_WHOLE_SHARE = 0.25
# Below this, a number printed to four digits or more still shows its decimals.
_SHOWS_DECIMALS = 1000
# Counts have at least this many zeros for each value of about one read.
_ZEROS_PER_READ = 0.25
# Removing ambient RNA leaves at least this much of a typical single molecule.
_CORRECTED_MOLECULE = 0.4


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
    if whole < 1 and (shares := _shares(np.where(finite, values, 0))):
        return "log", f"look like {shares} of each sample's total"
    if whole < _WHOLE_SHARE and peak <= _LARGEST_LOG and _noise_grows_with_level(values):
        return "log", "are small, but skewed and noisy in the way of unlogged intensities"
    if peak <= 1:
        return "none", "lie between 0 and 1, like methylation betas"
    if _above_counts(positive, gaps=1 - positive.size / values.size) and _heavy_tailed(positive):
        return "log", "look like unlogged intensities"
    if whole == 1:
        return _whole_numbers(seen)
    if peak <= _LARGEST_LOG:
        return "none", "look logged"
    if _often_whole(positive) or _fractional_counts(values):
        return "counts", "look like estimated counts, some of them fractional"
    if _heavy_tailed(positive):
        return "log", "look like unlogged intensities or TPM"
    return "none", "are not skewed as counts and raw intensities are"


def are_cell_counts(values: np.ndarray) -> bool:
    """Whether a sample of single cells (rows) holds counts, which may be summed.

    Most of a cell's positive values stand for one molecule. That is 1 in raw counts, and a little
    less once ambient RNA is removed. Normalising, logged or not, makes it a number of the cell's
    own, which is the smaller the more genes the cell shows. No total is needed, so genes may have
    been left out since.
    """
    if (values < 0).any():
        return False
    cells = [row[row > 0] for row in values if (row > 0).any()]
    if not cells:
        return True
    positive = np.concatenate(cells)
    if np.mean(positive == np.rint(positive)) >= _WHOLE_SHARE:
        # Rounded CPM are whole too, but many genes then share a smallest value well above 1.
        rounded = [c.min() > 2 and np.sum(c == c.min()) > max(2, 0.2 * c.size) for c in cells]
        return bool(np.mean(rounded) < 0.5)
    if np.allclose(np.expm1(few := positive[positive < 5]), np.rint(np.expm1(few)), atol=0.01):
        return False  # log(1 + count), where one molecule is 0.69 in every cell
    molecule = pd.Series([np.quantile(cell, 0.3) for cell in cells])
    if molecule.between(_CORRECTED_MOLECULE, 1).mean() < 0.8:
        return False
    detected = pd.Series([cell.size for cell in cells])
    if min(molecule.nunique(), detected.nunique()) == 1:
        return True
    return bool(molecule.rank().corr(detected.rank()) > -0.5)


def _shares(values: np.ndarray) -> str | None:
    """Whether the values are "proportions" or "percentages" of a total.

    With some features left out, the sums fall short. A few features must then dwarf the rest, as
    they never do among logs.
    """
    sums = values.sum(axis=1)
    sums, positive = sums[sums > 0], values[values > 0]
    dwarfed = np.quantile(positive, 0.995) > 20 * np.median(positive)
    for name, total in (("proportions", 1), ("percentages", 100)):
        if np.mean(np.abs(sums / total - 1) < 0.01) > 0.8:
            return name
        # Betas of a few sites also sum to less than 100, but none of them exceeds 1.
        if dwarfed and sums.max() < 1.01 * total and positive.max() > total / 100:
            return name
    return None


def _above_counts(positive: np.ndarray, gaps: float) -> bool:
    """Whether the values stay clear of the few reads that counts reach down to.

    Where a share `gaps` is zero or missing, counts would also have many values just above zero.
    """
    low, middle = np.quantile(positive, [0.01, 0.5])
    return bool(low >= _INTENSITY_LOW_END and (middle >= _INTENSITY_MIDDLE or gaps > 0.05))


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


def _often_whole(positive: np.ndarray) -> bool:
    """Whether many small values are whole. Among transcripts, few are but those of one read."""
    small, near_one = positive[positive < _SHOWS_DECIMALS], positive[np.rint(positive) == 1]
    return any(
        np.sum(part == np.rint(part)) > max(5, _WHOLE_SHARE * part.size)
        for part in (small, near_one)
    )


def _fractional_counts(values: np.ndarray) -> bool:
    """Whether samples differ in depth but share their smallest values, as counts do at one read.

    Normalised values differ in the smallest ones alone, and intensities in both. A gene that
    gets one read in some samples gets none in others, so counts also have zeros to match.
    """
    if np.sum(values == 0) <= _ZEROS_PER_READ * np.sum((values > 0) & (values < 2)):
        return False
    rows = [row[row > 0] for row in values if (row > 0).any()]
    *lows, high = np.log([np.quantile(row, [0, 0.02, 0.75]) for row in rows]).T
    return any(np.median(low) < np.log(5) and high.std() > max(0.1, 2 * low.std()) for low in lows)


def _noise_grows_with_level(values: np.ndarray) -> bool:
    """Whether the highest features dwarf the typical ones, and vary by as large a share.

    The noise of an intensity is proportional to its level, in any unit. Taking logs removes
    that, so the highest of logged features vary by a much smaller share than the typical ones.
    """
    values = values[:, np.mean(np.isfinite(values), axis=0) > 0.5]
    # log(1 + x) leaves small values as they were, but it is only used where there are zeros.
    if values.shape[1] < 20 or np.sum(values == 0) > 0.02 * np.isfinite(values).sum():
        return False
    values = values[:, np.nanmedian(values, axis=0) > 0]
    levels = np.nanmedian(values, axis=0)
    noise = np.nanmean(np.abs(values - levels), axis=0) / levels
    low, middle, high, top = np.quantile(levels, [0.25, 0.5, 0.75, 0.95])
    typical = np.median(noise[(levels >= low) & (levels <= high)])
    return bool(top > 6 * middle and np.median(noise[levels >= top]) > 0.5 * typical)


def _heavy_tailed(positive: np.ndarray) -> bool:
    return positive.size > 0 and np.quantile(positive, 0.995) > 3 * np.median(positive)
