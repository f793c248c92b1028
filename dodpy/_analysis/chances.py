"""The checks' p-values under one error rate, and the score that ranks the samples.

A chance is the p-value of one sample, corrected for the checks but not for the number of samples.
"""

import numpy as np
from scipy.special import ndtr

from .._core import tuning
from .._core.labels import label_pvalues
from .._core.scatter import tail
from .checks import Checks

# Above this p-value high genes would only blur the ranking of sound samples by their distance.
_TELLING = 0.1


def corrected(chances: np.ndarray | float, times: np.ndarray | float) -> np.ndarray:
    """The chance of at least one such result in so many tries, by Šidák's rule."""
    with np.errstate(divide="ignore"):
        return -np.expm1(times * np.log1p(-np.minimum(chances, 1)))


def score_of(chances: np.ndarray | float) -> np.ndarray:
    return np.abs(np.log10(np.maximum(chances, 1e-300)))


def line_at(level: np.ndarray | float, family: int) -> np.ndarray:
    """The score at which a sample among `family` has a p-value of `level`."""
    return score_of(corrected(level, 1 / family))


def chances_of(checks: Checks, scatter: float | None) -> dict[str, np.ndarray]:
    """Each sample's chance in each check. `scatter` is that of sound samples, if it is given."""
    distances = checks.distances
    excess, shares = distances.excess, tuning.SHARES
    if scatter is None:
        far = excess.pvalues(tuning.DISTANCE)
    else:
        far = tail(excess.values / np.hypot(scatter, distances.sampling), tuning.TAIL_DF)
    high = checks.genes.excess.pvalues(tuning.GENES)
    odds = _reference_odds(checks)
    return {
        **label_chances(checks, len(checks.cohort.factors)),
        "genes": corrected(np.where(high < _TELLING, high, 1), odds / shares["genes"]),
        "distance": corrected(far, odds / (shares["distance"] * checks.odds)),
    }


def label_chances(checks: Checks, n_labels: int) -> dict[str, np.ndarray]:
    """The chances of a wrong label and of a mixture, where so many labels are checked."""
    label, mixture = np.ones((2, len(checks.cohort.rows)))
    for row, found in checks.labels.items():
        if found.across:
            label[row] = label_pvalues(found.z, found.df, tuning.LABEL)
        else:
            mixture[row] = tail(found.z, found.df + tuning.LABEL.prior_df)
    times = max(n_labels, 1) * _reference_odds(checks) / tuning.SHARES["label"]
    return {"label": corrected(label, times), "mixture": corrected(mixture, times)}


def _reference_odds(checks: Checks) -> float:
    return 1.0 if checks.cohort.model.trusted.all() else tuning.REFERENCE_ODDS


def beyond_bulk(checks: Checks, lengths: np.ndarray) -> np.ndarray:
    """The chance of such log `lengths` if a large cohort's bulk were normal, and all there is.

    A few that lie out together count for each other, as in Benjamini and Hochberg's rule.
    """
    distances = checks.distances
    if distances.excess.df < tuning.LARGE_COHORT:
        return np.ones(len(lengths))
    chances = ndtr(
        -lengths / max(distances.excess.scatter, distances.sampling, tuning.LEAST_SCATTER)
    )
    if not checks.cohort.model.trusted.all():
        return chances
    order = np.argsort(-chances)
    ranks = np.minimum(np.arange(len(order), 0, -1), tuning.TOGETHER)
    chances[order] = np.minimum.accumulate(chances[order] / ranks)
    return chances


def in_bands(
    scores: np.ndarray, outlier: np.ndarray, suspect: np.ndarray, lines: tuple[float, float]
) -> np.ndarray:
    """The scores, with each that lies outside its verdict's band moved just inside it, in order."""
    low, high = lines
    edge = (high - low) / 20
    raised = low + edge * (1 + scores / low) / 2
    lowered = high - edge * high / np.maximum(scores, high)
    inside = np.select([scores < low, scores >= high], [raised, lowered], scores)
    return np.select([outlier, suspect], [scores, inside], np.minimum(scores, low * (1 - 1e-9)))
