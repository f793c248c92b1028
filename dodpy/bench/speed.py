"""What a rotation and a whole call cost, as ratios of timings from one run."""

import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform
from scipy.stats import ortho_group

from .._core.paper import by_rotation
from .._core.rotation import Rotator
from .._core.statistic import centre
from .._detect import detect
from .._utils.parallel import single_threaded_blas
from .timing import Row, as_table, best_time

_ROTATIONS = 300


def run(quick: bool = False) -> pd.DataFrame:
    """The figures of docs/performance.md. `quick` runs small sizes, to which no target applies."""
    rng = np.random.default_rng(0)
    p, middle, large = (2_000, 60, 120) if quick else (20_000, 200, 1_000)
    small, medium, big = (rng.standard_normal(s) for s in ((44, 4026), (middle, p), (large, p)))
    rows = [_rotation(medium, "<= 6"), _rotation(big, "<= 3.5")]
    rows += [_against_literal(small, 30, ">= 15"), _against_literal(medium, 5, ">= 50")]
    rows += _more_genes(medium, rng.standard_normal((middle, 10 * p)))
    return as_table([(name, value, "" if quick else target) for name, value, target in rows])


def _dod3(values: np.ndarray) -> float:
    return best_time(lambda: detect(values, method="dod3"), 5 if len(values) <= 200 else 1)


def _rotation(values: np.ndarray, target: str) -> Row:
    n = len(values)
    gram, other = centre(values @ values.T), np.ones((n, n))
    product = best_time(partial(np.matmul, gram, other, out=np.empty((n, n))), 200_000 // n // 10)
    time.sleep(0.5)  # BLAS's threads spin for a while after a product, and would steal a core

    def after_gram() -> None:
        rotator = Rotator(np.random.SeedSequence(0))
        with single_threaded_blas():
            by_rotation(
                gram, "dod", alpha=0.7, family_wise=True, n_rotations=_ROTATIONS, rotator=rotator
            )

    rotation = best_time(after_gram, 5 if n <= 200 else 1) / _ROTATIONS
    return f"a rotation at n = {n:,}, in n x n float64 products", rotation / product, target


def literal_scores(values: np.ndarray) -> np.ndarray:
    """t from the definition, with SciPy's distances and one loop over samples."""
    distances = squareform(pdist(values))
    delta = np.empty_like(distances)
    for i, row in enumerate(distances):
        squares = (distances - row) ** 2
        squares[:, i] = 0
        np.fill_diagonal(squares, 0)
        delta[i] = np.sqrt(squares.sum(axis=1))
    return np.linalg.norm(delta - np.median(delta, axis=0), axis=1)


def _against_literal(values: np.ndarray, repeats: int, target: str) -> Row:
    """The literal algorithm's rotations all cost the same, so the best of a few is scaled up."""
    n, p = values.shape
    centred, haar = values - values.mean(axis=0), ortho_group(n, seed=0)
    literal = _ROTATIONS * best_time(lambda: literal_scores(haar.rvs() @ centred), repeats)
    time.sleep(0.5)
    return (
        f"dod3 at {n} x {p:,}, times faster than the literal algorithm",
        literal / _dod3(values),
        target,
    )


def _more_genes(values: np.ndarray, wide: np.ndarray) -> list[Row]:
    added = _dod3(wide) - _dod3(values)
    tracemalloc.start()
    detect(wide, method="dod3")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    def gram(matrix: np.ndarray) -> np.ndarray:
        centred = matrix - matrix.mean(axis=0)
        return centred @ centred.T

    gram_added = best_time(partial(gram, wide)) - best_time(partial(gram, values))
    time.sleep(0.5)
    shape = "{:,} x {:,}".format(*wide.shape)
    return [
        (
            "time added by 10 times the genes, over that added to the Gram matrix",
            added / gram_added,
            "about 1",
        ),
        (f"peak memory beyond the input at {shape}, MB", peak / 1e6, ""),
    ]
