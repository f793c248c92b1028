"""Ways in which a wrong answer could once be given without a word."""

import inspect
import warnings

import anndata
import numpy as np
import pandas as pd
import pytest
from sklearn.utils import shuffle

import dodpy
from dodpy._options import OPTIONS
from dodpy.bench.scenarios import cells
from dodpy.datasets import example


@pytest.mark.parametrize("container", [np.asarray, pd.DataFrame, anndata.AnnData])
def test_data_without_names_goes_by_position(container):
    a = example()
    x, y = shuffle(a.X, a.obs["condition"].reset_index(drop=True), random_state=0)
    with pytest.warns(dodpy.DodpyWarning, match="in the order given"):
        result = dodpy.detect(
            container(x), groups=y, covariates=pd.DataFrame({"b": y.index % 2}, y.index)
        )
    assert result.table["group"].tolist() == y.tolist()
    with pytest.raises(dodpy.InputError, match="one value for each"):
        dodpy.detect(container(x), groups=y[:20])


def test_nothing_done_to_the_table_changes_the_result():
    result = dodpy.detect(example(), groups="condition")
    before = result.explain("control_09"), result.outliers, repr(result)
    result.table.sort_values("score", inplace=True)
    result.table.drop(index="control_01", inplace=True)
    result.table["outlier"] = False
    pd.testing.assert_frame_equal(result.explain("control_09"), before[0])
    assert (result.outliers, repr(result)) == before[1:]


def test_nor_does_sorting_the_stored_table():
    adata = example()
    dodpy.tl.dod(adata, groupby="condition")
    before = dodpy.tl.result(adata).explain("control_09")
    adata.uns["dod"]["table"].sort_values("score", inplace=True)
    pd.testing.assert_frame_equal(dodpy.tl.result(adata).explain("control_09"), before)
    adata.uns["dod"]["table"] = adata.uns["dod"]["table"][1:]
    with pytest.raises(dodpy.InputError, match="dropped from the stored table"):
        dodpy.tl.result(adata)


def test_every_finding_survives_a_file(tmp_path):
    adata = example(every_fault=True)
    dodpy.tl.dod(adata, groupby="condition", check="batch")
    adata.write_h5ad(tmp_path / "a.h5ad")
    before, after = (dodpy.tl.result(a) for a in (adata, anndata.read_h5ad(tmp_path / "a.h5ad")))
    assert (after.params, after._notes) == (before.params, before._notes)
    assert after.table["cause"].tolist() == adata.obs["dod_cause"].tolist()
    assert before._diagnostics.contrasts
    for old, new in zip(before._diagnostics.contrasts, after._diagnostics.contrasts, strict=True):
        np.testing.assert_equal(vars(new), vars(old))


@pytest.mark.parametrize("scatter", ["auto", 0])
def test_a_cell_type_that_cannot_be_tested_takes_none_of_alpha(scatter):
    adata = cells([150] * 8, np.random.default_rng(0), outlier=True)
    adata.obs["cell_type"] = adata.obs["cell_type"].astype(str)
    wider = anndata.concat([adata, adata[:12]], index_unique="-")
    wider.obs.iloc[-12:, wider.obs.columns.get_loc("cell_type")] = "rare"
    for data in adata, wider:
        dodpy.tl.dod(data, sample_key="donor", cell_type_key="cell_type", scatter=scatter)
    plain, other = dodpy.tl.result(adata), dodpy.tl.result(wider)
    assert other.threshold == plain.threshold
    found = [result.table.loc["d0 / type0", "pvalue"] for result in (plain, other)]
    assert found[1] == pytest.approx(found[0], rel=0.1)
    assert any("Of 4 cell types, each of the 3" in note for note in other.notes)


def test_a_list_as_sample_key():
    adata = cells([200] * 5, np.random.default_rng(0))
    adata.obs["day"] = np.arange(adata.n_obs) % 2
    keys = {"sample_key": ["donor", "day"], "cell_type_key": "cell_type"}
    dodpy.tl.dod(adata, groupby="day", covariates="donor", **keys)
    result = dodpy.tl.result(adata)
    row = result.table.loc["d3 / 1 / type2"]
    assert (row["sample_id"], row["cell_type"], row["group"]) == ("d3 / 1", "type2", "1")
    assert row["n_cells"] == len(adata.obs.query("donor == 'd3' & day == 1 & cell_type == 'type2'"))
    assert result.params["sample_key"] == ["donor", "day"]


def test_normalised_cells_are_not_summed_as_counts():
    adata = cells([100] * 6, np.random.default_rng(0))
    adata.X = adata.X.multiply(1e4 / adata.X.sum(axis=1)).tocsr()
    dodpy.tl.dod(adata, sample_key="donor")
    result = dodpy.tl.result(adata)
    assert result.params["transform"] == "log"
    assert any("averaged, not summed" in note for note in result.notes)


def test_explain_on_a_closed_file(tmp_path):
    anndata.AnnData(np.random.default_rng(0).normal(size=(10, 100_001))).write_h5ad(
        tmp_path / "a.h5ad"
    )
    backed = anndata.read_h5ad(tmp_path / "a.h5ad", backed="r")
    result = dodpy.detect(backed)
    backed.file.close()
    with pytest.raises(dodpy.InputError, match="file was closed"):
        result.explain("0")


def test_every_option_reaches_every_python_front():
    assert list(inspect.signature(dodpy.detect).parameters)[1:] == list(OPTIONS)
    assert all(
        f"\n    {name}\n" in dodpy.detect.__doc__ or f"\n{name}\n" in dodpy.detect.__doc__
        for name in OPTIONS
    )
    taken = {*dodpy.DOD().get_params(), *inspect.signature(dodpy.DOD.fit).parameters}
    assert {option.parameter or name for name, option in OPTIONS.items()} <= taken
    with pytest.raises(TypeError, match="'aplha'"):
        dodpy.detect(example(), aplha=0.1)


@pytest.mark.parametrize(
    ("formula", "groups", "covariates"),
    [
        ("~ batch + condition", ["condition"], ["batch"]),
        ("~0+condition", ["condition"], []),
        ("~ age + `batch`*condition - 1", ["batch", "condition"], ["age"]),
        ("~ batch + condition + batch:condition", ["batch", "condition"], []),
        ("~ condition + age", [], ["condition", "age"]),
        ("~ 1", [], []),
    ],
)
def test_a_formula_gives_groups_and_covariates(formula, groups, covariates):
    adata = example()
    adata.obs["age"] = np.linspace(20, 70, 24) % 17
    with warnings.catch_warnings():
        warnings.simplefilter("error", dodpy.DodpyWarning)
        result = dodpy.detect(adata, design=formula)
    expected = dodpy.detect(adata, groups=groups, covariates=covariates)
    pd.testing.assert_frame_equal(result.table, expected.table)


def test_a_formula_that_cannot_be_used_in_full():
    with pytest.warns(dodpy.DodpyWarning, match=r"ns\(age, 3\) was left out"):
        assert dodpy.detect(example(), design="~ ns(age, 3) + condition").params["groups"]
    for options, words in [
        ({"design": "~ conditon"}, "no column 'conditon'"),
        ({"design": "y ~ batch"}, "nothing before"),
        ({"design": "~ batch", "groups": "condition"}, "one or the other"),
    ]:
        with pytest.raises(dodpy.InputError, match=words):
            dodpy.detect(example(), **options)
