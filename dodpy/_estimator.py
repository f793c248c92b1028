"""`detect` as a scikit-learn outlier estimator."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils import Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted, validate_data

from ._analysis.chances import line_at
from ._analysis.settings import MIN_SAMPLES
from ._detect import detect
from ._notes import InputError
from ._options import OPTIONS, takes_options
from ._prepare.from_polars import is_polars, named_frame
from ._prepare.matrix import is_anndata, is_dask

_PARAMETERS = {name: o.parameter or name for name, o in OPTIONS.items() if o.about == "test"}
_OF_THE_DATA = {name: name for name in OPTIONS if name not in _PARAMETERS}
# The highest score that a test can give.
_FAILED = 300.0


class DOD(OutlierMixin, BaseEstimator):
    """Outlier detection by distance of distances.

    By default each sample is judged against the others that it is fitted with, and there is
    `fit_predict`. With ``novelty=True``, `fit` takes trusted samples and `predict`,
    `decision_function` and `score_samples` judge new ones against those alone, as in
    :class:`~sklearn.neighbors.LocalOutlierFactor`.

    Parameters
    ----------
    novelty
        Whether to judge new samples against the fitted ones.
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
        The whole :class:`dodpy.Result`. All of these describe the fitted samples.
    offset_
        With `novelty`, `score_samples` is below it for an outlier. It holds `alpha` for as many
        new samples as were fitted, so that a verdict does not depend on the others predicted.

    Examples
    --------
    >>> import dodpy
    >>> X, _ = dodpy.datasets.simulate(n=10, n_outliers=1, s_sigma=3)
    >>> dodpy.DOD().fit_predict(X)
    array([ 1,  1,  1,  1,  1,  1,  1,  1,  1, -1])
    """

    @takes_options(_PARAMETERS)
    def __init__(self, *, novelty: bool = False, **parameters: Any) -> None:
        self.novelty = novelty
        for name, parameter in _PARAMETERS.items():
            setattr(self, parameter, parameters.pop(parameter, OPTIONS[name].default))
        if parameters:
            raise TypeError(f"DOD() got an unexpected keyword argument {next(iter(parameters))!r}")

    @takes_options(_OF_THE_DATA)
    def fit(self, X: Any, y: Any = None, **options: Any) -> "DOD":
        """Test the samples of X, given `groups` and the like as in `detect`. `y` is ignored."""
        data = self._checked(X, fitting=True)
        self.result_ = detect(data, **options, **self._options())
        if self.novelty:
            self._reference, self._reference_options = _own_copy(data), options
            self.offset_ = -float(line_at(self.result_.params["alpha"], data.shape[0]))
        table = self.result_._table.copy()
        self.labels_ = np.where(table["outlier"], -1, 1)
        self.scores_ = table["score"].to_numpy()
        self.pvalues_ = table["pvalue"].to_numpy()
        self.threshold_ = self.result_.threshold
        return self

    @available_if(lambda self: not self.novelty)
    @takes_options(_OF_THE_DATA)
    def fit_predict(self, X: Any, y: Any = None, **options: Any) -> np.ndarray:
        """Fit, and return -1 for the outliers and 1 for the rest."""
        return self.fit(X, **options).labels_

    @available_if(lambda self: self.novelty)
    def score_samples(self, X: Any, **labels: Any) -> np.ndarray:
        """Minus the ``score`` of each new sample, so that lower is more abnormal.

        Labels that `fit` was given as values, such as `groups`, must be given here too. A sample
        that has failed outright scores -300, and one that cannot be tested NaN.
        """
        check_is_fitted(self, "offset_")
        options = self._reference_options | labels
        for name in labels.keys() | self._reference_options.keys():
            if OPTIONS[name].about == "samples":
                options[name] = _of_both(name, labels.get(name), self._reference_options.get(name))
        data = self._checked(X, fitting=False)
        table = detect(data, **options | self._options() | {"reference": self._reference})._table
        scores = table["score"].mask(table["outlier"] & table["score"].isna(), _FAILED)
        return -scores.to_numpy()

    @available_if(lambda self: self.novelty)
    def decision_function(self, X: Any, **labels: Any) -> np.ndarray:
        """`score_samples` less `offset_`: negative for an outlier."""
        return self.score_samples(X, **labels) - self.offset_

    @available_if(lambda self: self.novelty)
    def predict(self, X: Any, **labels: Any) -> np.ndarray:
        """-1 for each new sample that is an outlier, and 1 for the rest."""
        return np.where(self.decision_function(X, **labels) < 0, -1, 1)

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, parameter) for name, parameter in _PARAMETERS.items()}

    def _checked(self, X: Any, *, fitting: bool) -> Any:
        if is_anndata(X) or is_dask(X):
            if fitting:
                self.n_features_in_ = X.shape[1]
            return X
        if is_polars(X, "DataFrame", "LazyFrame"):
            X = named_frame(X)[0]
        named = isinstance(X, pd.DataFrame) and X.index.is_unique
        if named and not fitting and isinstance(self._reference, pd.DataFrame):
            # Genes are matched by name, in any order.
            return X
        checked = validate_data(
            self,
            X,
            reset=fitting,
            accept_sparse=True,
            ensure_all_finite="allow-nan",
            ensure_min_samples=MIN_SAMPLES if fitting else 1,
        )
        return X if named else checked

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags


def _own_copy(data: Any) -> Any:
    """A copy that outlives changes to the original, and its file if it has one."""
    if is_anndata(data):
        return data.to_memory(copy=True)
    return data.copy()


def _of_both(name: str, new: Any, fitted: Any) -> Any:
    """The labels of the new samples and then the fitted ones; or the columns that hold both."""
    if fitted is None and new is None:
        return None
    if isinstance(fitted, str) or (
        new is None and isinstance(fitted, list) and len(fitted) < MIN_SAMPLES
    ):
        return fitted
    if fitted is None or new is None:
        raise InputError(
            f"{name} must be given both to fit and for the new samples, or to neither."
        )
    if isinstance(new, pd.DataFrame):
        return {column: np.r_[new[column], fitted[column]] for column in new}
    return np.concatenate([np.asarray(new), np.asarray(fitted)])
