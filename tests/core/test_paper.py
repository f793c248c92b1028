import numpy as np
import pytest
import slow_answers as slow
from scipy.stats import ks_2samp

import dodpy
from dodpy._core.paper import RotatedData
from dodpy._core.rotation import Rotator, haar_frames
from dodpy.datasets import simulate

ROTATING = ["dod", "dog", "dod2", "dod3", "dog2", "dog3"]


@pytest.mark.parametrize(("n", "rank"), [(6, 6), (6, 2), (70, 69), (150, 150), (150, 40)])
def test_frames_are_orthonormal_and_uniform(n, rank):
    count = 4000 if n < 10 else 150
    frames = haar_frames(count, n, rank, np.random.default_rng(0))
    assert np.abs(frames @ frames.swapaxes(1, 2) - np.eye(rank)).max() < 1e-4
    # Under Haar measure every entry has these moments, wherever it stands.
    assert np.abs(n * (frames**2).mean(axis=0) - 1).max() < 6 * np.sqrt(2 / count)
    assert np.mean(frames**4) == pytest.approx(3 / (n * (n + 2)), rel=0.03)


@pytest.mark.parametrize("statistic", ["dod", "dog"])
@pytest.mark.parametrize("p", [3, 40])
def test_null_has_the_law_of_rotated_data(statistic, p):
    x = np.random.default_rng(0).standard_normal((8, p)) * np.geomspace(5, 1, p)
    lengths = np.linalg.svd(x - x.mean(axis=0), compute_uv=False)[:7]
    ours = Rotator(np.random.SeedSequence(0)).scores(RotatedData(8, lengths, statistic), 4000)
    theirs = slow.rotated_scores(x, statistic, 1000, seed=0)
    assert ks_2samp(ours.max(axis=1), theirs.max(axis=1)).pvalue > 0.001
    assert ks_2samp(ours[:, -1], theirs[:, 0]).pvalue > 0.001


@pytest.mark.parametrize("statistic", ["dod", "dog"])
@pytest.mark.parametrize("seed", range(8))
def test_algorithm_1(statistic, seed):
    x, _ = simulate("MA", n=14, p=100, n_outliers=seed % 4 * 2, rng=seed)
    t = slow.scores(x, statistic)
    upper = slow.two_means(t)
    for gap in (0.1, 0.01):
        c = gap * (np.sqrt(100 * 14) if statistic == "dod" else 100 * np.sqrt(14))
        expected = upper & (upper.sum() <= 0.3 * 14 and t[upper].min() - t[~upper].max() > c)
        table = dodpy.detect(x, method=f"{statistic}1", gap=gap).table
        np.testing.assert_array_equal(table["outlier"], expected)
    np.testing.assert_allclose(table["score"], t)
    assert table["pvalue"].isna().all()


@pytest.mark.parametrize("statistic", ["dod", "dog"])
def test_algorithms_2_and_3(statistic):
    x = simulate("AR", n=9, p=60, n_outliers=1)[0].to_numpy()
    t, null = slow.scores(x, statistic), slow.rotated_scores(x, statistic, 1000, seed=1)
    for number, draws, alpha in ((2, null.ravel(), 0.05), (3, null.max(axis=1), 0.7)):
        result = dodpy.detect(x, method=f"{statistic.upper()}{number}", n_rotations=4000)
        assert result.params["alpha"] == alpha
        assert result.threshold == pytest.approx(np.quantile(draws, 1 - alpha), rel=0.04)
        np.testing.assert_array_equal(result.table["outlier"], t > result.threshold)
        expected = (draws >= t[:, None]).mean(axis=1)
        np.testing.assert_allclose(result.table["pvalue"], expected, atol=0.05)


@pytest.mark.parametrize("method", ROTATING)
@pytest.mark.parametrize("unit", [1e-30, 7.0, 1e30])
def test_rotation_methods_do_not_depend_on_units(method, unit):
    x, _ = simulate("MA", n=12, n_outliers=1)
    plain, scaled = (dodpy.detect(x * k, method=method).table for k in (1, unit))
    np.testing.assert_allclose(scaled["pvalue"], plain["pvalue"])
    assert scaled["verdict"].equals(plain["verdict"])


@pytest.mark.parametrize("method", ["dod", "dod3"])
def test_a_seed_fixes_the_result_for_any_n_jobs(method):
    x, _ = simulate(n=110, p=12_000, n_outliers=2, s_mu=0.3)
    options = {"method": method} | ({"scatter": 0} if method == "dod" else {})
    first, *others = (dodpy.detect(x, rng=5, n_jobs=j, **options) for j in (1, 2, 5, -1))
    for other in others:
        assert other.table.equals(first.table)
        assert other.threshold == first.threshold
    other = dodpy.detect(x, rng=6, **options)
    assert other.threshold != first.threshold or not other.table.equals(first.table)


def test_a_generator_leaves_a_seed_that_repeats_the_run():
    x, _ = simulate(n=10)
    first = dodpy.detect(x, method="dod3", rng=np.random.default_rng(1))
    assert dodpy.detect(x, method="dod3", rng=first.params["rng"]).threshold == first.threshold


@pytest.mark.parametrize("scale", ["sd", "mad"])
def test_scale_divides_each_gene_and_drops_flat_ones(scale):
    x = simulate(n=9, p=30)[0].to_numpy() * np.arange(1, 31)
    mad = 1.4826 * np.median(np.abs(x - np.median(x, axis=0)), axis=0)
    expected = slow.scores(x / (x.std(axis=0, ddof=1) if scale == "sd" else mad))
    result = dodpy.detect(np.c_[x, np.full(9, 0.1)], method="dod1", scale=scale)
    np.testing.assert_allclose(result.table["score"], expected)
    assert result.params["n_genes"] == 30


@pytest.mark.parametrize(("structure", "lag_one"), [("ID", 0), ("AR", 0.7), ("MA", 0.72)])
def test_simulation(structure, lag_one):
    x, truth = simulate(structure, n=900, n_outliers=300, s_mu=0.5, s_sigma=0.25)
    inliers, outliers = x[~truth].to_numpy(), x[truth].to_numpy()
    assert inliers.var() == pytest.approx(1, abs=0.03)
    assert np.mean(inliers[:, 1:] * inliers[:, :-1]) == pytest.approx(lag_one, abs=0.1)
    assert np.mean(outliers**2) == pytest.approx(1.25, abs=0.02)


def test_lymphoma_as_in_the_paper(data_dir):
    x = dodpy.read(data_dir / "paper/lymphoma.csv.gz")[np.r_[:42, 45, 58]]
    assert dodpy.detect(x, method="dod3").outliers == list(x.obs_names[42:])
