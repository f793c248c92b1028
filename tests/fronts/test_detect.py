"""Inputs, errors and the Result."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._result import store as _store
from dodpy.datasets import example, simulate

X, _ = simulate(n=12, p=80, n_outliers=1, s_mu=0.7, rng=1)
METHODS = ["dod", "dog", "dod1", "dod2", "dod3", "dog1", "dog2", "dog3"]


def test_import_is_light_and_exports_little():
    code = (
        "import sys, dodpy; assert 'numpy' not in sys.modules;"
        "dodpy.detect(dodpy.datasets.simulate()[0]);"
        "print(*{'matplotlib', 'rpy2', 'dask', 'sklearn', 'scanpy'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == []
    public = [
        "DOD",
        "DodpyWarning",
        "InputError",
        "Result",
        "compare",
        "datasets",
        "detect",
        "pl",
        "read",
        "scores",
        "tl",
    ]
    assert dodpy.__all__ == public
    assert all(getattr(dodpy, name) for name in public)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_plain_outliers(method):
    x, _ = simulate(n_outliers=3)
    before = x.copy()
    result = dodpy.detect(x, method=method)
    # DOG sees the direction that outliers share, so the stepwise test can miss the last one.
    assert {"s28", "s29", "s30"} >= set(result.outliers)
    assert len(result.outliers) >= (2 if method == "dog" else 3)
    assert list(result.table.index) == list(x.index)
    assert result.table["outlier"].dtype == bool
    assert result.table["score"][result.outliers].min() > result.threshold
    assert result.outliers[0] in repr(result)
    assert any("not that the sample is good" in note for note in result.notes)
    assert x.equals(before)


@pytest.mark.parametrize(
    "convert",
    [
        np.asarray,
        np.asfortranarray,
        np.ma.masked_invalid,
        lambda x: x.to_numpy().tolist(),
        lambda x: x.astype(object),
        lambda x: x.astype("Float64"),
    ],
)
def test_containers_agree(convert):
    np.testing.assert_allclose(
        dodpy.detect(convert(X)).table["score"], dodpy.detect(X).table["score"]
    )


def with_value(value):
    changed = X.copy()
    changed.iloc[3, 5] = value
    return changed


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X[:3], {}, "Too few samples"),
        (X[:0], {}, "Too few samples"),
        (X.iloc[:, :0], {}, "no genes"),
        (X.iloc[0], {}, "matrix"),
        ([[1, 2], [3]], {}, "differ in length"),
        ("counts.tsv", {}, "dodpy.read"),
        (with_value(np.inf), {}, "infinite.*s04, gene 5"),
        (with_value(-np.inf), {"method": "dod3", "scale": "mad"}, "infinite"),
        (X.assign(tissue="liver"), {}, "text.*tissue"),
        (X.astype(str), {}, "text"),
        (X.to_numpy() + 1j, {}, "real numbers"),
        (X.rename(index={"s02": "s01"}), {}, "unique.*s01"),
        (X * 0 + 0.1, {}, "no variation"),
        (X * 0, {"method": "dod1"}, "no variation"),
        (X * 0, {"transform": "counts"}, "no variation"),
        (X * 0 + 50, {"transform": "counts"}, "no variation"),
        (X * 0 + 0.1, {"scale": "sd"}, "no variation"),
        (X * np.nan, {}, "missing"),
        (X, {"transform": "counts"}, "negative"),
        (X, {"transform": "vst"}, "transform"),
        (X, {"scale": "iqr"}, "scale"),
        (X, {"method": "dod4"}, "method"),
        (X, {"layer": "counts"}, "AnnData"),
        *[(X, {"alpha": alpha}, "alpha") for alpha in (0, 1, -0.1, np.nan, "0.05", True)],
        (X, {"method": "dod1", "alpha": 0.5}, "below 0.5"),
        (X, {"n_rotations": 18}, "at least 19"),
        (X, {"method": "dod3", "alpha": 0.001}, "at least 999"),
        (X, {"n_rotations": 99.5}, "whole number"),
        (X, {"gap": 0.1}, "does not apply"),
        (X, {"method": "dod1", "gap": -1}, "gap"),
        (X, {"block_size": 3}, "block_size"),
        (X, {"rng": -1}, "rng"),
        (X, {"n_jobs": 0}, "n_jobs"),
        (np.zeros((30_000, 2)), {"method": "dod3"}, "too many.*method='dod'"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        dodpy.detect(x, **options)


@pytest.mark.parametrize("value", [np.inf, np.nan])
def test_an_odd_value_is_seen_wherever_it_stands(value):
    x = np.random.default_rng(0).standard_normal((8, 9000))
    x[2, 1] = value
    if np.isnan(value):
        assert dodpy.detect(x).table["missing"].tolist() == [0, 0, 1 / 9000, 0, 0, 0, 0, 0]
    else:
        with pytest.raises(ValueError, match="sample 2, gene 1"):
            dodpy.detect(x)


@pytest.mark.parametrize(
    "x", [simulate()[0].T, X.set_axis([f"ENSG{i:011}" for i in range(12)])], ids=["shape", "names"]
)
def test_a_transposed_matrix_is_called_out(x):
    with pytest.warns(UserWarning, match="transposed"):
        assert any("transposed" in note for note in dodpy.detect(x, method="dod1").notes)


def test_explain_gives_the_planted_genes():
    x = simulate(n=10, p=400)[0]
    x.loc["s03", [7, 8, 9]] += [30, -20, 10]
    genes = dodpy.detect(x).explain("s03", n_genes=3)
    expected = x.loc["s03"] - x.drop("s03").mean()
    assert list(genes.index) == [7, 8, 9]
    assert list(genes["direction"]) == ["up", "down", "up"]
    np.testing.assert_allclose(genes["difference"], expected[[7, 8, 9]], rtol=1e-5)
    np.testing.assert_allclose(genes["share"], (expected**2 / np.sum(expected**2))[[7, 8, 9]], 1e-5)


def test_explain_compares_a_sound_sample_with_the_others():
    result = dodpy.detect(X)
    expected = X.loc["s01"] - X.drop(["s01", "s12"]).mean()
    genes = result.explain("s01")
    np.testing.assert_allclose(genes["difference"], expected[genes.index], rtol=1e-5)
    with pytest.raises(ValueError, match="No sample"):
        result.explain("s13")


def test_explain_on_a_large_matrix_notices_that_it_has_changed():
    x = np.random.default_rng(0).standard_normal((10, 250_000))
    x[4, [5, 240_000]] += [90, -80]
    stored, stale = pickle.dumps(dodpy.detect(x)), dodpy.detect(x)
    x *= 2
    assert list(pickle.loads(stored).explain(4, n_genes=2).index) == [5, 240_000]
    with pytest.raises(ValueError, match="has changed"):
        stale.explain(4)


def test_distance_ratio_is_the_ratio_of_spreads():
    x = np.random.default_rng(0).standard_normal((8, 40_000))
    x[0] *= np.sqrt(4 * (1 + 1 / 7) - 1 / 7)
    np.testing.assert_allclose(dodpy.detect(x).table["distance_ratio"], [2] + [1] * 7, atol=0.03)


@pytest.mark.parametrize("method", ["dod", "dod1"])
def test_the_text_form_is_exact(method):
    result = dodpy.detect(example(), groups="condition", method=method)
    again = _store.loads(_store.dumps(result))
    pd.testing.assert_frame_equal(again.table, result.table, check_exact=True)
    pd.testing.assert_frame_equal(again.explain("control_09"), result.explain("control_09"))
    assert (again.params, again.notes) == (result.params, result.notes)


@pytest.mark.parametrize("seed", range(3))
def test_the_example_has_the_faults_that_it_claims(seed):
    adata = example(rng=seed)
    result = dodpy.detect(adata, groups="condition")
    planted = set(adata.obs_names[adata.obs["fault"] != "none"])
    # The mildest fault lies near the limit, and with some seeds is only a suspect.
    assert set(result.outliers) <= planted <= {*result.outliers, *result.suspects}
    assert len(result.outliers) >= 2
    assert result.table["resembles"][lambda s: s != ""].to_dict() == {"control_04": "treated"}
    assert adata.uns["simulated"]
