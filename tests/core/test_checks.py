"""The parts of the default test against slow answers."""

import math
import statistics

import numpy as np
import pytest
import slow_answers as slow
from scipy import stats

from dodpy._core import placement
from dodpy._core.null import bulk_scatter, tail
from dodpy._core.placement import Pair, level_distances, mixed_shares, mixture, without_effects
from dodpy._core.statistic import differences_from
from dodpy._core.tempering import POWER, Tempering
from dodpy._core.weights import precision_weights


@pytest.mark.parametrize("p", [6, 300])
@pytest.mark.parametrize("size", [0.3, 1, 1e4])
def test_an_outsider_is_as_long_as_if_it_alone_joined_the_fit(p, size):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(14, p)) + rng.normal(size=(14, 2)) @ rng.normal(size=(2, p))
    x[12:] *= size
    design, members = np.c_[np.eye(2)[np.arange(14) % 2], rng.normal(size=14)], np.arange(12)
    fit, quiet = Tempering(x @ x.T, design, members), np.zeros(14)
    expected = slow.tempered_variances(x[:12], design[:12], POWER)
    np.testing.assert_allclose(fit.members(quiet).variances, expected, rtol=1e-6)
    joined = [np.r_[members, i] for i in (12, 13)]
    expected = [slow.tempered_variances(x[rows], design[rows], POWER)[-1] for rows in joined]
    np.testing.assert_allclose(fit.outsiders(np.r_[12, 13], quiet).variances, expected, rtol=1e-3)


def test_differences_of_distances_from_outside():
    points = np.random.default_rng(0).normal(size=(9, 5))
    d = np.array([[math.dist(a, b) for b in points[:7]] for a in points])
    expected = [
        [math.sqrt(sum((d[i, k] - d[j, k]) ** 2 for k in range(7) if k != j)) for j in range(7)]
        for i in (7, 8)
    ]
    np.testing.assert_allclose(differences_from(d[7:], d[:7]), expected)


def test_positions_leave_each_sample_out():
    rng, second = np.random.default_rng(0), np.arange(9) >= 4
    x = rng.normal(size=(9, 400)) + np.outer(second, rng.normal(0, 0.7, 400))
    placed = Pair(x.astype(np.float32), None, second).place(second, np.ones(9, bool))[0]
    settings = placement.MARKERS, placement.MARKER_PRIOR_DF, placement.MARKER_POWER
    expected = [slow.position(x, second, i, *settings) for i in range(9)]
    np.testing.assert_allclose(placed, expected, atol=1e-4)


def test_removing_a_batch_keeps_each_genes_mean():
    levels, batch = np.repeat([0, 1], 4), np.tile([0, 1], 4)
    values = (5 + 2 * levels + 6 * batch).astype(np.float32)[:, None]
    removed = without_effects(values, levels, [np.eye(2)[batch]], np.ones(8, dtype=bool))
    np.testing.assert_allclose(removed[:, 0], 8 + 2 * levels, rtol=1e-5)


def test_a_share_is_taken_on_the_linear_scale():
    own, other = np.random.default_rng(0).lognormal(5, 2, (2, 30))
    logs = np.log2([0.8 * own + 0.2 * other, own, other])
    assert mixed_shares(logs[:1], *logs[1:], logged=True) == pytest.approx(0.2)
    np.testing.assert_allclose(mixture(*logs[1:], 0.2, logged=True), logs[0])


def test_median_distances_to_each_level():
    x, levels = np.random.default_rng(0).normal(size=(10, 7)), np.array([0, 0, *[1] * 3, *[2] * 5])
    trusted = np.arange(10) < 9
    expected = [
        [
            statistics.median_low(
                math.dist(x[i], x[j]) for j in range(9) if j != i and levels[j] == level
            )
            for level in range(3)
        ]
        for i in range(10)
    ]
    np.testing.assert_allclose(level_distances(x, levels, trusted), expected)


def test_untempered_directions_keep_the_angles_between_residuals():
    x = np.random.default_rng(0).normal(size=(9, 40))
    fit, quiet = Tempering(x @ x.T, np.ones((9, 1)), np.arange(7)), np.zeros(9)
    found = np.vstack([fit.members(quiet).directions, fit.outsiders(np.r_[7, 8], quiet).directions])
    units = (residuals := x - x[:7].mean(axis=0)) / np.linalg.norm(residuals, axis=1)[:, None]
    np.testing.assert_allclose(found @ found[:7].T, units @ units[:7].T, atol=1e-5)


def test_the_bulk_ignores_a_far_tenth():
    values = np.random.default_rng(0).normal(0, 2, 20_000)
    assert bulk_scatter(values, len(values)) == pytest.approx(2, rel=0.02)
    far, farther = (np.r_[values[:-2000], np.full(2000, by)] for by in (50, 5e6))
    assert bulk_scatter(far, len(values)) == bulk_scatter(farther, len(values)) < 2.4


def test_calibration_divides_the_odds():
    plain, lenient = stats.t.sf(3.0, 7), tail(3.0, 7, 2.0)
    assert lenient / (1 - lenient) == pytest.approx(plain / (1 - plain) / 2)


@pytest.mark.parametrize("trusted", [8, 6])
def test_weights_recover_the_precisions(trusted):
    rng, variances = np.random.default_rng(0), np.array([1, 2, 0.5, 1, 4, 1, 0.25, 3])
    x = rng.normal(size=(8, 20_000)) * np.sqrt(variances)[:, None] * rng.lognormal(0, 0.5, 20_000)
    fitted, design = np.arange(8) < trusted, np.ones((8, 1))
    weights = precision_weights(x.astype(np.float32), None, design, fitted)
    assert np.corrcoef(np.log(weights), -np.log(variances))[0, 1] > 0.97
    assert np.polyfit(-np.log(variances), np.log(weights), 1)[0] == pytest.approx(1, abs=0.25)
    assert np.log(weights[fitted]).mean() == pytest.approx(0, abs=1e-9)
