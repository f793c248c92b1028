"""`detect` as a scikit-learn outlier estimator."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from ._analysis.settings import MIN_SAMPLES
from ._detect import detect
from ._prepare.matrix import is_anndata, is_dask


class DOD(OutlierMixin, BaseEstimator):
    """Outlier detection by distance of distances.

    Each sample is judged against the others that it is fitted with, so as with
    :class:`~sklearn.neighbors.LocalOutlierFactor` there is `fit_predict` but no `predict`.

    Parameters
    ----------
    method, alpha, transformation, scale, n_rotations, gap, block_size, random_state, n_jobs
        As in :func:`dodpy.detect`, where `transformation` is called `transform` (a name that
        scikit-learn keeps for a method) and `random_state` is called `rng`.

    Attributes
    ----------
    labels_
        -1 for an outlier and 1 for every other sample, suspects included.
    scores_
        The samples' scores; larger is more outlying.
    pvalues_
        Their p-values.
    threshold_
        See :attr:`dodpy.Result.threshold`.
    result_
        The whole :class:`dodpy.Result`.

    Examples
    --------
    >>> import dodpy
    >>> X, _ = dodpy.datasets.simulate(n=10, n_outliers=1)
    >>> dodpy.DOD().fit_predict(X)
    array([ 1,  1,  1,  1,  1,  1,  1,  1,  1, -1])
    """

    def __init__(
        self,
        *,
        method: str = "dod",
        alpha: float | None = None,
        transformation: str = "auto",
        scale: str | None = None,
        n_rotations: int | None = None,
        gap: float | None = None,
        block_size: int | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.method = method
        self.alpha = alpha
        self.transformation = transformation
        self.scale = scale
        self.n_rotations = n_rotations
        self.gap = gap
        self.block_size = block_size
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, *, groups: Any = None, covariates: Any = None) -> "DOD":
        """Test the samples of X, given `groups` and `covariates` as in `detect`. `y` is ignored."""
        if is_anndata(X) or is_dask(X):
            self.n_features_in_ = X.shape[1]
            data = X
        else:
            checked = validate_data(
                self,
                X,
                accept_sparse=True,
                ensure_all_finite="allow-nan",
                ensure_min_samples=MIN_SAMPLES,
            )
            data = X if isinstance(X, pd.DataFrame) and X.index.is_unique else checked
        options = self.get_params()
        options["transform"] = options.pop("transformation")
        options["rng"] = options.pop("random_state")
        self.result_ = detect(data, groups=groups, covariates=covariates, **options)
        table = self.result_.table
        self.labels_ = np.where(table["outlier"], -1, 1)
        self.scores_ = table["score"].to_numpy()
        self.pvalues_ = table["pvalue"].to_numpy()
        self.threshold_ = self.result_.threshold
        return self

    def fit_predict(
        self, X: Any, y: Any = None, *, groups: Any = None, covariates: Any = None
    ) -> np.ndarray:
        """Fit, and return -1 for the outliers and 1 for the rest."""
        return self.fit(X, groups=groups, covariates=covariates).labels_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags
