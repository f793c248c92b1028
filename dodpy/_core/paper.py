"""Algorithms 1 to 3 of Lee and Jeon (2025), on the Gram matrix of centred data."""

from dataclasses import dataclass

import numpy as np

from .outcome import Outcome
from .rotation import Rotator, Task, grams_of, pvalues, rotated_axes, significant
from .statistic import departures, differences, profiles, score_gram


@dataclass(frozen=True)
class RotatedData:
    """The law of t for HX, where the n centred samples X have the given singular values."""

    n: int
    lengths: np.ndarray
    statistic: str

    def draw(self, task: Task) -> np.ndarray:
        # At a scale of order one, float32 is precise enough for null draws.
        unit = np.linalg.norm(self.lengths) / np.sqrt(self.n)
        grams = grams_of(rotated_axes(self.lengths / unit, self.n, task))
        scores = departures(differences(profiles(grams, self.statistic)))
        return scores.astype(np.float64) * (unit if self.statistic == "dod" else unit**2)


def gap_threshold(statistic: str, n: int, p: int, factor: float) -> float:
    """c: the gap that Algorithm 1 demands."""
    return float(factor * (np.sqrt(p * n) if statistic == "dod" else p * np.sqrt(n)))


def by_clustering(gram: np.ndarray, statistic: str, *, alpha: float, gap: float) -> Outcome:
    """Algorithm 1, with the exact best split of the sorted scores as its 2-means clustering.

    The threshold is the lower cluster's largest score plus `gap`.
    """
    scores, delta = score_gram(gram, statistic)
    n = len(scores)
    ordered = np.sort(scores)
    sizes = np.arange(1, n)
    sums = np.cumsum(ordered - ordered.mean())[:-1]
    lower = sizes[np.argmax(np.abs(sums) / np.sqrt(sizes * (n - sizes)))]
    threshold = ordered[lower - 1] + gap
    # The tolerance keeps a product such as 0.29 * 100 from rounding to just below 29.
    accepted = n - lower <= n * alpha + 1e-9 and ordered[lower] > threshold
    return Outcome(scores, np.full(n, np.nan), (scores > threshold) & accepted, delta, threshold)


def by_rotation(
    gram: np.ndarray,
    statistic: str,
    *,
    alpha: float,
    family_wise: bool,
    n_rotations: int,
    rotator: Rotator,
) -> Outcome:
    """Algorithm 3 if `family_wise`, else Algorithm 2. Rotated data is not centred again."""
    scores, delta = score_gram(gram, statistic)
    eigenvalues = np.linalg.eigvalsh(gram)
    lengths = np.sqrt(eigenvalues[significant(eigenvalues)])
    draws = rotator.scores(RotatedData(len(gram), lengths, statistic), n_rotations)
    null = draws.max(axis=1) if family_wise else draws.ravel()
    threshold = float(np.quantile(null, 1 - alpha))
    return Outcome(scores, pvalues(null, scores), scores > threshold, delta, threshold, null)
