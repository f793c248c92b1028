import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import dodpy

NO_OUTLIERS = {"check_outliers_fit_predict": "it demands outliers in three clean blobs"}


@pytest.mark.filterwarnings("ignore:The matrix may be transposed")
@parametrize_with_checks([dodpy.DOD(n_rotations=39)], expected_failed_checks=lambda _: NO_OUTLIERS)
def test_estimator_checks(estimator, check):
    check(estimator)


def test_in_a_pipeline():
    x, truth = dodpy.datasets.simulate(n_outliers=2, s_sigma=2)
    labels = make_pipeline(StandardScaler(), dodpy.DOD(alpha=0.01)).fit_predict(x)
    np.testing.assert_array_equal(labels, np.where(truth, -1, 1))


def test_it_is_detect():
    adata = dodpy.datasets.example()
    frame, groups = adata.to_df(), adata.obs["condition"][::-1]
    expected = dodpy.detect(frame, groups=groups, rng=3).table
    for x in (frame, adata):
        estimator = dodpy.DOD(random_state=3).fit(x, groups=groups)
        np.testing.assert_allclose(estimator.pvalues_, expected["pvalue"])
        np.testing.assert_array_equal(estimator.labels_ == -1, expected["outlier"])
