"""The points that one step of the stepwise test compares with its null."""

from dataclasses import dataclass

import numpy as np

from .residuals import ResidualSpace, freedom, residual_gram
from .rotation import significant

# Axes are as long as this power of their eigenvalues. At 1/2, the data as it is, the leading
# biological axes widen the null.
POWER = 1 / 6
# Scatter in the bulk's lengths, over the null's, from which it is taken as the cohort's nature:
# not at all at the first figure, in full from the second.
_UNEVEN = (2.0, 3.0)
_FEWEST_FOR_UNEVEN = 10
# That scatter is itself an estimate, and is widened by this.
_UNEVEN_MARGIN = 1.25


@dataclass(frozen=True)
class Points:
    coordinates: np.ndarray
    """Ṽ U Λ^POWER, with each point's length corrected for what is no fault."""
    axes: np.ndarray
    """Λ^POWER, scaled so that a point's length is about 1."""
    uneven: bool
    """Whether the lengths scattered so much that they were judged against their own scatter."""


def residual_points(gram: np.ndarray, basis: np.ndarray, slack: np.ndarray) -> Points | None:
    """The samples in the residual space of `basis`, or None if they do not vary there."""
    n, dimension = len(gram), len(gram) - basis.shape[1]
    eigenvalues, vectors = np.linalg.eigh(residual_gram(gram, basis))
    kept = significant(eigenvalues, np.diag(gram).max())
    kept[: basis.shape[1]] = False
    if not kept.any():
        return None
    axes = eigenvalues[kept] ** POWER
    axes *= np.sqrt(dimension) / np.linalg.norm(axes)
    coordinates = vectors[:, kept] * axes / np.sqrt(freedom(basis))[:, None]

    observed = np.log(np.maximum(np.linalg.norm(coordinates, axis=1), 1e-12))
    # The standard deviation of a point's log length under the null.
    scatter = np.sqrt(max(np.sum(axes**4) / dimension - 1, 1e-12) / (2 * dimension + 4))
    logs = _forgive(observed, basis, slack)
    excess = _excess_scatter(logs, scatter) if n >= _FEWEST_FOR_UNEVEN else 1.0
    logs = np.median(logs) + (logs - np.median(logs)) / excess
    return Points(coordinates * np.exp(logs - observed)[:, None], axes, excess > 1)


def _forgive(logs: np.ndarray, basis: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Move each log length towards the median by up to its slack."""
    if not slack.any():
        return logs
    # A sample's noise reaches the residuals of its group mates, so they share its slack.
    shares = ResidualSpace(basis).correlations() ** 2
    limit = POWER * (shares @ slack) / shares.sum(axis=1)
    return logs - np.clip(logs - np.median(logs), -limit, limit)


def _excess_scatter(logs: np.ndarray, scatter: float) -> float:
    """By what factor to narrow the lengths of a cohort whose samples all differ in noise.

    Against the null alone, such a cohort would always have its noisiest fifth flagged.
    """
    ratio = 1.4826 * np.median(np.abs(logs - np.median(logs))) / scatter
    return float(1 + max(_UNEVEN_MARGIN * ratio - 1, 0) * np.interp(ratio, _UNEVEN, (0, 1)))
