"""The null distribution of the default test: how far sound samples scatter in a real experiment."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtr

# The share of a cohort that is assumed to be sound, and the mean of that smallest share of the
# absolute values of standard normal numbers.
_BULK, _NORMAL_BULK = 0.8, 0.5585
# A bulk of equal values would otherwise make any difference significant.
LEAST_SCATTER = 0.025
# The level of the confidence bound that a cohort's bulk puts on its scatter. The bound leaves real
# studies as they are, and finds mild faults in cohorts that are far more even than those.
_CONFIDENCE = 0.99
# Student's distribution has this many degrees of freedom where the cohort gives none, and never
# more than the second number, since real cohorts of any size have heavy tails.
_LEAST_DF, _MOST_DF = 3, 16


@dataclass(frozen=True)
class NullDistribution:
    """How a log ratio to the typical sample is distributed among sound samples."""

    prior: float
    """Its standard deviation in a typical study."""
    prior_df: float
    """A cohort's own scatter counts as much as the prior at this many degrees of freedom."""
    calibration: float
    """The odds of the tail are divided by this, which sets the rate of false alarms."""

    def scale(self, scatter: float, df: int) -> float:
        """The weighted geometric mean of the prior and of a cohort's `scatter`, within a bound."""
        scatter = max(scatter, LEAST_SCATTER)
        bound = scatter * np.sqrt(df / chdtri(df, _CONFIDENCE)) if df else np.inf
        return float(min(self.prior * (scatter / self.prior) ** (df / (df + self.prior_df)), bound))

    def pvalues(self, values: np.ndarray, scatter: float, df: int) -> np.ndarray:
        """The probability that one sound sample has as large a value."""
        return tail(values / self.scale(scatter, df), tail_df(df), self.calibration)


def tail_df(df: float) -> float:
    """The degrees of freedom of Student's distribution, for a scatter estimated on `df`."""
    return 1 / (1 / _MOST_DF + 1 / (_LEAST_DF + df))


def tail(z: np.ndarray | float, df: float, calibration: float = 1.0) -> np.ndarray:
    """Student's upper tail, with its odds divided by `calibration`."""
    above = stdtr(df, -z)
    return above / (above + calibration * (1 - above))


def sidak(pvalues: np.ndarray | float, tests: np.ndarray | float) -> np.ndarray:
    """Correct p-values for a number of tests by Šidák's rule, 1 - (1 - p)^tests."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return -np.expm1(tests * np.log1p(-np.minimum(pvalues, 1)))


def bulk_scatter(deviations: np.ndarray, df: int) -> float:
    """A standard deviation that ignores the far fifth, from deviations from medians.

    Each median makes one deviation 0, so only the largest `df` count.
    """
    if df < 1:
        return 0.0
    sizes = np.sort(np.abs(deviations))[-df:]
    weights = np.clip(_BULK * df - np.arange(df), 0, 1)
    return float(np.average(sizes, weights=weights) / _NORMAL_BULK)
