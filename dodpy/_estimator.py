"""`detect` as a scikit-learn outlier estimator."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils import Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted, validate_data

from ._analysis.run import analyse
from ._analysis.settings import MIN_SAMPLES
from ._detect import checked_input, detect, warn_of
from ._notes import InputError, Note
from ._options import OPTIONS, takes_options, with_defaults
from ._prepare.from_polars import is_polars, named_frame
from ._prepare.kept_reference import as_reference, keep, labels_of_both
from ._prepare.labels import LABELS
from ._prepare.matrix import as_matrix, is_anndata, is_dask
from ._result import Result

_PARAMETERS = {name: o.parameter or name for name, o in OPTIONS.items() if o.about == "test"}
_OF_THE_DATA = {name: name for name in OPTIONS if name not in _PARAMETERS}
_OF_NEW_DATA = {name: name for name in _OF_THE_DATA if name != "reference"}
# The highest score that a test can give.
_FAILED = 300.0
# The version of the pickled state. Those of dodpy 0.1 and 0.2 have none.
_FORMAT_VERSION = 1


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
    method, alpha, scatter, gene_sets, scale, n_rotations, gap, block_size, n_jobs
        As in :func:`dodpy.detect`. Options about the samples, such as `groups`, go to :meth:`fit`.
    transformation
        The `transform` of :func:`dodpy.detect`; scikit-learn keeps that name for a method.
    random_state
        Its `rng`.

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
        With `novelty`, `score_samples` is below it exactly for the outliers. The error rate `alpha`
        holds for as many new samples as were fitted, however many are predicted at once.

    Examples
    --------
    >>> import dodpy
    >>> X, _ = dodpy.datasets.simulate(n=10, n_outliers=1, s_sigma=3)
    >>> dodpy.DOD().fit_predict(X)
    array([ 1,  1,  1,  1,  1,  1,  1,  1,  1, -1])
    """

    def __init__(
        self,
        *,
        novelty: bool = False,
        method: str = "dod",
        alpha: float | None = None,
        scatter: float | str = "auto",
        gene_sets: Any = "auto",
        transformation: str = "auto",
        scale: str | None = None,
        n_rotations: int | None = None,
        gap: float | None = None,
        block_size: int | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.novelty = novelty
        self.method = method
        self.alpha = alpha
        self.scatter = scatter
        self.gene_sets = gene_sets
        self.transformation = transformation
        self.scale = scale
        self.n_rotations = n_rotations
        self.gap = gap
        self.block_size = block_size
        self.random_state = random_state
        self.n_jobs = n_jobs

    @takes_options(_OF_THE_DATA)
    def fit(self, X: Any, y: Any = None, **options: Any) -> "DOD":
        """Test the samples of X, given `groups` and the like as in `detect`. `y` is ignored."""
        data = self._checked(X, fitting=True)
        self.result_ = detect(data, **options, **self._options())
        if self.novelty:
            self._reference, self.offset_ = keep(data, options), -self.result_.threshold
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
    @takes_options(_OF_NEW_DATA)
    def score_samples(self, X: Any, **labels: Any) -> np.ndarray:
        """Return minus the score of each new sample, so that lower is more abnormal.

        Labels that `fit` was given as values, such as `groups`, must be given here too. A sample
        that has failed outright scores -300, and one that cannot be tested NaN. Only an outlier
        scores below `offset_`.
        """
        result = self._judge(X, labels)
        table, limit = result._table, -self.offset_
        # The table's score would move with a doubt that other new samples raise, such as a copy.
        scores = result._diagnostics.measures.get("score", table["score"].to_numpy())
        above = np.maximum(np.nan_to_num(scores, nan=_FAILED), np.nextafter(limit, np.inf))
        return -np.where(table["outlier"], above, np.minimum(scores, limit))

    @available_if(lambda self: self.novelty)
    @takes_options(_OF_NEW_DATA)
    def decision_function(self, X: Any, **labels: Any) -> np.ndarray:
        """Return `score_samples` less `offset_`, which is negative for an outlier."""
        return self.score_samples(X, **labels) - self.offset_

    @available_if(lambda self: self.novelty)
    @takes_options(_OF_NEW_DATA)
    def predict(self, X: Any, **labels: Any) -> np.ndarray:
        """Return -1 for each new sample that is an outlier, and 1 for the rest."""
        return np.where(self._judge(X, labels)._table["outlier"], -1, 1)

    def _judge(self, X: Any, labels: dict[str, Any]) -> Result:
        check_is_fitted(self, "offset_")
        passed = {name: value for name, value in labels.items() if value is not None}
        given = with_defaults(self._reference["options"] | passed | self._options(), "predict")
        data = self._checked(X, fitting=False)
        slot = {name: given[name] for name in ("layer", "use_raw") if is_anndata(data)}
        new, notes = as_matrix(data, **slot), list[Note]()
        for name in LABELS:
            given[name] = labels_of_both(new, given[name], self._reference, name, notes)
        warn_of(notes)
        given["reference"] = as_reference(self._reference)
        matrix, design, settings = checked_input(replace(new, oriented=True), given)
        return analyse(matrix, design, replace(settings, fixed_family=True))

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, parameter) for name, parameter in _PARAMETERS.items()}

    def _checked(self, X: Any, *, fitting: bool) -> Any:
        if is_anndata(X) or is_dask(X):
            if fitting:
                self.n_features_in_ = X.shape[1]
            return X
        if is_polars(X, "DataFrame", "LazyFrame"):
            X = named_frame(X)[0]
        named = isinstance(X, pd.DataFrame)
        if named and not X.index.is_unique:
            X = X.reset_index(drop=True)
        if named and not fitting and isinstance(self._reference["genes"][0], str):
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

    def get_metadata_routing(self) -> Any:
        """Return the requests that were set by ``set_fit_request`` and ``set_predict_request``."""
        routing = super().get_metadata_routing()
        if not self.novelty:
            # scikit-learn routes to fit_predict what fit and predict both ask for, and here there
            # is no predict.
            routing = copy(routing)
            routing.predict = copy(routing.fit)
        return routing

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "format_version": _FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release lacks the parameters that were added since.
        state = vars(DOD()) | state
        if (version := state.pop("format_version", 0)) > _FORMAT_VERSION:
            raise InputError(
                f"This estimator has format {version}, and this dodpy reads up to "
                f"{_FORMAT_VERSION}. Upgrade dodpy."
            )
        if "_reference_options" in state:
            # dodpy 0.2 kept the data and the options of fit as they were given.
            state["_reference"] = keep(state["_reference"], state.pop("_reference_options"))
        super().__setstate__(state)
