"""Counts, intensities, ranks and missing values."""

import numpy as np
import pytest
from scipy.stats import poisson, rankdata

import dodpy
from dodpy._prepare.counts import Counts, size_factors
from dodpy._prepare.dense import dense
from dodpy.bench.scenarios import counts

RNG = np.random.default_rng(0)
COUNTS = counts(RNG, outlier=True).values
TPM = 1e6 * (rates := COUNTS / RNG.lognormal(7, 1, 5000)) / rates.sum(axis=1, keepdims=True)
INTENSITIES = RNG.lognormal(16, 2, 900) * RNG.lognormal(0, 0.3, (12, 900))
KINDS = {
    "counts": (COUNTS, "counts"),
    "shallow counts": (RNG.binomial(COUNTS, 0.002), "counts"),
    "counts of one mean": (RNG.poisson(100, (10, 500)), "counts"),
    "overdispersed counts of one mean": (RNG.negative_binomial(10, 1 / 6, (10, 500)), "counts"),
    "salmon": (COUNTS * np.where(RNG.random(COUNTS.shape) < 0.4, 0.987, 1), "counts"),
    "length-scaled counts": (COUNTS * RNG.uniform(0.9, 1.1, COUNTS.shape), "counts"),
    "TPM": (TPM, "log"),
    "intensities": (INTENSITIES, "log"),
    "logged counts": (np.log1p(COUNTS), "none"),
    "logged intensities": (np.log2(INTENSITIES), "none"),
    "logged but for one": (np.vstack([np.log2(INTENSITIES[1:]), INTENSITIES[0]]), "none"),
    "centred": (COUNTS - COUNTS.mean(axis=0), "none"),
    "betas": (RNG.beta(0.3, 0.3, (10, 500)), "none"),
    "percent methylated": (100 * RNG.beta(0.3, 0.3, (10, 500)), "none"),
    "pixels": (RNG.integers(0, 256, (10, 500)), "none"),
    "genotypes": (RNG.binomial(2, 0.3, (10, 500)), "none"),
    "normal with an offset": (RNG.normal(1e6, 1, (10, 500)), "none"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_auto_recognises(kind):
    values, expected = KINDS[kind]
    assert dodpy.detect(values, method="dod1").params["transform"] == expected


def test_auto_leaves_every_face_alone(data_dir):
    images = np.load(data_dir / "paper/orl.npz")["images"].reshape(40, 10, -1)
    assert {dodpy.detect(x, method="dod1").params["transform"] for x in images} == {"none"}


@pytest.mark.parametrize("values", [COUNTS, TPM], ids=["counts", "TPM"])
def test_the_outlier_is_found_whatever_the_depths(values):
    result = dodpy.detect(values)
    assert result.outliers == [19]
    assert (result.explain(19).index < 500).all()


def test_size_factors_ignore_changed_genes_and_survive_zeros():
    rng = np.random.default_rng(0)
    sizes = np.array([0.003, 0.5, 1, 1, 1, 2, 5])
    means = np.outer(sizes, rng.lognormal(4, 1, 2000))
    means[3, :100] *= 20
    np.testing.assert_allclose(size_factors(rng.poisson(means)), sizes, rtol=0.1)


def test_counting_bias_and_noise_match_the_poisson_sums():
    means = np.geomspace(0.5, 3000, 12)
    raw = np.outer([0.05, 1, 4], means)
    fitted = Counts.fit(np.tile(raw, 50), np.zeros(3, dtype=int), np.ones(3, dtype=bool))
    ys = np.arange(20_000)
    for i, size in enumerate(fitted.sizes):
        logs, masses = np.log2(ys / size + 10), poisson.pmf(ys, raw[i, :, None])
        bias, variance = (
            masses @ logs - np.log2(means + 10),
            masses @ logs**2 - (masses @ logs) ** 2,
        )
        np.testing.assert_allclose(np.log2(means + 10) - fitted.apply(raw)[i], bias, atol=0.01)
        assert fitted.noise(raw, np.ones(12))[i] == pytest.approx(variance.sum(), rel=0.03)


@pytest.mark.parametrize("kept", [0, 1e-4])
@pytest.mark.parametrize("method", ["dod", "dod3"])
def test_a_failed_library_is_an_outlier_that_costs_the_others_nothing(kept, method):
    values = COUNTS.copy()
    values[0] = np.random.default_rng(0).binomial(values[0], kept)
    result, without = (dodpy.detect(v, method=method) for v in (values, values[1:]))
    assert result.outliers == [0, *(i + 1 for i in without.outliers)]
    assert "empty library" in result.table["reason"][0]
    np.testing.assert_array_equal(result.table["depth"], values.sum(axis=1))
    np.testing.assert_allclose(result.table["score"][1:], without.table["score"], rtol=0.02)
    assert result.explain(0).empty


def test_a_shallow_library_is_a_suspect_and_no_outlier():
    result = dodpy.detect(counts(np.random.default_rng(1), outlier=True, weak=0.03).values)
    assert result.outliers == [19]
    assert result.table["cause"][result.suspects].to_dict() == {0: "depth"}


def test_log_removes_loading_and_units():
    loaded = INTENSITIES * np.geomspace(1e-9, 1e-7, 12)[:, None]
    plain, other = (
        dodpy.detect(v, transform="log").table["distance_ratio"] for v in (INTENSITIES, loaded)
    )
    np.testing.assert_allclose(other, plain, rtol=0.01)


def test_rank_gives_mid_ranks():
    frame, _ = dense(COUNTS, transform="rank")
    np.testing.assert_allclose(frame, (rankdata(COUNTS, axis=1) - 0.5) / 5000, atol=1e-12)


@pytest.mark.parametrize("groups", [None, np.arange(12) // 3])
def test_gaps_neither_shorten_nor_lengthen_distances(groups):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((12, 20_000)) * rng.uniform(0.5, 2, 20_000) + rng.normal(0, 9, 20_000)
    x[0] += rng.standard_normal(20_000)
    complete = dodpy.detect(x, groups=groups, scatter=0.02).table
    x[[0, 5]] = np.where(rng.random((2, 20_000)) < 0.4, np.nan, x[[0, 5]])
    result = dodpy.detect(x, groups=groups, scatter=0.02)
    assert result.outliers == [0]
    np.testing.assert_allclose(
        result.table["distance_ratio"], complete["distance_ratio"], atol=0.03
    )
    np.testing.assert_allclose(result.table["missing"], np.isnan(x).mean(axis=1))
    assert not np.isnan(x[0, result.explain(0).index]).any()


def test_gaps_with_a_strong_batch_effect():
    rng = np.random.default_rng(0)
    batch = np.arange(16) % 2
    x = rng.standard_normal((16, 3000)) + rng.normal(0, 10, (2, 3000))[batch]
    x[3, :1200] = np.nan
    table = dodpy.detect(x, covariates=batch.astype(str)).table
    assert table["distance_ratio"][3] == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("transform", ["auto", "log", "rank"])
@pytest.mark.parametrize("share", [0.8, 1])
def test_a_mostly_missing_sample_is_called_out(share, transform):
    x = np.where(np.random.default_rng(0).random(COUNTS.shape) < 0.02, np.nan, COUNTS)
    x[2, : int(5000 * share)] = np.nan
    result = dodpy.detect(x, transform=transform)
    assert result.table["cause"][2] == "missing"
    assert result.table["outlier"][2]
    assert result.table["score"].idxmax() == 19
    assert any("without a test" in note and "are missing" in note for note in result.notes)


@pytest.mark.parametrize("gene", [0, 1])
def test_a_stray_negative_count_is_named(gene):
    values = COUNTS.copy()
    values[3, gene] = -1
    with pytest.raises(ValueError, match=f"sample 3, gene {gene} is negative"):
        dodpy.detect(values)


@pytest.mark.parametrize("dtype", [np.int16, np.uint16, np.float32])
def test_narrow_types_do_not_overflow(dtype):
    values = np.minimum(COUNTS, 30_000)
    narrow, wide = (dodpy.detect(v).table["score"] for v in (values.astype(dtype), values))
    np.testing.assert_allclose(narrow, wide, rtol=1e-9)


@pytest.mark.parametrize(
    ("n", "scale", "warned"), [(10, "mad", True), (10, "sd", False), (40, "mad", False)]
)
def test_a_rough_mad_is_warned_of(n, scale, warned):
    notes = dodpy.detect(np.random.default_rng(0).normal(size=(n, 200)), scale=scale).notes
    assert any("MAD of so few" in note for note in notes) == warned
