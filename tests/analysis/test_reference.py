"""New samples against trusted ones."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy

rng = np.random.default_rng(0)
MEANS = rng.lognormal(4, 1.8, 3000)
GENES = [f"g{j}" for j in range(3000)]


def run(prefix, n, means=MEANS):
    values = rng.poisson(rng.gamma(25, means / 25, (n, 3000)) * rng.uniform(0.5, 2, (n, 1)))
    return pd.DataFrame(values, [f"{prefix}{i}" for i in range(n)], GENES)


TRUSTED, GOOD = run("ref", 16), run("good", 4)
BAD = run("bad", 10, MEANS * rng.lognormal(0, 0.5, 3000))
NEW = pd.concat([GOOD, BAD])


def test_a_whole_bad_run_shows_against_a_reference():
    assert not dodpy.detect(BAD).outliers
    result = dodpy.detect(NEW, reference=TRUSTED)
    assert result.table.index.tolist() == NEW.index.tolist()
    assert result.outliers == BAD.index.tolist()
    assert (result.table["weight"][BAD.index] < 0.5).all()
    assert len(result.explain("bad0")) == 20


@pytest.mark.parametrize("options", [{}, {"transform": "log"}, {"scale": "sd"}])
def test_each_is_judged_against_the_reference_alone(options):
    together = dodpy.detect(NEW, reference=TRUSTED, **options).table
    for name in "good1", "bad3":
        alone = dodpy.detect(NEW.loc[[name]], reference=TRUSTED, **options).table
        columns = ["score", "pvalue", "weight", "verdict"]
        pd.testing.assert_frame_equal(alone[columns], together.loc[[name], columns], rtol=1e-3)


def test_every_form_of_reference_agrees():
    expected = dodpy.detect(NEW, reference=TRUSTED).table["score"]
    both = pd.concat([TRUSTED, NEW])
    adata = anndata.AnnData(
        both, obs=pd.DataFrame({"old": both.index.isin(TRUSTED.index)}, both.index)
    )
    for data, reference in [
        (NEW, TRUSTED[GENES[::-1]]),
        (sparse.csr_matrix(NEW), sparse.csc_matrix(TRUSTED)),
        (adata, "old"),
        (both, adata.obs["old"].to_numpy()),
        (adata[16:], adata[:16]),
    ]:
        scores = dodpy.detect(data, reference=reference).table["score"].dropna()
        np.testing.assert_allclose(scores, expected, rtol=1e-3)


def test_labels_cover_both_sides():
    other = MEANS * np.where(np.arange(3000) < 300, 5, 1)
    trusted = pd.concat([TRUSTED, run("treated", 8, other)])
    new = pd.concat([GOOD, run("new", 2, other)])
    labels = pd.Series([*"aabcbb", *"a" * 16, *"b" * 8], [*new.index, *trusted.index])
    for groups in labels.sort_index(), labels.to_numpy():
        table = dodpy.detect(new, reference=trusted, groups=groups).table
        assert table["cause"][table["outlier"]].to_dict() == {"good2": "label"}
        assert table.loc["good3", "verdict"] == "untested"
    with pytest.raises(dodpy.InputError, match="cover the reference"):
        dodpy.detect(new, reference=trusted, groups=list("aabcbb"))


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        (TRUSTED.add_prefix("x"), "do not match: 0 are in both"),
        (TRUSTED.to_numpy(), "one side has no names"),
        (np.log2(TRUSTED + 1), "different kinds"),
        (TRUSTED.div(TRUSTED.sum(axis=1), axis=0) * 1e6, "different kinds"),
        (TRUSTED[:2], "at least 3"),
        (np.arange(14), "true or false"),
    ],
)
def test_a_reference_that_does_not_fit(reference, words):
    with pytest.raises(dodpy.InputError, match=words):
        dodpy.detect(NEW, reference=reference)


@pytest.mark.parametrize("form", [lambda v: {"g": v}, pd.Series, pd.DataFrame, list])
def test_labels_of_x_alone_are_never_lent_to_a_reference_of_its_size(form):
    new, trusted, labels = NEW[:8].to_numpy(), TRUSTED[:8].to_numpy(), np.array(["a", "b"] * 4)
    with pytest.raises(dodpy.InputError, match="cover the reference"):
        dodpy.detect(new, reference=trusted, groups=form(labels))
    both = dodpy.detect(new, reference=trusted, groups=form(np.r_[labels, labels[::-1]]))
    assert both.table["group"].tolist() == list(labels)


def test_genes_that_one_side_lacks_are_said():
    result = dodpy.detect(NEW, reference=TRUSTED[GENES[100:]])
    assert any("2,900 genes that both have" in note for note in result.notes)


def test_novelty_as_in_local_outlier_factor():
    model = dodpy.DOD(novelty=True).fit(TRUSTED)
    np.testing.assert_array_equal(model.predict(NEW), [1] * 4 + [-1] * 10)
    scores = model.score_samples(NEW)
    assert scores[4:].max() < model.offset_ < scores[:4].min()
    np.testing.assert_allclose(
        model.decision_function(NEW[:1]), scores[0] - model.offset_, rtol=1e-3
    )
    assert model.predict(NEW[:1] * 0) == -1
    assert not hasattr(model, "fit_predict")
    assert not hasattr(dodpy.DOD(), "predict")


@pytest.mark.parametrize("kind", ["whole", "view", "backed", "sparse"])
def test_novelty_keeps_its_own_copy_of_an_anndata(kind, tmp_path):
    trusted = anndata.AnnData(TRUSTED.astype(float)).copy()
    if kind == "sparse":
        trusted.X = sparse.csr_matrix(trusted.X)
    if kind == "backed":
        trusted.write_h5ad(tmp_path / "trusted.h5ad")
        trusted = anndata.read_h5ad(tmp_path / "trusted.h5ad", backed="r")
    model = dodpy.DOD(novelty=True).fit(trusted[1:] if kind == "view" else trusted)
    if kind == "backed":
        trusted.file.close()
    else:
        trusted.X *= 0
    np.testing.assert_array_equal(model.predict(anndata.AnnData(NEW)), [1] * 4 + [-1] * 10)


def test_novelty_takes_the_names_of_polars_frames():
    polars = pytest.importorskip("polars")
    model = dodpy.DOD(novelty=True).fit(polars.from_pandas(TRUSTED.reset_index()))
    assert model.result_.table.index.tolist() == TRUSTED.index.tolist()
    found = model.predict(polars.from_pandas(NEW[GENES[::-1]].reset_index()))
    np.testing.assert_array_equal(found, [1] * 4 + [-1] * 10)


def test_novelty_with_groups():
    model = dodpy.DOD(novelty=True).fit(TRUSTED.to_numpy(), groups=["a", "b"] * 8)
    found = model.predict(NEW.to_numpy(), groups=["a", "b"] * 7)
    np.testing.assert_array_equal(found, [1] * 4 + [-1] * 10)
    with pytest.raises(dodpy.InputError, match="both to fit and for the new"):
        model.predict(NEW.to_numpy())


def test_duplicates_among_the_new_samples():
    new = pd.concat([GOOD, GOOD[:1].rename(index={"good0": "copy"})])
    table = dodpy.detect(new, reference=TRUSTED).table
    assert table["partner"][table["cause"] == "duplicate"].to_dict() == {
        "good0": "copy",
        "copy": "good0",
    }


def test_genes_that_are_zero_everywhere_hide_no_foreign_ones():
    new = GOOD.copy()
    new.iloc[0, np.argsort(MEANS)[:10]] += 300
    new, trusted = (
        x.reindex(columns=[*GENES, *range(40_000)], fill_value=0) for x in (new, TRUSTED)
    )
    table = dodpy.detect(new, reference=trusted).table
    assert table["cause"][table["outlier"]].to_dict() == {"good0": "genes"}
