import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dodpy._compare.competitors import aqm, catalogue, pcout, rmdp, srout, zk
from dodpy.datasets import simulate


def read(path):
    return pd.read_csv(path, index_col=0)


def rates(method, runs, **settings):
    """TPR, FPR and FWFP over seeded simulations."""
    draws = [simulate(rng=seed, **settings) for seed in range(runs)]
    flags = np.array([catalogue.flag(method, X.to_numpy(), seed=0) for X, _ in draws])
    truth = draws[0][1].to_numpy()
    false = flags[:, ~truth]
    return flags[:, truth].sum() / max(runs * truth.sum(), 1), false.mean(), false.any(1).mean()


@pytest.mark.parametrize(
    ("name", "matrix"), [("normal", "expected/normal.csv"), ("lymphoma", "paper/lymphoma.csv.gz")]
)
def test_pcout_equals_mvoutlier(data_dir, name, matrix):
    X = read(data_dir / matrix).to_numpy()
    expected = read(data_dir / "expected" / f"{name}_r_results.csv")
    np.testing.assert_allclose(pcout.weights(X), expected["pcout_wfinal"], atol=1e-9)
    np.testing.assert_array_equal(pcout.pcout(X), expected["pcout_outlier"])


def test_rmdp_flags_what_rfast_flags(data_dir):
    X = read(data_dir / "expected" / "normal.csv").to_numpy()
    theirs = read(data_dir / "expected" / "normal_r_results.csv")["rmdp_flagged_in_6_seeds"]
    ours = np.mean([rmdp.rmdp(X, rng=seed) for seed in range(30)], axis=0)
    assert (ours[theirs == 6] > 0.9).all()
    assert (ours[theirs == 0] < 0.3).all()


def test_rmdp_scores_follow_the_formulas_with_full_correlation_matrices():
    X = simulate(n=13, p=40, n_outliers=2)[0].to_numpy()
    p, z = 40, stats.norm.ppf(0.975)

    def terms(rows):
        trace = np.trace(np.linalg.matrix_power(np.corrcoef(rows.T), 2))
        distance = ((X - rows.mean(0)) ** 2 / rows.var(0, ddof=1)).sum(1)
        return distance, trace - p**2 / len(rows), 1 + trace / p**1.5

    D, U, C = terms(X[:7])
    D, U, C = terms(X[(p * D / np.median(D) - p) / np.sqrt(2 * U * C) < z])
    k = 1 + stats.norm.pdf(z) * np.sqrt(2 * U) / (p * 0.975)
    expected = (D / k - p) / np.sqrt(2 * U * C)
    np.testing.assert_allclose(rmdp.refined_scores(X, np.arange(13) < 7), expected)


def test_rmdp_ignores_units_that_would_overflow_a_product():
    X = simulate(n_outliers=3)[0].to_numpy()
    np.testing.assert_array_equal(rmdp.rmdp(X * 1e6 + 1e9), rmdp.rmdp(X))


def test_hull_distance_is_the_pseudo_inverse_form():
    Y = np.random.default_rng(0).normal(size=(8, 20))
    centred = Y - Y.mean(axis=0)
    expected = np.diag(np.linalg.pinv(centred @ centred.T, rcond=1e-10)) ** -0.5
    found = [srout.hull_distances(Y[[i]], np.delete(Y, i, axis=0))[0] for i in range(8)]
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(
    ("method", "settings", "published"),
    [
        ("pcout", {}, (0, 0.121, 0.961)),
        ("rmdp", {}, (0, 0.158, 0.985)),
        ("srout", {}, (0, 0.010, 0.237)),
        ("srout", {"n_outliers": 3}, (1, 0.007, 0.176)),
        ("srout", {"n_outliers": 3, "s_mu": 0.25, "s_sigma": 0.25}, (0, 0.119, 0.952)),
    ],
)
def test_error_rates_are_the_published_ones(method, settings, published):
    tpr, fpr, fwfp = rates(method, 80, **settings)
    assert tpr == published[0]
    assert fpr == pytest.approx(published[1], abs=0.02, rel=0.15)
    assert fwfp == pytest.approx(published[2], abs=0.13)


def test_srout_refuses_copies_and_too_few_genes():
    X = simulate()[0].to_numpy()
    for bad in (X[[0, *range(29)]], X[:, :10]):
        with pytest.raises(ValueError, match="as many genes as samples"):
            srout.srout(bad)


def test_aqm_uses_hinges():
    # The sums are 18 14 12 12 14 30, and the fence is 27.
    assert aqm.aqm(np.array([[0.0], [1], [2], [3], [4], [8]]))[-1]
    # Here 17 13 11 11 13 25: quartiles would put the fence at 22.75, hinges put it at 26.
    assert not aqm.aqm(np.array([[0.0], [1], [2], [3], [4], [7]])).any()


def test_zk_cannot_flag_among_eight_samples():
    # One value among n is at most (n - 1) / sqrt(n) standard deviations from the mean.
    assert not zk.zk(np.r_[np.zeros(7), 1][:, None]).any()
    assert zk.zk(np.r_[np.zeros(8), 1][:, None]).tolist() == [False] * 8 + [True]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", catalogue.NAMES)
def test_ties_and_constant_genes_are_survived_and_the_input_is_kept(name):
    X = simulate(n=20, n_outliers=1, s_mu=0.7)[0].to_numpy().round()
    X[:, :5], X[:15, 5:10] = 3, 0
    X.flags.writeable = False
    flags = catalogue.flag(name, X, seed=0)
    assert flags.dtype == bool and flags.shape == (20,) and flags[-1]
