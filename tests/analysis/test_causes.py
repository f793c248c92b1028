"""Each kind of fault gets its cause, its reason and its genes."""

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy.bench.scenarios import cells, counts
from dodpy.datasets import example

CAUSES = {"label swap": "label", "contamination": "genes", "degradation": "distance"}
CAUSES |= {"shallow": "depth", "none": ""}


@pytest.fixture(scope="module")
def faulty():
    adata = example(every_fault=True)
    return adata, dodpy.detect(adata, groups="condition")


def people(n=24, seed=0):
    """Two conditions, and a sex that only five genes show."""
    rng = np.random.default_rng(seed)
    obs = pd.DataFrame({"group": np.repeat(["a", "b"], n // 2), "sex": ["f", "m"] * (n // 2)})
    x = rng.normal(size=(n, 2000)) + np.outer(obs["group"] == "b", rng.normal(size=2000))
    x[:, :5] += np.outer(obs["sex"] == "f", [12, -12, -10, -10, -9])
    return anndata.AnnData(x, obs=obs.set_axis([f"s{i}" for i in range(n)]))


def test_every_fault_gets_its_cause(faulty):
    adata, result = faulty
    table = result.table
    assert table["cause"].tolist() == [CAUSES.get(fault, fault) for fault in adata.obs["fault"]]
    assert ((table["reason"] == "") == (table["verdict"] == "ok")).all()
    assert table["partner"][lambda names: names != ""].to_dict() == {
        "control_04": "treated_05",
        "treated_05": "control_04",
        "treated_09": "treated_10",
        "treated_10": "treated_09",
    }
    assert table.loc["control_06", "share"] == pytest.approx(0.35, abs=0.08)
    assert set(table["verdict"][table["cause"].isin(["duplicate", "depth"])]) == {"suspect"}


@pytest.mark.parametrize("options", [{}, {"scatter": 0}, {"alpha": 0.4}, {"block_size": 20}])
def test_the_score_ranks_the_verdicts_and_meets_the_lines(faulty, options):
    result = dodpy.detect(faulty[0], groups="condition", **options)
    table = result.table.dropna(subset="score")
    lines = [-np.inf, result.params["suspect_threshold"], result.threshold, np.inf]
    bands = pd.cut(table["score"], lines, right=False, labels=["ok", "suspect", "outlier"])
    assert bands.tolist() == table["verdict"].tolist()
    assert table["score"][table["cause"] != "label"].is_unique


def test_weights_have_geometric_mean_one_and_fall_with_noise(faulty):
    weights = faulty[1].table["weight"].dropna()
    assert np.log(weights).mean() == pytest.approx(0, abs=1e-6)
    assert weights["treated_07"] < 0.7 * weights.median()


def test_explain_leads_with_the_foreign_genes():
    x = counts(np.random.default_rng(0)).values
    silent = np.argsort(x.sum(axis=0))[100:130]
    x[3, silent] += 300
    result = dodpy.detect(x)
    assert result.table["cause"][result.outliers].to_dict() == {3: "genes"}
    assert set(result.explain(3).index) <= set(silent)


def test_a_checked_label_needs_no_gene_names():
    adata = people()
    assert not dodpy.detect(adata, groups="group", check="sex").outliers
    adata.obs.loc[["s0", "s13"], "sex"] = ["m", "f"]
    assert not dodpy.detect(adata, groups="group").outliers
    result = dodpy.detect(adata, groups="group", check="sex")
    assert result.outliers == ["s0", "s13"]
    assert result.table.loc["s0", "reason"] == (
        "labelled sex m, but resembles f; likely swapped with s13"
    )
    assert set(result.explain("s0", n_genes=5).index) == set("01234")


def test_levels_that_do_not_differ_stay_silent():
    for seed in range(10):
        labels = np.random.default_rng(seed).permutation(24) % 3
        table = dodpy.detect(people(seed=seed)[:, 5:], groups="group", check=labels).table
        assert not table["cause"].isin(["label", "mixture"]).any()


# Between pairs, it could as well be the other two.
@pytest.mark.parametrize(
    ("each", "verdicts"), [(2, ["suspect"] * 4), (3, ["outlier"] * 2), (4, ["outlier"] * 2)]
)
def test_a_swap_among_many_donors(each, verdicts):
    rng, donors = np.random.default_rng(0), np.repeat(np.arange(12), each)
    x = rng.normal(size=(len(donors), 1000)) + rng.normal(0, 1.5, (12, 1000))[donors]
    donors[[0, -1]] = donors[[-1, 0]]
    table = dodpy.detect(x, check=donors.astype(str)).table
    found = table[table["cause"] == "label"]
    assert (found["resembles"][0], found["partner"][0]) == ("0", str(len(donors) - 1))
    assert found["verdict"].tolist() == verdicts


def test_a_swap_between_pairs_is_named_as_far_as_the_data_tell(data_dir):
    folder = data_dir / "studies/lactation_swap"
    adata = dodpy.read(folder / "matrix.tsv.gz", samples=folder / "samples.tsv")
    first, second = adata.obs_names[adata.obs["bad"] == 1]
    result = dodpy.detect(adata, groups="group")
    assert (len(result.suspects), result.outliers) == (4, [])
    assert result.table.loc[first, "partner"] == second
    # Given as two columns, the other stages tell which cell type each sample is.
    result = dodpy.detect(adata, groups=adata.obs["group"].str.split(".", expand=True))
    assert (result.outliers, result.suspects) == ([first, second], [])


def test_a_noisy_sample_in_a_pair_puts_no_label_on_its_mate():
    x = np.random.default_rng(0).normal(size=(12, 500))
    x[0] *= 4
    result = dodpy.detect(x, groups=list("aabbccddeeff"))
    assert result.table["cause"][result.suspects].to_dict() == {0: "distance", 1: "distance"}
    assert result.table["distance_ratio"][0] == pytest.approx(np.sqrt(17 / 2), rel=0.1)


@pytest.mark.parametrize("sizes", [(2, 9), (3, 12), (2, 2)])
def test_a_small_level_is_not_drawn_into_a_large_one_like_it(sizes):
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], sizes)
    for _ in range(5):
        table = dodpy.detect(rng.normal(size=(len(groups), 800)), groups=groups).table
        assert not table["cause"].isin(["label", "mixture"]).any()


def test_technical_replicates_get_one_note():
    rng = np.random.default_rng(0)
    libraries = np.repeat(rng.gamma(10, rng.lognormal(2, 1.5, 3000), (8, 3000)), 3, axis=0)
    result = dodpy.detect(rng.poisson(libraries), groups=np.arange(24) // 12)
    assert not result.outliers
    assert "duplicate" not in result.table["cause"].tolist()
    assert sum("technical replicates" in note for note in result.notes) == 1


def test_a_duplicate_does_not_make_the_third_of_a_triplicate_an_outlier():
    x = np.random.default_rng(0).normal(size=(9, 2000))
    x[1] = x[0] + np.random.default_rng(1).normal(0, 0.05, 2000)
    result = dodpy.detect(x, groups=np.arange(9) // 3)
    assert (result.outliers, result.suspects) == ([], [0, 1])


@pytest.mark.parametrize("dead", [8, 10])
def test_dead_libraries_as_the_majority(dead):
    x = example().X[12:].copy()
    x[:dead] = np.random.default_rng(0).binomial(x[:dead], 300 / x[:dead].sum(1, keepdims=True))
    table = dodpy.detect(x).table
    assert table["cause"][table["outlier"]].to_dict() == dict.fromkeys(range(dead), "depth")


def test_cells_of_another_type():
    adata = cells([300] * 5, np.random.default_rng(0))
    own = (adata.obs["donor"] == "d2").to_numpy()
    types = adata.obs["cell_type"].to_numpy(object)
    types[own & (types == "type0")] = None
    types[np.flatnonzero(own & (types == "type1"))[::2]] = "type0"
    adata.obs["cell_type"] = types
    dodpy.tl.dod(adata, sample_key="donor", cell_type_key="cell_type")
    table = dodpy.tl.result(adata).table
    assert table["resembles"][table["outlier"]].to_dict() == {"d2 / type0": "type1"}


def test_logged_values_beside_their_counts():
    adata = example()
    adata.layers["counts"], adata.X = adata.X, np.log1p(adata.X)
    assert any("layer='counts'" in note for note in dodpy.detect(adata).notes)
    assert not any("layer=" in note for note in dodpy.detect(adata, layer="counts").notes)


def test_foreign_genes_are_not_hidden_by_a_mixture():
    adata = example(every_fault=True)
    row, silent = adata.obs_names.get_loc("control_06"), np.argsort(adata.X.sum(axis=0))[200:208]
    adata.X[row, silent] += 1000
    result = dodpy.detect(adata, groups="condition")
    found = result.findings.query("sample == 'control_06'")
    assert (found["cause"].iloc[0], found["verdict"].iloc[0]) == ("genes", "outlier")
    assert "mixture" in found["cause"].tolist()
    assert set(result.explain("control_06").index) >= set(adata.var_names[silent])


def test_a_paired_design_names_the_faulty_sample_and_spares_its_partner():
    rng, donors = np.random.default_rng(0), np.tile(np.arange(8), 2)
    x = rng.normal(size=(16, 1000)) + rng.normal(size=(8, 1000))[donors]
    x[0] = rng.normal(0, 6, 1000)
    result = dodpy.detect(x, groups=np.arange(16) // 8, covariates=donors.astype(str))
    assert (result.outliers, result.suspects) == ([0], [])


@pytest.mark.parametrize(("sparse", "outliers"), [([8, 9, 10, 11], []), ([10, 11], [10, 11])])
def test_gaps_are_judged_within_a_group(sparse, outliers):
    rng = np.random.default_rng(0)
    x = rng.normal(20, 2, 2000) + rng.normal(0, 0.3, (12, 2000))
    x[sparse, :1200] = np.nan
    result = dodpy.detect(x, groups=np.repeat(["a", "b", "IgG"], 4))
    assert (result.outliers, result.suspects) == (outliers, [])
    assert any("group IgG all lack" in note for note in result.notes) == (not outliers)


def test_some_gaps_among_complete_samples_make_a_suspect():
    x = np.random.default_rng(0).normal(size=(10, 1000))
    x[3, :150] = np.nan
    assert dodpy.detect(x).findings[["sample", "cause"]].to_numpy().tolist() == [[3, "missing"]]


def test_a_sample_of_another_population_along_the_cohorts_own_axes():
    rng = np.random.default_rng(0)
    axes = rng.normal(size=(30, 2000))
    x = rng.normal(size=(60, 30)) @ axes + rng.normal(size=(60, 2000))
    assert not dodpy.detect(x).outliers
    x[0] += 12 * axes[0]
    assert dodpy.detect(x).outliers == [0]
