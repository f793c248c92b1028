"""The exact test against a slow answer, and its error rate."""

import numpy as np
import pytest
import slow_answers as slow
from calibration import FEWEST, MOST, RATE, RUNS
from scipy.stats import binom, ks_2samp

from dodpy._core.model import LinearModel
from dodpy._core.rotation import Rotator
from dodpy._core.stepwise import Rules, stepwise
from dodpy._core.tempering import POWER
from dodpy._utils.parallel import Workers, single_threaded_blas
from dodpy.datasets import simulate


def exact(x, design, groups, rules, seed=0):
    rotator = Rotator(np.random.SeedSequence(seed), Workers(1))
    return stepwise(LinearModel.of(x @ x.T, design, groups), rules, rotator)


@pytest.mark.parametrize(
    ("sizes", "covariates"), [([9], 0), ([9], 2), ([4, 5], 0), ([3, 6], 0), ([4, 5], 1)]
)
def test_first_step_against_the_slow_answer(sizes, covariates):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    x = simulate("MA", n=9, p=100)[0].to_numpy() * (1 + groups[:, None]) + 3 * groups[:, None]
    design = np.c_[
        np.eye(len(sizes))[groups], np.random.default_rng(0).normal(size=(9, covariates))
    ]
    found = exact(x, design, groups, Rules("dod", 0.99, 3000))
    scores, null = slow.first_step(x, design, POWER, 1000, 0, groups if groups.any() else None)
    np.testing.assert_allclose(found.statistic, scores, rtol=1e-6)
    assert ks_2samp(found.null, null).pvalue > 0.001
    assert found.pvalues[scores.argmax()] == pytest.approx(np.mean(null >= scores.max()), abs=0.05)
    assert np.sum(found.pvalues < 1) == 1


def test_the_bound_fails_a_doubled_error_rate():
    assert binom.cdf(MOST, RUNS, 2 * RATE) < 0.01


@pytest.mark.parametrize(
    ("structure", "sizes"), [("ID", [9]), ("MA", [9]), ("AR", [14]), ("AR", [3, 3]), ("ID", [8, 4])]
)
def test_false_alarms(structure, sizes):
    groups, rng = np.repeat(np.arange(len(sizes)), sizes), np.random.default_rng(0)
    design, alarms = np.eye(len(sizes))[groups], 0
    with single_threaded_blas():
        for seed in range(RUNS):
            x = simulate(structure, n=len(groups), p=200, rng=rng)[0].to_numpy()
            x = x * (1 + groups[:, None] / 2)
            alarms += exact(x, design, groups, Rules("dod", RATE, 59), seed).pvalues.min() <= RATE
    assert alarms <= MOST
    assert alarms >= FEWEST or len(sizes) > 1
