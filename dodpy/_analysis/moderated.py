"""The moderated t-test with a mean-variance trend (Smyth 2004), as limma-trend has it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma, stdtr

FDR = 0.05
_KNOTS = 4
# So small a ridge acts as the pseudo-inverse, at a fifth of its cost.
_RIDGE = 1e-9


@dataclass(frozen=True)
class GeneFits:
    """Each gene's least-squares fit. The last axis of every array is the genes."""

    means: np.ndarray
    squares: np.ndarray
    """The residual sums of squares."""
    df: np.ndarray
    effects: np.ndarray
    """Each contrast over its unscaled standard error; 0 where the data cannot estimate it."""

    @classmethod
    def join(cls, parts: list["GeneFits"]) -> "GeneFits":
        fields = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in fields))


def fit_genes(values: np.ndarray, design: np.ndarray, contrasts: np.ndarray) -> GeneFits:
    """Fit each gene of samples x genes to the samples that have a value for it."""
    seen = np.isfinite(values)
    values, numbers = np.where(seen, values, 0), seen.sum(axis=0)
    means = values.sum(axis=0) / np.maximum(numbers, 1)
    # The design spans the intercept, so this changes nothing but the rounding.
    values = (values - means) * seen
    squares, df = np.empty((2, len(means)))
    effects = np.empty((len(contrasts), len(means)))

    def solve(genes: np.ndarray, products: np.ndarray, sums: np.ndarray) -> None:
        """`products` are ZᵀZ for each pattern of gaps, and `sums` Zᵀy for each pattern's genes."""
        inverse = np.linalg.inv(products + _RIDGE * np.eye(design.shape[1]))
        # The second is the projection on what the samples cannot estimate.
        coefficients, unknown = inverse @ sums, _RIDGE * inverse
        estimable = np.abs(contrasts @ unknown).max(axis=2) < 1e-4
        variances = np.where(estimable, (contrasts @ inverse * contrasts).sum(axis=2), np.inf)
        scaled = contrasts @ coefficients / np.sqrt(variances)[..., None]
        effects[:, genes] = scaled.transpose(1, 0, 2).reshape(len(contrasts), -1)
        squares[genes] = (coefficients * sums).sum(axis=1).ravel()
        df[genes] = numbers[genes] - design.shape[1] + np.trace(unknown, axis1=1, axis2=2).round()

    sums, complete = design.T @ values, numbers == len(values)
    solve(np.flatnonzero(complete), (design.T @ design)[None], sums[None, :, complete])
    gappy = np.flatnonzero(~complete)
    step = max(1, values.size // design.size)
    for genes in (gappy[at : at + step] for at in range(0, len(gappy), step)):
        solve(genes, design.T * seen.T[genes, None] @ design, sums.T[genes, :, None])
    return GeneFits(means, np.maximum((values**2).sum(axis=0) - squares, 0), df, effects)


def changed_genes(fits: GeneFits) -> np.ndarray:
    """Contrasts x genes: which differ at a false discovery rate of 5%, by Benjamini-Hochberg."""
    changed = np.zeros(fits.effects.shape, dtype=bool)
    if np.count_nonzero(fits.squares * fits.df) <= _KNOTS:
        return changed
    prior, prior_df = _prior(fits)
    # Beyond all the degrees of freedom that the genes have, the prior can be no surer.
    df = np.minimum(fits.df + prior_df, fits.df.sum())
    errors = np.sqrt((fits.squares + prior * prior_df) / (fits.df + prior_df))
    for row, effects in zip(changed, fits.effects, strict=True):
        t = np.abs(effects) / errors
        # No smaller t has a p-value under 0.05, and p-values are costly.
        genes = np.flatnonzero(t > 1.95)
        pvalues = 2 * stdtr(df[genes], -t[genes])
        ranked = np.sort(pvalues)
        passing = ranked * np.count_nonzero(effects) <= FDR * np.arange(1, len(genes) + 1)
        row[genes] = pvalues <= ranked[passing].max(initial=-1)
    return changed


def _prior(fits: GeneFits) -> tuple[np.ndarray, float]:
    """Each gene's prior variance and their degrees of freedom, from the log variances' moments."""
    from scipy.optimize import brentq

    known = fits.df > 0
    half, variances = fits.df[known] / 2, fits.squares[known] / fits.df[known]
    variances = np.maximum(variances, 1e-5 * (np.median(variances) or variances.mean()))
    halves, which = np.unique(half, return_inverse=True)
    logs = np.log(variances) - (digamma(halves) - np.log(halves))[which]
    spline = _natural_spline(fits.means, fits.means[known])
    coefficients, _, rank, _ = np.linalg.lstsq(spline[known], logs, rcond=None)
    trend = spline @ coefficients
    excess = ((logs - trend[known]) ** 2).sum() / (len(logs) - rank)
    excess = max(excess - polygamma(1, halves)[which].mean(), 1e-6)
    half_df = brentq(lambda x: polygamma(1, x) - excess, 1e-3, 1e7)
    return np.exp(trend + digamma(half_df) - np.log(half_df)), 2 * half_df


def _natural_spline(x: np.ndarray, known: np.ndarray) -> np.ndarray:
    """A basis of the natural cubic splines with knots at the quantiles of `known`."""
    knots = np.unique(np.quantile(known, np.linspace(0, 1, _KNOTS)))
    x, knots = ((values - knots[0]) / (np.ptp(knots) or 1) for values in (x, knots))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    slopes = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.c_[np.ones(len(x)), x, slopes[:, :-1] - slopes[:, -1:]]
