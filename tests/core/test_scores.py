import numpy as np
import pandas as pd
import pytest
import slow_answers as slow
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import dodpy

BOTH = pytest.mark.parametrize("statistic", ["dod", "dog"])
BASE = np.random.default_rng(0).standard_normal((13, 60))
HARD = {
    "odd n": BASE,
    "even n": BASE[:12],
    "three samples": BASE[:3],
    "duplicates": BASE[[0, 0, 0, 1, 1, 2, 3, 4, 5]],
    "near duplicates": BASE[[0] * 6 + [1] * 3] + 1e-7 * BASE[:9],
    "offset": BASE + 1e6,
    "tiny": BASE * 1e-30,
    "huge": BASE * 1e30,
    "float32 with an offset": (BASE + 1e4).astype(np.float32),
    "huge float32": (BASE * 1e30).astype(np.float32),
    "integers": (BASE * 1e9).astype(np.int64),
    "unsigned": (BASE * 30 + 128).astype(np.uint8),
    "p < n": BASE[:, :3],
    "one gene": BASE[:, :1],
    "a wild sample": np.vstack([BASE[0] * 1e9, BASE[1:]]),
}
matrices = st.builds(
    lambda seed, n, p: np.random.default_rng(seed).standard_normal((n, p)),
    st.integers(0, 2**32 - 1),
    st.integers(4, 15),
    st.integers(2, 40),
)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6 * np.max(expected))


@BOTH
@pytest.mark.parametrize("case", HARD)
def test_scores_follow_the_definition(case, statistic):
    assert_close(dodpy.scores(HARD[case], statistic=statistic), slow.scores(HARD[case], statistic))


@pytest.mark.parametrize("metric", ["cityblock", "correlation", "cosine", "chebyshev"])
def test_other_metrics_see_centred_data(metric):
    distances = squareform(pdist(BASE - BASE.mean(axis=0), metric))
    assert_close(dodpy.scores(BASE + 5, metric=metric), slow.scores_of(distances))
    assert_close(dodpy.scores(distances, metric="precomputed"), slow.scores_of(distances))


@BOTH
@given(x=matrices)
def test_permutations_and_shifts(x, statistic):
    rng = np.random.default_rng(1)
    rows, columns = rng.permutation(len(x)), rng.permutation(x.shape[1])
    expected = dodpy.scores(x, statistic=statistic).to_numpy()
    assert_close(dodpy.scores(x[rows], statistic=statistic), expected[rows])
    assert_close(dodpy.scores(x[:, columns], statistic=statistic), expected)
    assert_close(dodpy.scores(x + rng.normal(0, 100, x.shape[1]), statistic=statistic), expected)


@BOTH
def test_limits_of_theorem_1(statistic):
    n, k, p, shift, sd = 20, 2, 200_000, 1.0, 1.5
    x = np.random.default_rng(0).standard_normal((n, p))
    x[:k] = shift + sd * x[:k]
    if statistic == "dod":
        between = np.sqrt(1 + sd**2 + shift**2)
        a, b, unit = np.sqrt(2) - between, between - np.sqrt(2) * sd, np.sqrt(p)
    else:
        # Inner products of the centred samples: their means, and what centring adds to the noise.
        means = shift * (np.array([0, 1]) - k / n)
        variances = np.array([1, sd**2])
        gram = np.outer(means, means) - (variances + variances[:, None]) / n
        (a, b), unit = gram[0] - gram[1], p
    gamma = np.sqrt((n - k - 1) * a**2 + (k - 1) * b**2)
    t = dodpy.scores(x, statistic=statistic).to_numpy() / (unit * np.sqrt(n))
    np.testing.assert_allclose(t[:k], gamma, rtol=0.05)
    assert t[k:].max() < 0.04 * gamma


def test_names_are_kept_and_input_is_unchanged():
    frame = pd.DataFrame(BASE.copy(), index=list("abcdefghijklm"))
    for metric in ("euclidean", "cityblock"):
        assert list(dodpy.scores(frame, metric=metric).index) == list(frame.index)
    np.testing.assert_array_equal(frame, BASE)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (BASE[:2], {}, "Too few samples"),
        (np.where(BASE > 2, np.nan, BASE), {}, "missing values"),
        (np.where(BASE > 2, np.inf, BASE), {}, "infinite"),
        (np.ones((5, 9)), {}, "no variation"),
        (np.ones((5, 9)), {"metric": "cityblock"}, "no variation"),
        (BASE * 1e200, {}, "too large"),
        (BASE, {"statistic": "dot"}, "statistic"),
        (BASE, {"metric": "nearness"}, "nearness"),
        (BASE, {"metric": "cosine", "statistic": "dog"}, "metric applies"),
        (BASE, {"metric": "precomputed"}, "square"),
        (BASE[:, :13], {"metric": "precomputed"}, "symmetric"),
        (np.corrcoef(BASE), {"metric": "precomputed"}, "diagonal"),
        (np.zeros((50_000, 2)), {}, "too many"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        dodpy.scores(x, **options)
