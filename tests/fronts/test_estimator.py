import inspect

import numpy as np
import pandas as pd
import pytest
from sklearn import clone, config_context
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import dodpy
from dodpy._options import OPTIONS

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


def test_the_constructor_has_every_option_of_the_test_with_its_default():
    expected = {o.parameter or name: o.default for name, o in OPTIONS.items() if o.about == "test"}
    parameters = inspect.getfullargspec(dodpy.DOD.__init__)
    assert parameters.varkw is None
    assert parameters.kwonlydefaults == {"novelty": False, **expected} == dodpy.DOD().get_params()


def batches(seed=0):
    """Thirty trusted samples and three new ones in three batches. The last is noisy."""
    rng = np.random.default_rng(seed)
    batch = np.tile([1, 2, 3], 11)
    values = rng.normal(size=(33, 500)) + rng.normal(0, 2, (4, 500))[batch]
    values[-1] += rng.normal(0, 1.5, 500)
    return values, batch


def test_labels_are_routed_through_a_pipeline():
    x, batch = batches()
    with config_context(enable_metadata_routing=True):
        watch = dodpy.DOD(novelty=True).set_fit_request(groups=True)
        watch.set_predict_request(groups=True).set_decision_function_request(groups=True)
        pipeline = make_pipeline(StandardScaler(), watch).fit(x[:30], groups=batch[:30])
        assert pipeline.predict(x[30:], groups=batch[30:]).tolist() == [1, 1, -1]
        assert pipeline.decision_function(x[30:], groups=batch[30:])[-1] < 0
        plain = make_pipeline(StandardScaler(), dodpy.DOD().set_fit_request(groups=True))
        assert np.flatnonzero(clone(plain).fit_predict(x, groups=batch) < 0).tolist() == [32]


@pytest.mark.parametrize("fitted", [pd.Categorical, lambda b: b.astype(str), np.asarray])
@pytest.mark.parametrize("new", [pd.Categorical, lambda b: b.astype(str), np.asarray])
def test_the_fit_decides_whether_a_covariate_is_a_number(fitted, new):
    x, batch = batches()
    expected = dodpy.detect(x[30:], reference=x[:30], covariates=fitted(batch[np.r_[30:33, :30]]))
    watch = dodpy.DOD(novelty=True).fit(x[:30], covariates=fitted(batch[:30]))
    found = watch.score_samples(x[30:], covariates=new(batch[30:]))
    np.testing.assert_allclose(-found, expected._diagnostics.measures["score"])


def test_a_word_in_one_new_sample_leaves_the_covariate_a_number():
    x, batch = batches()
    watch = dodpy.DOD(novelty=True).fit(x[:30], covariates=batch[:30])
    with pytest.warns(dodpy.DodpyWarning, match="except for unknown in sample 0"):
        scores = watch.score_samples(x[30:], covariates=["unknown", 2, 3])
    np.testing.assert_allclose(scores, [np.nan, *watch.score_samples(x[31:], covariates=[2, 3])])


def test_columns_of_new_labels_go_by_name():
    x, batch = batches()
    table = pd.DataFrame({"batch": batch.astype(str), "age": np.arange(33) % 7 + 0.5})
    watch = dodpy.DOD(novelty=True).fit(x[:30], covariates=table[:30])
    np.testing.assert_array_equal(
        watch.score_samples(x[30:], covariates=table[30:].assign(more=1).iloc[:, ::-1]),
        watch.score_samples(x[30:], covariates=table[30:]),
    )
    with pytest.raises(dodpy.InputError, match="lack age"):
        watch.predict(x[30:], covariates=table[30:].rename(columns={"age": "years"}))


def test_later_changes_to_the_labels_do_not_reach_the_fit():
    x, batch = batches()
    labels = batch[:30].copy()
    watch = dodpy.DOD(novelty=True).fit(x[:30], groups=labels)
    labels[:] = 1
    assert watch.predict(x[30:], groups=batch[30:]).tolist() == [1, 1, -1]


@pytest.mark.parametrize("seed", range(3))
def test_an_answer_does_not_depend_on_what_else_is_predicted(seed):
    rng = np.random.default_rng(seed)
    means = np.exp(rng.normal(4.5, 1.5, 1000) + rng.normal(0, 0.3, (2, 1000)))

    def counts(groups, noise=0.0, depth=1):
        level = means[groups] * np.exp(rng.normal(size=(len(groups), 1000)) * noise)
        return rng.poisson(depth * level * rng.gamma(25, 1 / 25, level.shape))

    watch = dodpy.DOD(novelty=True).fit(counts([0, 1] * 5), groups=[0, 1] * 5)
    # From sound to plainly noisy, then a shallow library, a swap and a copy.
    noisy = counts([0] * 30, np.linspace(0, 0.5, 30)[:, None])
    new = np.vstack([noisy, counts([0], depth=0.08), counts([0, 1]), noisy[:1]])
    groups = np.array([0] * 31 + [1, 0, 0])
    labels, scores = watch.predict(new, groups=groups), watch.score_samples(new, groups=groups)
    assert labels[[0, 29, 30, 31, 32, 33]].tolist() == [1, -1, 1, -1, -1, 1]
    np.testing.assert_array_equal(scores < watch.offset_, labels < 0)
    borderline = np.argsort(np.abs(scores - watch.offset_))[:4]
    for i in [*borderline, 0, 30, 31]:
        assert watch.predict(new[[i]], groups=groups[[i]]) == labels[i]
        alone = watch.score_samples(new[[i]], groups=groups[[i]])
        assert alone == pytest.approx(scores[i], rel=1e-2, abs=1e-3)
