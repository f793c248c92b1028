"""Simulated cohorts whose outliers are known, for measuring error rates and power."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy import sparse

from ..datasets import simulate


@dataclass(frozen=True)
class Case:
    values: np.ndarray
    truth: np.ndarray
    groups: np.ndarray | None = None


Scenario = Callable[[np.random.Generator], Case]


def paper(structure: str, shift: tuple[float, float] | None, rng: np.random.Generator) -> Case:
    """The paper's 30 x 500 design: clean, or with three outliers of the given (s_mu, s_sigma)."""
    s_mu, s_sigma = shift or (0, 1)
    values, truth = simulate(
        structure, n_outliers=3 if shift else 0, s_mu=s_mu, s_sigma=s_sigma, rng=rng
    )
    return Case(values.to_numpy(), truth.to_numpy())


def grouped(sizes: tuple[int, int], structure: str, noise: float, rng: np.random.Generator) -> Case:
    """Two groups, the second 1.5 times as spread; one sample gets `noise` sd of its own group."""
    groups = np.repeat([0, 1], sizes)
    values = simulate(structure, n=len(groups), rng=rng)[0].to_numpy().copy()
    truth = np.arange(len(groups)) == (rng.integers(len(groups)) if noise else -1)
    values[truth] += noise * rng.standard_normal(values.shape[1])
    values *= np.array([1, 1.5])[groups, None]
    return Case(values + rng.standard_normal((2, values.shape[1]))[groups], truth, groups)


def counts(
    rng: np.random.Generator, *, fold: float = 3, outlier: bool = False, weak: float = 1
) -> Case:
    """Negative binomial counts, 20 x 5,000 with dispersion 0.1, at depths over a `fold` range.

    An `outlier` has a tenth of its genes changed about 2.5-fold. Another sample, which is sound,
    has its depth multiplied by `weak`.
    """
    depths = fold ** (rng.random(20) - 0.5)
    depths[0] *= weak
    means = np.outer(depths, rng.lognormal(4, 1.8, 5000))
    truth = (np.arange(20) == 19) & outlier
    means[truth, :500] *= rng.lognormal(0, 1, 500)
    return Case(rng.negative_binomial(10, 10 / (10 + means)), truth)


def tpm(rng: np.random.Generator, *, outlier: bool = False) -> Case:
    """The same counts as transcripts per million, which hide the depths."""
    case = counts(rng, outlier=outlier)
    rates = case.values / rng.lognormal(7, 0.8, case.values.shape[1])
    return Case(1e6 * rates / rates.sum(axis=1, keepdims=True), case.truth)


def logged(kind: str, rng: np.random.Generator) -> Case:
    """Clean counts, 12 x 5,000 with dispersion 0.04 and log-normal depths, as people log them."""
    means = np.outer(rng.lognormal(0, 0.4, 12), rng.lognormal(4, 1.8, 5000))
    reads = rng.negative_binomial(25, 25 / (25 + means))
    depths = reads.sum(axis=1, keepdims=True)
    values = {
        "log-CPM": np.log2(1e6 * reads / depths + 1),
        "voom": np.log2(1e6 * (reads + 0.5) / (depths + 1)),
        # The transform that stabilises this dispersion's variance, on DESeq2's scale.
        "vst": np.log2(25 / 4)
        + 2 / np.log(2) * np.arcsinh(np.sqrt(reads / depths * depths.mean() / 25)),
    }
    return Case(values[kind], np.zeros(12, dtype=bool))


def barely_apart(size: int, shift: float, rng: np.random.Generator) -> Case:
    """Two clean groups that ten of 1,000 genes only just separate: the label check's worst case."""
    groups, values = np.repeat([0, 1], size), rng.standard_normal((2 * size, 1000))
    values[:, :10] += shift * groups[:, None]
    return Case(values, np.zeros(2 * size, dtype=bool), groups)


def swapped(size: int, rng: np.random.Generator) -> Case:
    """Two groups 1.5 sd apart in each gene, with one sample of each labelled as the other."""
    groups, truth = np.repeat([0, 1], size), np.isin(np.arange(2 * size), [0, size])
    values = simulate("AR", n=2 * size, rng=rng)[0].to_numpy()
    return Case(values + np.outer(groups ^ truth, rng.normal(0, 1.5, 500)), truth, groups)


def factors(sizes: tuple[int, int], rng: np.random.Generator) -> Case:
    """Two clean groups of 4,000 genes, with a third of their variance on five shared axes."""
    groups = np.repeat([0, 1], sizes)
    values = rng.standard_normal((len(groups), 4000)) + rng.standard_normal((2, 4000))[groups]
    values += rng.standard_normal((len(groups), 5)) @ rng.normal(0, 0.3, (5, 4000))
    return Case(values, np.zeros(len(groups), dtype=bool), groups)


def heavy_tails(rng: np.random.Generator) -> Case:
    """Clean 30 x 2,000 data with Student's t noise on 5 degrees of freedom."""
    return Case(rng.standard_t(5, (30, 2000)), np.zeros(30, dtype=bool))


def uneven(rng: np.random.Generator) -> Case:
    """Clean 30 x 2,000 data whose samples' noise levels scatter by 10%."""
    return Case(rng.normal(0, rng.lognormal(0, 0.1, (30, 1)), (30, 2000)), np.zeros(30, dtype=bool))


def gappy(base: Scenario, rng: np.random.Generator) -> Case:
    """A scenario with each sample missing up to 30% of its values."""
    case = base(rng)
    gaps = rng.random(case.values.shape) < rng.uniform(0, 0.3, (len(case.values), 1))
    return Case(np.where(gaps, np.nan, case.values), case.truth, case.groups)


def cells(sizes: list[int], rng: np.random.Generator, *, outlier: bool = False) -> AnnData:
    """Single cells of three types, `sizes[i]` of them from donor i.

    With `outlier`, donor d0 has its first 100 genes changed about 3-fold in type0.
    """
    p, donors = 600, rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    types = rng.integers(3, size=len(donors))
    means = rng.lognormal(-0.5, 1.2, p) * rng.lognormal(0, 0.7, (3, p))[types]
    means *= rng.lognormal(0, 0.15, (len(sizes), p))[donors] * rng.lognormal(
        0, 0.4, (len(donors), 1)
    )
    means[(donors == 0) & (types == 0) & outlier, :100] *= rng.lognormal(0, 1.5, 100)
    obs = {
        "donor": [f"d{donor}" for donor in donors],
        "condition": np.where(donors % 2, "case", "control"),
        "cell_type": [f"type{kind}" for kind in types],
    }
    return AnnData(
        sparse.csr_matrix(rng.negative_binomial(2, 2 / (2 + means)), dtype=np.float32),
        obs=pd.DataFrame(obs, [f"cell{i}" for i in range(len(donors))], dtype="category"),
        var=pd.DataFrame(index=[f"g{j}" for j in range(p)]),
    )


_STRUCTURES = ("ID", "AR", "MA")
_SIZES = ((3, 3), (15, 15), (20, 4))

CLEAN: dict[str, Scenario] = {name: partial(paper, name, None) for name in _STRUCTURES}
CLEAN_IN_PRACTICE: dict[str, Scenario] = {
    **{
        f"groups {a}+{b}, {name}": partial(grouped, (a, b), name, 0)
        for a, b in _SIZES
        for name in _STRUCTURES
    },
    **{f"groups {a}+{b}, shared axes": partial(factors, (a, b)) for a, b in _SIZES},
    "counts, depths 3-fold": counts,
    "counts, depths 30-fold": partial(counts, fold=30),
    "counts, one at 3% depth": partial(counts, weak=0.03),
    "TPM, depths 3-fold": tpm,
    **{kind: partial(logged, kind) for kind in ("log-CPM", "voom", "vst")},
    "barely apart, 10+10": partial(barely_apart, 10, 2),
    "barely apart, 60+60": partial(barely_apart, 60, 1.3),
    "missing values, AR": partial(gappy, CLEAN["AR"]),
    "missing values, MA": partial(gappy, CLEAN["MA"]),
    "missing values, groups 3+3": partial(gappy, partial(grouped, (3, 3), "ID", 0)),
    "heavy tails": heavy_tails,
    "noise levels scatter by 10%": uneven,
}
WITH_OUTLIERS: dict[str, Scenario] = {
    **{
        f"{name} {shift}": partial(paper, name, shift)
        for shift in ((0.5, 1), (0.5, 0.5), (0.25, 0.25))
        for name in _STRUCTURES
    },
    **{
        f"groups 3+3, {name}, noise 2 sd": partial(grouped, (3, 3), name, 2) for name in _STRUCTURES
    },
    **{f"label swap in {size}+{size}": partial(swapped, size) for size in (3, 4, 6)},
    "TPM, one outlier": partial(tpm, outlier=True),
    "counts, one outlier": partial(counts, outlier=True),
    "the same, another at 3% depth": partial(counts, outlier=True, weak=0.03),
    "missing values, AR (0.5, 1)": partial(gappy, partial(paper, "AR", (0.5, 1))),
}
