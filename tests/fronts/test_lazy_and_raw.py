"""Lazy AnnData objects, `use_raw` and polars give what the same values give in memory."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy._cli import main


@pytest.fixture
def adata():
    made = dodpy.datasets.example()
    made.var["gene_name"] = made.var_names.str.upper()
    made.var["chosen"] = np.arange(made.n_vars) % 4 > 0
    made.obsm["first"] = np.log1p(made.X[:, :300])
    return made


@pytest.fixture
def processed(adata):
    """As Scanpy leaves it: fewer genes in X, with other values, and the counts in raw."""
    made = adata[:, :50].copy()
    made.X = np.random.default_rng(0).normal(size=made.shape)
    made.raw = adata
    return made


@pytest.fixture(params=["h5ad", "zarr"])
def lazily(request, tmp_path):
    if not hasattr(anndata.experimental, "read_lazy"):
        pytest.skip("read_lazy needs anndata 0.12")

    def reopen(adata, **options):
        path = tmp_path / f"data.{request.param}"
        getattr(adata.copy(), f"write_{request.param}")(path)
        return anndata.experimental.read_lazy(path, **options)

    return reopen


@pytest.fixture
def pl():
    return pytest.importorskip("polars")


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found.table, expected.table, rtol=1e-3, check_index_type=False)
    assert expected.outliers
    genes = [result.explain(expected.outliers[0]).index.tolist() for result in (found, expected)]
    assert genes[0] == genes[1]


def annotated(adata, **options):
    dodpy.tl.dod(adata, **options)
    return dodpy.tl.result(adata)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
def test_detect_takes_a_lazy_anndata(adata, lazily, form):
    adata.X = form(adata.X)
    found, expected = (
        dodpy.detect(x, design="~ batch + condition") for x in (lazily(adata), adata)
    )
    assert_same(found, expected)
    assert found.explain("control_09")["gene_name"].str.startswith("GENE").all()


@pytest.mark.filterwarnings("ignore:Did not read zarr")
@pytest.mark.parametrize("names_loaded", [True, False])
@pytest.mark.parametrize("options", [{"mask_var": "chosen"}, {"use_rep": "first"}], ids=str)
def test_a_lazy_anndata_is_annotated(adata, lazily, options, names_loaded):
    lazy = lazily(adata, load_annotation_index=names_loaded)
    found, expected = (annotated(x, groupby="condition", **options) for x in (lazy, adata))
    assert_same(found, expected)
    obs = lazy.obs.to_memory()
    assert obs["dod_verdict"].tolist() == adata.obs["dod_verdict"].tolist()
    assert obs["dod_outlier"].tolist() == adata.obs["dod_outlier"].tolist()


def test_lazy_cells_are_summed(adata, lazily):
    cells = adata[np.repeat(np.arange(adata.n_obs), 2)].copy()
    cells.obs["donor"] = cells.obs_names
    cells.obs_names = [f"cell{i}" for i in range(cells.n_obs)]
    half = np.random.default_rng(0).binomial(adata.X, 0.5)
    cells.X = sparse.csr_matrix(np.stack([half, adata.X - half], axis=1).reshape(cells.shape))
    options = {"groupby": "condition", "sample_key": "donor", "min_cells": 2}
    assert_same(annotated(lazily(cells), **options), annotated(cells, **options))


def test_a_lazy_view_is_annotated_as_a_copy(adata, lazily):
    view = lazily(adata)[1:]
    with pytest.raises(ValueError, match="copy=True"):
        dodpy.tl.dod(view, groupby="condition")
    copy = dodpy.tl.dod(view, groupby="condition", copy=True)
    assert isinstance(copy.X, np.ndarray)
    assert_same(dodpy.tl.result(copy), dodpy.detect(adata[1:], groups="condition"))


def test_raw_is_used_only_when_asked_for(adata, processed):
    expected = dodpy.detect(adata, groups="condition")
    assert_same(dodpy.detect(processed, groups="condition", use_raw=True), expected)
    found = annotated(processed, groupby="condition", use_raw=True)
    assert_same(found, expected)
    assert found.params["use_raw"] is True
    assert "Took the values from .raw, of 4,000 genes." in found.notes
    for unasked in ({}, {"use_raw": None}):
        assert annotated(processed, **unasked).params["n_genes"] == 50


def test_a_mask_refers_to_the_genes_of_raw(adata, processed):
    options = {"groupby": "condition", "mask_var": "chosen"}
    assert_same(annotated(processed, use_raw=True, **options), annotated(adata, **options))


def test_a_reference_gives_the_same_slot(adata, processed):
    processed.layers["counts"] = adata.X[:, :50]
    new = adata.obs["fault"].ne("none").to_numpy()
    for slot, plain in ({"use_raw": True}, adata), ({"layer": "counts"}, adata[:, :50]):
        expected = dodpy.detect(plain[new], groups="condition", reference=plain[~new])
        options = {"reference": processed[~new], **slot}
        assert_same(dodpy.detect(processed[new], groups="condition", **options), expected)
        assert_same(annotated(processed[new].copy(), groupby="condition", **options), expected)


def test_the_shell_has_a_switch_for_raw(adata, processed, tmp_path):
    path, out = tmp_path / "data.h5ad", tmp_path / "qc.tsv"
    processed.write_h5ad(path)
    assert main(["detect", "--use-raw", str(path), "--group", "condition", "-o", str(out)]) == 0
    expected = dodpy.detect(adata, groups="condition").table["score"]
    np.testing.assert_allclose(pd.read_csv(out, sep="\t")["score"], expected, rtol=1e-3, atol=1e-6)


def test_raw_is_refused_where_it_has_no_meaning(adata, processed):
    for data, options, message in [
        (adata, {}, "has no .raw"),
        (adata.X, {}, "needs an AnnData"),
        (processed, {"layer": "counts"}, "has no layers"),
        (processed, {"use_raw": "no"}, "True or False"),
    ]:
        with pytest.raises(ValueError, match=message):
            dodpy.detect(data, **{"use_raw": True} | options)
    with pytest.raises(ValueError, match="use_rep has no genes"):
        dodpy.tl.dod(processed, use_raw=True, use_rep="first")


def test_a_polars_frame_keeps_its_names(adata, pl):
    frame = pl.from_pandas(adata.to_df().reset_index(names="id"))
    sheet = pl.from_pandas(adata.obs.reset_index(names="id"))
    del adata.var["gene_name"]
    expected = dodpy.detect(adata, groups="condition", covariates="batch")
    for data, covariates in [
        (frame, sheet["batch"]),
        (frame.lazy(), [sheet["batch"]]),
        (frame.with_columns(pl.col("id").cast(pl.Categorical)), sheet.select("batch")),
        (frame, sheet.select("id", "batch").reverse()),
    ]:
        found = dodpy.detect(data, groups=sheet["condition"], covariates=covariates)
        assert_same(found, expected)
        assert (found.params["groups"], found.params["covariates"]) == (["condition"], ["batch"])
    assert dodpy.detect(frame.drop("id"), groups=sheet["condition"]).outliers == [3, 8, 18]


def test_a_polars_null_is_missing(adata, pl):
    values, groups = adata.to_df().astype(float), adata.obs["condition"].astype(object)
    values.iloc[0, :40], groups.iloc[1] = np.nan, None
    frame = pl.from_pandas(values.astype("Int64").reset_index(names="id"))
    found = dodpy.detect(frame, groups=pl.Series(groups.tolist()))
    assert_same(found, dodpy.detect(values, groups=groups))
    assert found.table["verdict"].iloc[1] == "untested"


def test_a_polars_reference_is_a_frame_or_a_mask(adata, pl):
    values = adata.to_df().iloc[:12]
    frame, new = pl.from_pandas(values.reset_index(names="id")), np.isin(range(12), [0, 8])
    expected = dodpy.detect(values[new], reference=values[~new])
    assert_same(dodpy.detect(frame.filter(new), reference=frame.filter(~new)), expected)
    assert dodpy.detect(frame, reference=pl.Series(~new)).outliers == expected.outliers


def test_a_polars_frame_needs_one_name_for_each_sample(pl):
    frame = pl.DataFrame({"id": ["a", "b", "c"], "g1": [1, 2, 3], "g2": [3, 1, 2]})
    for changed, message in [
        ({"tissue": pl.lit("liver")}, "id, tissue"),
        ({"id": pl.Series(["a", None, "c"])}, "lacks 1"),
        ({"id": pl.Series(["a", "a", "c"])}, "must be unique"),
    ]:
        with pytest.raises(ValueError, match=message):
            dodpy.detect(frame.with_columns(**changed))


def test_the_matrix_without_outliers_holds_the_raw_values_that_were_tested(tmp_path):
    from dodpy._cli import main

    adata = dodpy.datasets.example()
    counts, adata.raw = adata.to_df(), adata.copy()
    adata = adata[:, :100].copy()
    adata.write_h5ad(tmp_path / "a.h5ad")
    arguments = ["--group", "condition", "--use-raw", "--without-outliers", str(tmp_path / "k.tsv")]
    assert main(["detect", str(tmp_path / "a.h5ad"), *arguments]) == 0
    kept = dodpy.read(tmp_path / "k.tsv").to_df()
    assert kept.shape == (21, 4000)
    np.testing.assert_array_equal(kept, counts.loc[kept.index])
