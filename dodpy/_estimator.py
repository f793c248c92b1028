"""`detect` as a scikit-learn outlier estimator."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from ._analysis.settings import MIN_SAMPLES
from ._detect import detect
from ._options import OPTIONS, takes_options
from ._prepare.matrix import is_anndata, is_dask

_PARAMETERS = {name: o.parameter or name for name, o in OPTIONS.items() if o.about == "test"}
_OF_THE_DATA = {name: name for name in OPTIONS if name not in _PARAMETERS}


class DOD(OutlierMixin, BaseEstimator):
    """Outlier detection by distance of distances.

    Each sample is judged against the others that it is fitted with, so as with
    :class:`~sklearn.neighbors.LocalOutlierFactor` there is `fit_predict` but no `predict`.

    Parameters
    ----------
    **parameters
        The options of the test, as in :func:`dodpy.detect`, where `transformation` is called
        `transform` (a name that scikit-learn keeps for a method) and `random_state` is called
        `rng`. Options about the samples, such as `groups`, go to :meth:`fit`.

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

    @takes_options(_PARAMETERS)
    def __init__(self, **parameters: Any) -> None:
        for name, parameter in _PARAMETERS.items():
            setattr(self, parameter, parameters.pop(parameter, OPTIONS[name].default))
        if parameters:
            raise TypeError(f"DOD() got an unexpected keyword argument {next(iter(parameters))!r}")

    @takes_options(_OF_THE_DATA)
    def fit(self, X: Any, y: Any = None, **options: Any) -> "DOD":
        """Test the samples of X, given `groups` and the like as in `detect`. `y` is ignored."""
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
        parameters = {name: getattr(self, parameter) for name, parameter in _PARAMETERS.items()}
        self.result_ = detect(data, **options, **parameters)
        table = self.result_._table.copy()
        self.labels_ = np.where(table["outlier"], -1, 1)
        self.scores_ = table["score"].to_numpy()
        self.pvalues_ = table["pvalue"].to_numpy()
        self.threshold_ = self.result_.threshold
        return self

    @takes_options(_OF_THE_DATA)
    def fit_predict(self, X: Any, y: Any = None, **options: Any) -> np.ndarray:
        """Fit, and return -1 for the outliers and 1 for the rest."""
        return self.fit(X, **options).labels_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags
