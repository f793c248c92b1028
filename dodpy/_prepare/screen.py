"""Samples that are set aside before the test, because they hold too little to compare."""

import numpy as np

from .metrics import Metrics

EMPTY, NEARLY_EMPTY = "empty library", "nearly empty library"


def failed_libraries(metrics: Metrics, pseudobulk: bool) -> np.ndarray:
    """Why each library is an outlier without a test, or ""."""
    reasons = np.full(len(metrics.totals), "", dtype=object)
    depth, detected = np.median(metrics.totals), np.median(metrics.detected)
    # Depth alone is not enough: the library must also lack most of the genes that others show.
    thin = (metrics.totals < 0.01 * depth) & (metrics.detected < 0.5 * detected)
    for i in np.flatnonzero(thin & (not pseudobulk)):
        reasons[i] = (
            f"{NEARLY_EMPTY}: {metrics.totals[i] / depth:.2%} of the median depth and "
            f"{metrics.detected[i] / detected:.0%} of the usual number of genes"
        )
    reasons[metrics.totals == 0] = f"{EMPTY}: every value is zero"
    return reasons


def mostly_missing(metrics: Metrics) -> np.ndarray:
    """Why each sample has too few values to test, or ""."""
    limit = min(0.9, max(0.5, np.median(metrics.missing) + 0.25))
    return np.array(
        [
            f"{share:.0%} of its values are missing" if share > limit else ""
            for share in metrics.missing
        ],
        dtype=object,
    )
