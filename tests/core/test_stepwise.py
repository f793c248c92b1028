"""The default test against a slow answer, and quick seeded versions of `dodpy bench`."""

import numpy as np
import pytest
import slow_answers as slow
from dodpy._core.points import POWER
from scipy.stats import binom, ks_2samp

import dodpy
from dodpy._core.rotation import Rotator
from dodpy._core.stepwise import LinearModel, Rules, stepwise
from dodpy.bench.scenarios import CLEAN, CLEAN_IN_PRACTICE, WITH_OUTLIERS
from dodpy.datasets import simulate


def flags(scenario, runs, n_rotations=59):
    rng = np.random.default_rng(0)
    for seed in range(runs):
        case = scenario(rng)
        result = dodpy.detect(case.values, groups=case.groups, n_rotations=n_rotations, rng=seed)
        yield result.table["outlier"].to_numpy(), case.truth


@pytest.mark.parametrize("covariates", [0, 2])
def test_first_step_against_the_slow_answer(covariates):
    x = simulate("MA", n=9, p=100)[0].to_numpy()
    design = np.c_[np.ones(9), np.random.default_rng(0).standard_normal((9, covariates))]
    cohort = LinearModel(x @ x.T, design, np.zeros(9, dtype=int), np.ones(9), np.zeros(9))
    rotator = Rotator(np.random.SeedSequence(0))
    outcome = stepwise(cohort, Rules("dod", 0.99, 3000), rotator)
    scores, null = slow.first_step(x, design, POWER, 1000, seed=0)
    np.testing.assert_allclose(outcome.scores, scores)
    assert ks_2samp(outcome.null, null).pvalue > 0.001
    assert outcome.pvalues[scores.argmax()] == pytest.approx(
        np.mean(null >= scores.max()), abs=0.05
    )
    assert np.sum(outcome.pvalues < 1) == 1


@pytest.mark.parametrize(
    ("name", "runs", "limit"),
    [
        *((name, 60, 0.065) for name in CLEAN),
        *((f"groups {sizes}, ID", 50, 0.10) for sizes in ("3+3", "15+15", "20+4")),
        *((name, 25, 0.10) for name in CLEAN_IN_PRACTICE if name.startswith(("counts", "TPM"))),
        ("missing values, MA", 40, 0.10),
        ("noise levels scatter by 10%", 20, 0.35),
    ],
)
def test_false_alarms(name, runs, limit):
    alarms = sum(found.any() for found, _ in flags((CLEAN | CLEAN_IN_PRACTICE)[name], runs))
    assert alarms <= binom.ppf(0.99, runs, limit)


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("ID (0.5, 0.5)", 0.95),
        ("AR (0.25, 0.25)", 0.95),
        ("AR (0.5, 0.5)", 0.5),
        ("MA (0.5, 1)", 0.8),
        ("groups 3+3, AR, noise 2 sd", 0.9),
        ("the same, another at 3% depth", 0.95),
    ],
)
def test_power(name, least):
    assert (
        np.mean([found[truth].mean() for found, truth in flags(WITH_OUTLIERS[name], 20)]) >= least
    )


@pytest.mark.parametrize(("n", "k"), [(30, 6), (160, 8), (160, 28)])
def test_outliers_of_very_different_sizes_do_not_hide_each_other(n, k):
    x = simulate(n=n, p=1500)[0].to_numpy().copy()
    x[:k] *= np.geomspace(1.3, 1e4, k)[:, None]
    assert dodpy.detect(x, alpha=0.01, n_rotations=199).outliers == list(range(k))


def test_permuting_samples_permutes_the_verdicts():
    x, _ = simulate("AR", n_outliers=3)
    plain, shuffled = (dodpy.detect(v).table for v in (x, x.sample(frac=1, random_state=0)))
    np.testing.assert_allclose(shuffled["score"][x.index], plain["score"])
    assert shuffled["outlier"][x.index].equals(plain["outlier"])


def test_yeast(data_dir):
    adata = dodpy.read(data_dir / "yeast48/counts.tsv", samples=data_dir / "yeast48/samples.tsv")
    named = {"_".join(line.split("_")[:2]) for line in (data_dir / "yeast48/exclude.lst").open()}
    result = dodpy.detect(adata, groups="condition")
    outliers, flagged = set(result.outliers), {*result.outliers, *result.suspects}
    assert outliers <= named
    assert len(outliers) >= 7
    assert len(flagged & named) >= 9
    assert len(flagged - named) <= 2


def test_lymphoma(data_dir):
    x = dodpy.read(data_dir / "paper/lymphoma.csv.gz").X
    results = [dodpy.detect(x[np.r_[:42, i, i + 10]], n_rotations=199) for i in range(42, 52)]
    assert np.mean([result.table["verdict"][42:] != "ok" for result in results]) >= 0.9
    assert not any(result.table["outlier"][:42].any() for result in results)
