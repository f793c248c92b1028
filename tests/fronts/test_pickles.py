"""What users pickled with any release must open."""

import io
import lzma
import pickle
from pathlib import Path

import anndata
import joblib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

import dodpy

RELEASES = ["0.1.0", "0.2.0", "0.3.0"]


def opened(release):
    with lzma.open(Path(__file__).parent / f"pickles/dodpy-{release}.pickle.xz") as file:
        return pickle.load(file)


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", ["named", "numbered"])
def test_an_old_result_keeps_its_answers(release, name, tmp_path):
    kept = opened(release)
    outliers, genes = kept["answers"][name]
    old = kept["results"][name]
    for result in old, pickle.loads(pickle.dumps(old)):
        assert result.outliers == outliers
        assert result.explain(outliers[0]).index.tolist() == genes
        assert set(result.findings["sample"]) == {*outliers, *result.suspects}
        assert str(outliers[0]) in repr(result)
    old.report(tmp_path / "old.html")
    assert str(genes[0]) in (tmp_path / "old.html").read_text(encoding="utf-8")
    assert dodpy.pl.scores(old).has_data()
    plt.close("all")


@pytest.mark.parametrize("release", RELEASES)
def test_an_old_result_whose_table_was_cut(release):
    result = opened(release)["results"]["cut"]
    assert result.table.index.tolist() == ["s0", "s1", "s2", "s3", "s4"]
    assert result.outliers[0] == "s0"
    # Release 0.1 cannot tell which genes go with the rows that are left.
    assert result.explain("s0").empty == (release == "0.1.0")


@pytest.mark.parametrize("release", RELEASES)
def test_an_old_estimator_has_its_labels_and_fits_again(release):
    kept = opened(release)
    estimator, X, groups = kept["estimator"], kept["X"], kept["groups"]
    assert X.index[estimator.labels_ < 0].tolist() == estimator.result_.outliers != []
    assert estimator.get_params() == dodpy.DOD(alpha=0.04).get_params()
    assert clone(estimator).fit_predict(X, groups=groups)[0] == -1


@pytest.mark.parametrize("release", RELEASES[1:])
def test_an_old_reference_still_predicts(release):
    kept = opened(release)
    new, groups = kept["X"][12:], kept["groups"][12:]
    assert kept["predicted"] == [1, 1, -1, -1]
    assert kept["watch_frame"].predict(new, groups=groups).tolist() == kept["predicted"]
    adata = anndata.AnnData(new, obs=groups.to_frame())
    assert kept["watch_anndata"].predict(adata).tolist() == kept["predicted"]


class Recorder(pickle.Unpickler):
    def __init__(self, data):
        super().__init__(io.BytesIO(data))
        self.names = set()

    def find_class(self, module, name):
        self.names.add(f"{module}.{name}")
        return super().find_class(module, name)


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix])
def test_a_new_pickle_holds_only_the_stored_form(form, tmp_path):
    adata = dodpy.datasets.example()
    adata.X, sound = form(adata.X), adata.obs["fault"] == "none"
    watch = dodpy.DOD(novelty=True).fit(adata[sound], design="~ batch + condition")
    recorder = Recorder(pickle.dumps(watch))
    joblib.dump(watch, tmp_path / "watch.joblib")
    expected = watch.score_samples(adata[~sound])
    for copy in recorder.load(), joblib.load(tmp_path / "watch.joblib"):
        np.testing.assert_array_equal(copy.score_samples(adata[~sound]), expected)
        pd.testing.assert_frame_equal(copy.result_.table, watch.result_.table)
    own = {name for name in recorder.names if name.startswith(("dodpy", "anndata", "scipy"))}
    assert own == {"dodpy._estimator.DOD", "dodpy._result.store.from_pickle"}


def test_an_estimator_of_a_later_release_is_refused():
    with pytest.raises(dodpy.InputError, match="Upgrade dodpy"):
        dodpy.DOD().__setstate__({"format_version": 99})
