"""Raw counts as log expression whose mean and noise at each depth are known."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

# Added before the log, at the median depth. Below about ten reads a count is mostly noise.
PRIOR_COUNT = 10.0
MIN_READS = 10

# Typical of biological replicates. It only weighs the genes of a size factor.
_DISPERSION = 0.1
_STEP = 0.05
_LOG_MEANS = np.arange(-8, 16, _STEP)


def size_factors(counts: np.ndarray, profile: np.ndarray | None = None) -> np.ndarray:
    """Depths from well expressed genes: relative to a `profile` of means, or else with median 1.

    A Huber fit to Pearson residuals: like a median of ratios it ignores the genes that really
    change, and unlike it, it still works in a library that is mostly zeros.
    """
    seen = ~np.isnan(counts)
    counts = np.where(seen, counts, 0)
    means = counts.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
    means = means if profile is None else profile
    damped = 1 / (means + PRIOR_COUNT)
    sizes = (counts @ damped + 0.01) / (seen @ (means * damped) + 0.01)
    for _ in range(5):
        if profile is None:
            means = counts.sum(axis=0) / np.maximum(sizes @ seen, 1e-12)
        expected = np.outer(sizes, means) * seen
        weights = 1 / (1 + _DISPERSION * expected)
        limit = 2 * np.sqrt(expected / weights)
        excess = np.minimum(np.maximum(counts - expected, -limit), limit + 1)
        step = np.einsum("ij,ij->i", weights, excess) / (
            np.einsum("ij,ij->i", weights, expected) + 0.01
        )
        sizes = sizes * np.clip(1 + step, 1 / 3, 3)
    return sizes / np.median(sizes) if profile is None else sizes


def _poisson_moments(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bias and variance of log2(Y / size + prior) for Poisson Y: samples x grid of gene means."""
    log_rates = np.arange(-14, np.log(50), 0.1)
    ys = np.arange(120)
    masses = np.exp(ys * log_rates[:, None] - np.exp(log_rates)[:, None] - gammaln(ys + 1))
    bias, variance = np.empty((2, len(sizes), len(_LOG_MEANS)))
    for i, size in enumerate(sizes):
        prior = PRIOR_COUNT * size
        logs = np.log1p(ys / prior)
        mean = masses @ logs
        exact_bias = mean - np.log1p(np.exp(log_rates) / prior)
        wanted = _LOG_MEANS + np.log(size)
        small = wanted <= log_rates[-1]
        # Past the summed rates, the delta method is accurate.
        delta = np.exp(wanted) / (np.exp(wanted) + prior) ** 2
        bias[i] = np.where(small, np.interp(wanted, log_rates, exact_bias), -delta / 2)
        variance[i] = np.where(
            small, np.interp(wanted, log_rates, masses @ logs**2 - mean**2), delta
        )
    return bias / np.log(2), variance / np.log(2) ** 2


@dataclass(frozen=True)
class Counts:
    """log2(count / size + prior), less the bias that counting noise gives it at each depth.

    That bias would pull all shallow samples in one direction.
    """

    sizes: np.ndarray
    groups: np.ndarray
    trusted: np.ndarray
    bias: np.ndarray
    variance: np.ndarray

    @classmethod
    def fit(cls, expressed: np.ndarray, groups: np.ndarray, trusted: np.ndarray) -> "Counts":
        """Learn a profile from the `trusted` samples, and give each other one its size by that."""
        sizes, known = np.ones(len(groups)), expressed[trusted]
        sizes[trusted] = size_factors(known)
        profile = np.nansum(known, axis=0) / np.maximum(sizes[trusted] @ ~np.isnan(known), 1e-12)
        sizes[~trusted] = size_factors(expressed[~trusted], profile)
        return cls(sizes, groups, trusted, *_poisson_moments(sizes))

    def keeps(self, counts: np.ndarray) -> np.ndarray:
        return np.nansum(counts, axis=0) >= MIN_READS

    def apply(self, counts: np.ndarray) -> np.ndarray:
        values = counts / self.sizes[:, None]
        values += PRIOR_COUNT
        np.log2(values, out=values)
        for rows, bins in self._bins(counts):
            values[rows] -= self.bias[rows].take(bins, axis=1)
        return values

    def noise(self, counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each sample's counting variance, summed over genes with `weights`."""
        noise = np.empty(len(counts))
        for rows, bins in self._bins(counts):
            noise[rows] = self.variance[rows] @ np.bincount(bins, weights, len(_LOG_MEANS))
        return noise

    def slopes(self, counts: np.ndarray) -> np.ndarray:
        """How much each gene's value moves for a relative change in its expression."""
        means = np.nansum(counts[self.trusted], axis=0) / self.sizes[self.trusted].sum()
        return means / (means + PRIOR_COUNT) / np.log(2)

    def _bins(self, counts: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each group's rows, and the grid point nearest to each gene's mean among its trusted."""
        rows = self.groups == np.unique(self.groups)[:, None]
        members = rows & self.trusted
        counts = counts.astype(np.float64, copy=False)
        totals, depths = members @ counts, (members @ self.sizes)[:, None]
        if np.isnan(totals).any():
            totals, depths = (
                members @ np.nan_to_num(counts),
                members * self.sizes @ ~np.isnan(counts),
            )
        logs = np.log(np.maximum(totals / np.maximum(depths, 1e-12), 1e-12))
        bins = np.clip(np.rint((logs - _LOG_MEANS[0]) / _STEP), 0, len(_LOG_MEANS) - 1)
        return list(zip(rows, bins.astype(np.intp), strict=True))
