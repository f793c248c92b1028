"""The null of the default test: how far sound samples scatter in a real experiment.

A cohort's scatter is a weighted geometric mean of what real studies show and what its own bulk
shows. Around it samples follow Student's law, whose tails are heavier the less the bulk can tell.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtr

from .tuning import BULK, LEAST_SCATTER, LOOSE, SURELY_TIGHT, TAIL_DF, Law

# The mean of the smallest BULK of the absolute values of standard normal numbers.
_NORMAL_BULK = 0.5585


@dataclass(frozen=True)
class Excess:
    """How far each sample lies beyond the typical one, and how far the bulk of them scatter."""

    values: np.ndarray
    scatter: float
    df: float
    """The degrees of freedom of `scatter`."""
    least: float = 0.0
    """The scatter that so few genes give by chance alone."""
    most: float = np.inf
    """A bound on the scatter, which no prior overrules."""

    def z(self, law: Law) -> np.ndarray:
        """The values in units of the cohort's scatter."""
        prior = np.hypot(law.prior, self.least)
        ratio = max(self.scatter, LEAST_SCATTER) / prior
        own = self.df / (self.df + law.prior_df * (LOOSE if ratio > 1 else 1))
        return self.values / min(prior * ratio**own, self.most)

    def pvalues(self, law: Law) -> np.ndarray:
        """The chance that one sound sample lies as far out."""
        return tail(self.z(law), 1 / (1 / TAIL_DF + 1 / (law.least_df + self.df)), law.leniency)


def tail(z: np.ndarray | float, df: np.ndarray | float, leniency: float = 1.0) -> np.ndarray:
    """Student's upper tail, with its odds divided by `leniency`."""
    above = stdtr(df, -z)
    return above / (above + leniency * (1 - above))


def sidak(pvalues: np.ndarray | float, tests: np.ndarray | float) -> np.ndarray:
    """Correct p-values for a number of tests by Šidák's rule, 1 - (1 - p)^tests."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return -np.expm1(tests * np.log1p(-np.minimum(pvalues, 1)))


def upper_bound(scatter: float, df: int) -> float:
    """The most that a cohort's scatter can well be, given its bulk's."""
    return max(scatter, LEAST_SCATTER) * np.sqrt(df / chdtri(df, SURELY_TIGHT)) if df else np.inf


def bulk_scatter(deviations: np.ndarray, df: int) -> float:
    """A standard deviation that ignores the far fifth, from deviations from medians.

    Each median makes one deviation 0, so only the largest `df` count.
    """
    if df < 1:
        return 0.0
    sizes = np.sort(np.abs(deviations))[-df:]
    weights = np.clip(BULK * df - np.arange(df), 0, 1)
    return float(np.average(sizes, weights=weights) / _NORMAL_BULK)
