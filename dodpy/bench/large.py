"""The default's cost and power as cohorts grow."""

from functools import partial

import numpy as np
import pandas as pd

from .._detect import detect
from .timing import best_time

_FACTORS, _FACTOR_SD, _SCATTER, _PLANTED, _TIMES = 20, 0.2, 0.1, 0.02, 2.5


def run(quick: bool = False) -> pd.DataFrame:
    """Times are in float64 Gram matrices of the same data, on all cores."""
    rows = []
    for n in (100, 200) if quick else (500, 1000, 2000, 2001, 5000):
        values, planted = cohort(n, 1000 if quick else 20_000, np.random.default_rng(n))
        gram = best_time(partial(np.matmul, values, values.T), 3 if n < 2000 else 1)
        found = detect(values).table["outlier"].to_numpy()
        seconds = best_time(partial(detect, values), 3 if n < 2000 else 1)
        rows.append(
            {
                "samples": n,
                "seconds": seconds,
                "Gram matrices": seconds / gram,
                "found": found[planted].mean(),
                "others called": int(found[~planted].sum()),
            }
        )
    return pd.DataFrame(rows)


def cohort(n: int, p: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Shared factors, noise levels that scatter by 10%, and 2% of the samples scaled by 2.5."""
    values = rng.standard_normal((n, p))
    values *= rng.lognormal(0, _SCATTER, (n, 1))
    loadings = rng.normal(0, _FACTOR_SD, (_FACTORS, p))
    # A thousand at a time, so that the benchmark of memory sees no second matrix.
    for start in range(0, n, 1000):
        values[start : start + 1000] += (
            rng.standard_normal((min(1000, n - start), _FACTORS)) @ loadings
        )
    planted = rng.permutation(n) < _PLANTED * n
    values[planted] *= _TIMES
    return values, planted
