from pathlib import Path

import anndata
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy._analysis.pseudobulk import assign
from dodpy._cli import main
from dodpy._prepare import cells as pseudobulk
from dodpy._prepare.matrix import as_matrix
from dodpy._utils.parallel import Workers
from dodpy.bench.scenarios import cells
from dodpy.datasets import example

PLANTED = ["control_04", "control_09", "treated_07"]
COLUMNS = ["dod_score", "dod_pvalue", "dod_outlier", "dod_verdict"]


def flagged(adata, key="dod"):
    return list(adata.obs_names[adata.obs[f"{key}_outlier"]])


@pytest.fixture
def atlas():
    adata = cells([150] * 9 + [4], np.random.default_rng(0), outlier=True)
    # The planted change is near the limit of detection in a whole donor, so it is made plain.
    values = adata.X.toarray()
    values[(adata.obs["donor"] == "d0") & (adata.obs["cell_type"] == "type0"), :50] *= 4
    adata.X = sparse.csr_matrix(values)
    return adata


def test_tl_writes_what_detect_finds():
    adata = example()
    assert dodpy.tl.dod(adata, groupby="condition") is None
    table = dodpy.detect(example(), groups="condition").table
    for column in COLUMNS:
        assert list(adata.obs[column]) == list(table[column.removeprefix("dod_")])
    assert adata.uns["dod"]["format_version"] == 3
    np.testing.assert_array_equal(adata.X, example().X)


def test_the_stored_result_has_its_impact():
    adata = example()
    dodpy.tl.dod(adata, groupby="condition")
    expected = dodpy.detect(example(), groups="condition").impact()
    pd.testing.assert_frame_equal(dodpy.tl.result(adata).impact(), expected)


def test_copy_key_and_views():
    adata = example()
    annotated = dodpy.tl.dod(adata, groupby="condition", key_added="qc", copy=True, alpha=0.005)
    assert flagged(annotated, "qc") == PLANTED
    view = adata[adata.obs["condition"] == "treated"]
    with pytest.warns(anndata.ImplicitModificationWarning):
        dodpy.tl.dod(view, alpha=0.005)
    assert flagged(view) == ["treated_07"]
    assert list(adata.obs) == list(example().obs)
    assert set(adata.uns) == set(example().uns)


def test_in_a_scanpy_workflow():
    import scanpy as sc

    adata = example()
    adata.X = sparse.csr_matrix(adata.X, dtype=np.float32)
    adata.layers["counts"] = adata.X.copy()
    sc.pp.normalize_total(adata)
    sc.pp.log1p(adata)
    sc.pp.highly_variable_genes(adata, n_top_genes=1000)
    sc.pp.pca(adata, n_comps=10)
    dodpy.tl.dod(adata, groupby="condition", layer="counts", alpha=0.005)
    assert flagged(adata) == PLANTED
    for options, values in [
        ({"use_rep": "X_pca"}, adata.obsm["X_pca"]),
        ({"mask_var": "highly_variable"}, adata[:, adata.var["highly_variable"]].X),
    ]:
        dodpy.tl.dod(adata, groupby="condition", key_added="other", **options)
        expected = dodpy.detect(values, groups=list(adata.obs["condition"]), transform="none")
        np.testing.assert_allclose(adata.obs["other_score"], expected.table["score"], rtol=1e-6)
    assert sc.pl.pca(adata, color="dod_verdict", show=False).get_title() == "dod_verdict"


@pytest.mark.parametrize("store", ["h5ad", "zarr"])
@pytest.mark.parametrize(
    "options", [{"method": "dod1"}, {"groupby": "condition", "cell_type_key": "cell_type"}]
)
def test_slots_survive_a_round_trip(atlas, store, options, tmp_path):
    dodpy.tl.dod(atlas, sample_key="donor", **options)
    before = dodpy.tl.result(atlas)
    getattr(atlas, f"write_{store}")(tmp_path / f"a.{store}")
    again = getattr(anndata, f"read_{store}")(tmp_path / f"a.{store}")
    after = dodpy.tl.result(again)
    pd.testing.assert_frame_equal(again.obs[COLUMNS], atlas.obs[COLUMNS])
    pd.testing.assert_frame_equal(after.table, before.table)
    pd.testing.assert_frame_equal(*(r.explain(r.table.index[0]) for r in (after, before)))
    assert (after.params, after.notes) == (before.params, before.notes)


def test_a_newer_format_is_refused():
    adata = dodpy.tl.dod(example(), method="dod1", copy=True)
    adata.uns["dod"]["format_version"] = 99
    with pytest.raises(ValueError, match="Upgrade"):
        dodpy.tl.result(adata)
    with pytest.raises(ValueError, match="Run dodpy.tl.dod"):
        dodpy.tl.result(example())


@pytest.mark.parametrize(
    "kind", ["dense", "csr", "csc", "dask", "dask csr", "backed csr", "backed"]
)
def test_cells_are_summed_in_any_container(atlas, kind, tmp_path, monkeypatch):
    monkeypatch.setattr(pseudobulk, "_CHUNK_ENTRIES", 20_000)
    values = dense = atlas.X.toarray()
    if kind.startswith("dask"):
        values = da.from_array(values, (200, 300))
        values = values.map_blocks(sparse.csr_matrix) if kind == "dask csr" else values
    elif kind[-3:] in ("csr", "csc"):
        values = atlas.X.asformat(kind[-3:])
    if kind.startswith("backed"):
        anndata.AnnData(values).write_h5ad(tmp_path / "a.h5ad")
        values = anndata.read_h5ad(tmp_path / "a.h5ad", backed="r")
    codes = np.random.default_rng(0).integers(-1, 5, atlas.n_obs)
    codes[:400] = -1
    halves, sizes = pseudobulk.half_sums(as_matrix(values), codes, Workers())
    np.testing.assert_array_equal(halves.sum(axis=0), [dense[codes == k].sum(0) for k in range(5)])
    np.testing.assert_array_equal(sizes.sum(axis=0), np.bincount(codes[codes >= 0]))


def test_cells_get_their_samples_verdict(atlas):
    atlas.obs.loc[atlas.obs_names[:3], "donor"] = np.nan
    dodpy.tl.dod(atlas, sample_key="donor", groupby="condition")
    table = atlas.uns["dod"]["table"]
    assert list(table.index[table["outlier"]]) == ["d0"]
    assert table.loc["d9", "verdict"] == "untested"
    assert table["n_cells"].to_dict() == atlas.obs["donor"].value_counts().to_dict()
    expected = atlas.obs["donor"].astype(object).map(table["verdict"]).fillna("untested")
    assert list(atlas.obs["dod_verdict"]) == list(expected)


def test_within_cell_types_only_the_affected_one_is_flagged(atlas):
    rare = np.where(np.arange(atlas.n_obs) < 5, "rare", atlas.obs["cell_type"])
    atlas.obs["cell_type"] = rare
    dodpy.tl.dod(atlas, sample_key="donor", cell_type_key="cell_type")
    hit = (atlas.obs["donor"] == "d0") & (atlas.obs["cell_type"] == "type0")
    assert list(atlas.obs["dod_outlier"]) == list(hit)
    assert (atlas.obs["dod_verdict"][:5] == "untested").all()
    assert dodpy.tl.result(atlas).explain("d0 / type0").index.str[1:].astype(int).max() < 100


@pytest.mark.parametrize("logged", [False, True])
def test_few_cells_alone_make_no_outlier(logged):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(12):
        adata = cells([12, 30, 60] + [250] * 9, rng)
        adata.X = adata.X.log1p() if logged else adata.X
        dodpy.tl.dod(adata, sample_key="donor", n_rotations=99)
        alarms += adata.obs["dod_outlier"].any()
    assert alarms <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groupby": "tissue"}, "no column 'tissue'"),
        ({"sample_key": "donor", "groupby": "cell_type"}, "one value in each sample"),
        ({"cell_type_key": "cell_type"}, "needs sample_key"),
        ({"sample_key": "donor", "cell_type_key": "cell_type", "method": "dod3"}, "within cell"),
        ({"sample_key": "donor", "min_cells": 1000}, "fewer than 1000 cells"),
        ({"sample_key": "donor", "transform": "rank"}, "with sample_key"),
        ({"layer": "raw"}, "No layer"),
        ({"use_rep": "X_pca"}, "No obsm"),
        ({"mask_var": [True]}, "booleans"),
        ({"groups": "condition"}, "groupby"),
        ({"key_added": "a/b"}, "slash"),
    ],
)
def test_an_error_leaves_nothing_behind(atlas, options, message):
    with pytest.raises(ValueError, match=message):
        dodpy.tl.dod(atlas, **options)
    assert not atlas.uns
    assert list(atlas.obs) == ["donor", "condition", "cell_type"]


def test_a_cell_type_without_reads_does_not_stop_the_others(atlas):
    atlas.X = sparse.csr_matrix(atlas.X.multiply((atlas.obs[["cell_type"]] != "type2").to_numpy()))
    dodpy.tl.dod(atlas, sample_key="donor", cell_type_key="cell_type")
    assert (atlas.obs["dod_verdict"][atlas.obs["cell_type"] == "type2"] == "untested").all()
    assert dodpy.tl.result(atlas).outliers == ["d0 / type0"]


def test_format_1_still_opens():
    """The file holds tl.dod's slots as format 1 wrote them. Never write it again."""
    adata = anndata.read_h5ad(Path(__file__).with_name("format-1.h5ad"))
    result = dodpy.tl.result(adata)
    assert result.outliers == flagged(adata) == ["s3"]
    assert result.params["groups"] == ["condition"]
    assert result.explain("s3").index[0] == "g7"
    assert dodpy.pl.pca(adata).collections


def test_format_2_still_opens():
    """Likewise for format 2, with a swapped pair and a noisy sample."""
    adata = anndata.read_h5ad(Path(__file__).with_name("format-2.h5ad"))
    result = dodpy.tl.result(adata)
    assert result.outliers == flagged(adata) == ["s1", "s3", "s8"]
    assert result.table.loc["s1", ["cause", "partner"]].tolist() == ["label", "s8"]
    assert result.explain("s3").index[0] == "g7"
    assert dodpy.pl.finding(adata, "s1").collections


def test_the_command_line_takes_repeated_barcodes(atlas, tmp_path, capsys):
    atlas.obs.index = [f"barcode{i % 50}" for i in range(atlas.n_obs)]
    atlas.write_h5ad(tmp_path / "a.h5ad")
    assert (
        main(["detect", str(tmp_path / "a.h5ad"), "--sample-key", "donor", "--fail-on-outlier"])
        == 1
    )
    assert main(["detect", str(tmp_path / "a.h5ad")]) == 2
    assert "must be unique" in capsys.readouterr().err


@pytest.mark.parametrize("form", [lambda adata: adata, lambda adata: adata.obsm["X_rep"]])
def test_use_rep_reaches_the_reference(form):
    adata = example()
    adata.obsm["X_rep"], sound = np.log1p(adata.X[:, :300]), adata.obs["fault"] == "none"
    new, old = adata[~sound].copy(), adata[sound].copy()
    dodpy.tl.dod(new, use_rep="X_rep", reference=form(old))
    expected = dodpy.detect(new.obsm["X_rep"], reference=old.obsm["X_rep"], transform="none")
    np.testing.assert_allclose(new.obs["dod_score"], expected.table["score"])
    with pytest.raises(dodpy.InputError, match=r"In the reference: No obsm\['X_rep'\]"):
        dodpy.tl.dod(new, use_rep="X_rep", reference=example())


def test_pseudobulk_samples_keep_the_columns_that_are_constant_in_each(atlas):
    atlas.obs["site"] = np.where(atlas.obs["donor"].isin(["d1", "d2"]), "north", "south")
    matrix = as_matrix(atlas)
    sheet = assign(matrix, "donor", None).sheet(matrix)
    assert list(sheet) == ["donor", "condition", "site"]
    assert sheet.query("site == 'north'").index.sort_values().tolist() == ["d1", "d2"]


def test_gene_sets_and_sex_reach_scanpy_and_the_estimator():
    rng = np.random.default_rng(0)
    genes = ["XIST", "RPS4Y1", "DDX3Y", "KDM5D", *(f"g{j}" for j in range(1500))]
    means = np.tile(rng.lognormal(6, 1, len(genes)), (16, 1))
    means[:, :4] = np.tile([[900, 0, 0, 0], [0, 400, 400, 400]], (8, 1))
    means[:, 4:24] = 1
    means[0, 4:24] = 2000
    counts = rng.poisson(means * rng.lognormal(0, 0.2, means.shape))
    adata = anndata.AnnData(pd.DataFrame(counts, [f"s{i}" for i in range(16)], genes))
    sets = {"feeder cells": genes[4:24]}
    dodpy.tl.dod(adata, gene_sets=sets)
    assert adata.obs["dod_signature"].tolist() == ["feeder cells"] + [""] * 15
    assert adata.obs["dod_sex"].tolist() == ["female", "male"] * 8
    fitted = dodpy.DOD(gene_sets=sets).fit(adata)
    assert fitted.result_.table["signature"].tolist() == adata.obs["dod_signature"].tolist()
    # A later run that finds no sex leaves no stale column behind.
    dodpy.tl.dod(adata, gene_sets=None)
    assert "dod_sex" not in adata.obs
