"""Samples that are set aside before the test, because they hold too little to compare."""

import numpy as np

from .census import Census

EMPTY, NEARLY_EMPTY = "empty library", "nearly empty library"


def failed_libraries(census: Census, pseudobulk: bool) -> np.ndarray:
    """Why each library is an outlier without a test, or ""."""
    reasons = np.full(len(census.totals), "", dtype=object)
    depth, detected = np.median(census.totals), np.median(census.detected)
    # Depth alone is not enough: the library must also lack most of the genes that others show.
    thin = (census.totals < 0.01 * depth) & (census.detected < 0.5 * detected)
    for i in np.flatnonzero(thin & (not pseudobulk)):
        reasons[i] = (
            f"{NEARLY_EMPTY}: {census.totals[i] / depth:.2%} of the median depth and "
            f"{census.detected[i] / detected:.0%} of the usual number of genes"
        )
    reasons[census.totals == 0] = f"{EMPTY}: every value is zero"
    return reasons


def mostly_missing(census: Census) -> np.ndarray:
    """Why each sample has too few values to test, or ""."""
    limit = min(0.9, max(0.5, np.median(census.missing) + 0.25))
    return np.array(
        [
            f"{share:.0%} of its values are missing" if share > limit else ""
            for share in census.missing
        ],
        dtype=object,
    )
