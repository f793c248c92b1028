"""The paper's statistic, with no test."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ._analysis.settings import MOST_SCORED, refuse_size
from ._core.residuals import Fit
from ._core.statistic import centre, score_gram, score_profiles
from ._notes import DodpyWarning, InputError
from ._prepare.cohort import check_gram
from ._prepare.gram import sum_products
from ._prepare.matrix import Matrix, as_matrix, transposition_warning
from ._prepare.metrics import qc_metrics
from ._prepare.preprocess import Preprocessor
from ._prepare.stream import by_columns, densify
from ._spelling import phrase
from ._utils.parallel import Workers


def scores(X: Any, *, statistic: str = "dod", metric: Any = "euclidean") -> pd.Series:
    """The outlyingness t of each sample, as Lee and Jeon (2025) define it.

    Each gene is centred and nothing else is done: :func:`detect` is the one that transforms,
    handles missing values and tests.

    Parameters
    ----------
    X
        Samples x genes, in any container that :func:`detect` takes; or the n x n distances if
        `metric` is ``"precomputed"``.
    statistic
        ``"dod"`` compares the samples' distances, ``"dog"`` their inner products.
    metric
        For ``"dod"``: a name or function that :func:`scipy.spatial.distance.pdist` takes, which is
        applied to the centred data, or ``"precomputed"``. Any but Euclidean needs a dense copy.

    Returns
    -------
    The scores, indexed by sample.

    Examples
    --------
    >>> import dodpy
    >>> X, _ = dodpy.datasets.simulate(n_outliers=1)
    >>> dodpy.scores(X).idxmax()
    's30'
    """
    if str(statistic).lower() not in ("dod", "dog"):
        raise InputError(f"statistic is {statistic!r}; choose 'dod' or 'dog'.")
    statistic = statistic.lower()
    if statistic == "dog" and metric != "euclidean":
        raise InputError("metric applies to statistic='dod' only; 'dog' uses inner products.")
    matrix = as_matrix(X)
    n = len(matrix.samples)
    if n < 3:
        raise InputError(f"Too few samples: found {n}, and scores need at least 3 (the rows).")
    refuse_size(n, MOST_SCORED, "scores")
    if transposed := transposition_warning(matrix):
        warnings.warn(transposed.text, DodpyWarning, stacklevel=2)
    matrix = by_columns(matrix)
    if metric == "euclidean":
        values, _ = score_gram(_centred_gram(matrix), statistic)
    else:
        values, _ = score_profiles(_distances(matrix, metric))
    return pd.Series(values, index=matrix.samples.rename("sample"), name=statistic)


def _centred_gram(matrix: Matrix) -> np.ndarray:
    n = len(matrix.samples)
    centring = Preprocessor(np.zeros(n, dtype=np.intp), Fit(np.ones((n, 1)), matrix.trusted))
    gram = sum_products(matrix, centring, Workers(), noise=False).gram
    if not np.isfinite(gram).all():
        _refuse_gaps(matrix)
    check_gram(gram)
    return centre(gram)


def _refuse_gaps(matrix: Matrix) -> None:
    metrics = qc_metrics(matrix, np.zeros(len(matrix.samples), dtype=np.intp), Workers())
    if metrics.gaps:
        raise InputError(
            f"X has missing values (NaN), {metrics.gaps:,} in all. Use "
            f"{phrase('detect', r='dod_detect')}, which handles them, or drop those genes."
        )


def _distances(matrix: Matrix, metric: Any) -> np.ndarray:
    _refuse_gaps(matrix)
    values = densify(matrix.values[:, :]).astype(np.float64)
    if metric == "precomputed":
        return _checked_distances(values)
    from scipy.spatial.distance import pdist, squareform

    values -= values[0].copy()
    check_gram(values)
    try:
        distances = pdist(values - values.mean(axis=0), metric)
    except (ValueError, TypeError) as error:
        raise InputError(f"SciPy cannot use metric={metric!r} here: {error}") from error
    if not np.isfinite(distances).all():
        raise InputError(
            f"metric={metric!r} is undefined for some of the centred samples. Choose another, or "
            "pass your own distances with metric='precomputed'."
        )
    return squareform(distances)


def _checked_distances(values: np.ndarray) -> np.ndarray:
    tolerance = 1e-6 * np.abs(values).max()
    if values.shape[0] != values.shape[1]:
        problem = f"square, but its shape is {values.shape}"
    elif np.abs(values - values.T).max() > tolerance:
        problem = "symmetric, with rows and columns in the same order"
    elif np.abs(np.diag(values)).max() > tolerance or values.min() < -tolerance:
        problem = "zero on the diagonal and never negative (convert a similarity first)"
    else:
        check_gram(values)
        return (values + values.T) / 2
    raise InputError(f"A precomputed distance matrix must be {problem}.")
