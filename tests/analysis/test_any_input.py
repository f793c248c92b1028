"""Whatever small or degenerate input comes, the answer is a consistent table or a clear error."""

import warnings

import numpy as np
import pytest

import dodpy


def awkward(rng):
    n, p = rng.integers(4, 16), rng.choice([1, 3, 25, 130])
    x = rng.normal(size=(n, p)) * 10.0 ** rng.choice([-30, 0, 0, 0, 30])
    if rng.random() < 0.5:
        x = rng.poisson(rng.lognormal(rng.choice([-2, 1, 5]), 1.5, p), (n, p)).astype(float)
    options = {}
    if rng.random() < 0.7:
        options["groups"] = rng.integers(rng.integers(1, 6), size=n)
        x += np.outer(
            rng.permutation(options["groups"]) if rng.random() < 0.3 else options["groups"],
            np.abs(x[0]) * rng.choice([0, 5]),
        )
    for _ in range(rng.integers(3)):
        rows = rng.integers(n, size=rng.choice([1, 1, n // 2]))
        x[rows] = rng.choice([0, 1, 1, 1e4]) * x[rng.integers(n)]
    if rng.random() < 0.25:
        x[rng.random(x.shape) < rng.random((n, 1)) ** 3] = np.nan
    choices = {
        "covariates": rng.choice(["u", "v", "w"], n),
        "check": rng.choice(["f", "m", None], n),
        "reference": rng.random(n) < 0.7,
        "scatter": rng.choice([0, 0.1]),
        "scale": str(rng.choice(["sd", "mad"])),
        "transform": "rank",
    }
    return x, options | {name: value for name, value in choices.items() if rng.random() < 0.2}


@pytest.mark.parametrize("seed", range(6))
def test_a_table_or_an_input_error(seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(50):
        x, options = awkward(rng)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                result = dodpy.detect(x, n_rotations=39, n_jobs=1, **options)
            except dodpy.InputError:
                continue
        table, answered = result.table, answered + 1
        flagged, tested = (
            table["verdict"].isin(["outlier", "suspect"]),
            table.dropna(subset="score"),
        )
        assert ((table["cause"] != "") == flagged).all()
        assert ((table["reason"] == "") == (table["verdict"] == "ok")).all()
        assert table["score"][table["verdict"].isin(["ok", "suspect"])].notna().all()
        assert ((tested["score"] >= result.threshold) == tested["outlier"]).all()
        assert tested["pvalue"].between(0, 1).all()
        assert (np.isfinite(tested["weight"]) & (tested["weight"] > 0)).all()
    assert answered >= 25
