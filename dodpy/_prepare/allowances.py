"""How much more or less spread each sample may be with nothing amiss.

The rotation test is exact for normal samples of equal spread, and with thousands of genes it
notices a departure of a few percent. Depth, cell numbers, gaps and heavy tails all cause more.
Each gives an expected spread, which is divided out, and a slack for what is uncertain.
"""

import numpy as np

from .._core.spread import group_variances
from .gram import Moments, Products

# Slack is this many standard deviations: about the largest deviation in a cohort.
_DEVIATIONS = 3.0
# The share of a predicted difference in counting noise that may be wrong.
_COUNTING_DOUBT = 0.3
# Drawing few cells moves a sample along only a few axes, so that excess varies several-fold.
_CELL_DOUBT = 2.0


def allow(
    sums: Products,
    gram: np.ndarray,
    design: np.ndarray,
    groups: np.ndarray,
    missing: np.ndarray,
    cells: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's expected spread relative to its group, and the slack in its log variance."""
    slack = _tail_slack(sums.moments, missing) if sums.moments else 0 * missing
    if sums.counting is None and cells is None:
        return np.ones(len(groups)), slack

    counting = np.zeros(len(groups)) if sums.counting is None else sums.counting
    drawing = np.zeros(len(groups)) if cells is None else max(sums.single_cell or 0, 0) / cells
    noise = counting + drawing
    # The spread of a group is that of its quieter half; the rest of it is biological.
    observed = group_variances(gram, design, groups)
    quiet = _by_group(noise, groups, 0.4)
    biological = np.maximum(observed - quiet, 0)
    variances = biological + noise
    typical = _by_group(variances, groups, 0.5)
    if not (variances > 0).all():
        return np.ones(len(groups)), slack
    doubt = _COUNTING_DOUBT * np.abs(counting - _by_group(counting, groups, 0.5))
    extra = drawing - _by_group(drawing, groups, 0.5)
    doubt += np.where(extra > 0, _CELL_DOUBT, -_COUNTING_DOUBT) * extra
    return np.sqrt(variances / typical), slack + np.log1p(doubt / variances)


def depth_slack(depths: np.ndarray) -> np.ndarray:
    """Slack for normalised values, whose variance at worst is all counting noise, 1 / depth."""
    return np.abs(np.log(depths))


def _tail_slack(sums: Moments, missing: np.ndarray) -> np.ndarray:
    """How much wider than for complete normal data a sample's squared length varies."""
    normal = 2 * sums.variance_squared
    # The median ignores the outliers, whose extreme genes must not excuse them.
    actual = np.median(sums.fourth / (1 - missing)) - sums.variance_squared
    wider = np.sqrt(max(actual, normal) / (1 - missing)) - np.sqrt(normal)
    return np.nan_to_num(_DEVIATIONS * wider / (sums.variance or 1), posinf=0)


def _by_group(values: np.ndarray, groups: np.ndarray, level: float) -> np.ndarray:
    quantiles = np.empty(len(values))
    for group in np.unique(groups):
        quantiles[groups == group] = np.quantile(values[groups == group], level)
    return quantiles
