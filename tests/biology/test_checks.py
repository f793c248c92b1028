"""Foreign tissue, sex and technical signatures, through `detect`."""

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._prepare.genes import MARKERS_FILE

TABLE = pd.read_csv(MARKERS_FILE, sep="\t", comment="#")
TABLE = TABLE[TABLE["ensembl"].fillna("").str.startswith("ENSG")].set_index("symbol")
OTHERS = [f"gene{i}" for i in range(1500)]
DEPTH = 20  # million reads


def profile(name):
    """A set's genes per million."""
    own = TABLE["level"].where(TABLE["set"] == name, 0)
    return own.reindex([*TABLE.index, *OTHERS], fill_value=0).astype(float)


def members(name):
    return TABLE.index[TABLE["set"] == name]


def cohort(n=12, seed=0):
    """The expected values per million of n females, of a tissue that has no markers."""
    rng, means = np.random.default_rng(seed), profile("housekeeping")
    means[OTHERS] = rng.lognormal(3, 1.3, len(OTHERS))
    means[TABLE.index[TABLE["kind"].isin(["native", "technical"])]] = 20
    means["XIST"] = 400
    noise = rng.lognormal(0, 0.2, (n, len(means)))
    return pd.DataFrame(means.to_numpy() * noise, [f"s{i}" for i in range(n)], means.index)


def as_counts(values):
    return pd.DataFrame(np.random.default_rng(1).poisson(values * DEPTH), *values.axes)


def as_array(values):
    """Logged intensities, over a background that differs among the probes."""
    rng = np.random.default_rng(2)
    background = rng.lognormal(2.5, 0.4, values.shape[1]) * rng.lognormal(0, 0.1, values.shape)
    return np.log2(np.minimum(10 * values + background, 60_000))


FORMS = {
    "counts": as_counts,
    "TPM": lambda values: as_counts(values) / DEPTH * 1.0001,
    "logged": lambda values: np.log2(as_counts(values) / DEPTH + 1),
    "array": as_array,
}


def with_tissue(values, name, **shares):
    values = values.copy()
    for sample, share in shares.items():
        values.loc[sample] += share * profile(name)
    return values


def with_males(values, samples):
    values = values.copy()
    values.loc[samples, "XIST"], values.loc[samples, members("Y genes")] = 0, 60
    return values


def named(result, signature):
    return result.findings.loc[result.findings["signature"] == signature, "sample"].tolist()


def codes(result):
    return [note.code for note in result._notes]


@pytest.mark.parametrize("form", FORMS)
def test_a_tissue_is_named_with_its_share(form):
    values = with_tissue(cohort(), "pancreas", s1=0.003, s7=0.03)
    result = dodpy.detect(FORMS[form](values), groups=np.repeat(["a", "b"], 6))
    table = result.table
    assert named(result, "pancreas") == ["s1", "s7"]
    assert table.loc[["s1", "s7"], "share"].tolist() == pytest.approx([0.003, 0.03], rel=0.4)
    assert table.loc["s7", ["verdict", "cause", "signature"]].tolist() == [
        "outlier",
        "genes",
        "pancreas",
    ]
    assert table.loc["s7", "reason"].startswith("contains about 3% pancreas (")
    assert (
        result.findings.query("sample == 's1' and signature != ''")["verdict"].item() == "suspect"
    )


@pytest.mark.parametrize("tissue", TABLE.query("kind == 'tissue'")["set"].unique())
def test_each_tissue_is_told_from_the_others(tissue):
    result = dodpy.detect(as_counts(with_tissue(cohort(8), tissue, s3=0.03)))
    assert result.findings.query("signature != ''")[["sample", "signature"]].values.tolist() == [
        ["s3", tissue]
    ]


def test_a_pair_and_a_sample_of_another_group_share_a_tissue():
    groups = [*np.repeat(list("abc"), 4), "d", "e", "e", "d", "d"]
    values = with_tissue(cohort(17), "pancreas", s12=0.02, s13=0.1, s14=0.01)
    table = dodpy.detect(as_array(values), groups=groups).table
    assert table.query("signature == 'pancreas'").index.tolist() == ["s12", "s13", "s14"]
    assert set(table.loc[["s12", "s13", "s14"], "cause"]) == {"genes"}


@pytest.mark.parametrize("term", ["groups", "covariates"])
@pytest.mark.parametrize(("share", "cautions"), [(0.005, 1), (0.8, 0)])
def test_a_tissue_that_follows_a_level_is_no_finding(term, share, cautions):
    values = with_tissue(cohort(), "liver", s0=share, s1=share, s2=share)
    result = dodpy.detect(as_counts(values), **{term: np.repeat(list("abcd"), 3)})
    assert named(result, "liver") == []
    assert codes(result).count("signature_follows_group") == cautions


def test_the_studys_own_tissue_is_no_finding():
    values = with_tissue(cohort() + 0.1 * profile("brain"), "brain", s4=1)
    assert named(dodpy.detect(as_counts(values)), "brain") == []


def test_slow_fibres_in_a_muscle_are_no_heart():
    values = with_tissue(cohort() + profile("muscle"), "heart", s4=0.1)
    assert named(dodpy.detect(as_counts(values)), "heart") == []


def test_weak_markers_alone_are_no_tissue():
    values = with_tissue(cohort(), "thyroid", s4=0.1)
    values[["TG", "TPO"]] = 0
    assert named(dodpy.detect(as_counts(values)), "thyroid") == []


def test_a_trace_of_blood_is_no_finding():
    values = with_tissue(cohort(), "blood", s4=0.003, s5=0.05)
    assert named(dodpy.detect(as_counts(values)), "blood") == ["s5"]


def test_new_samples_are_held_against_the_reference_alone():
    values = as_counts(
        with_tissue(with_males(cohort(), ["s3"]), "liver", s0=0.02, s1=0.02, s2=0.02)
    )
    new = anndata.AnnData(values[:4], obs=pd.DataFrame({"sex": "F"}, values.index[:4]))
    result = dodpy.detect(new, reference=values[4:])
    assert named(result, "liver") == ["s0", "s1", "s2"]
    assert named(result, "sex") == ["s3"]


def test_blocks_find_the_same():
    values = with_tissue(with_males(cohort(60), ["s9"]), "muscle", s4=0.02, s50=0.02)
    result = dodpy.detect(as_counts(values), check={"sex": ["F"] * 60}, block_size=20)
    assert (named(result, "muscle"), named(result, "sex")) == (["s4", "s50"], ["s9"])


def test_pseudobulk_samples_are_checked():
    values = with_tissue(with_males(cohort(8), ["s2"]), "pancreas", s5=0.02)
    donors = np.repeat(values.index, 30)
    counts = np.random.default_rng(0).poisson(values.loc[donors].to_numpy() / 50)
    obs = pd.DataFrame({"donor": donors, "Sex": "female"}, [f"c{i}" for i in range(len(donors))])
    cells = anndata.AnnData(counts, obs=obs, var=pd.DataFrame(index=values.columns))
    dodpy.tl.dod(cells, sample_key="donor")
    found = cells.obs.groupby("donor", observed=True)["dod_signature"].first()
    assert found[found != ""].to_dict() == {"s2": "sex", "s5": "pancreas"}


def test_none_turns_the_checks_off():
    values = as_counts(with_tissue(cohort(), "liver", s0=0.02))
    table = dodpy.detect(values, gene_sets=None).table
    assert "sex" not in table and set(table["signature"]) == {""}


def test_ratios_to_the_genes_mean_are_not_read_as_levels():
    values = FORMS["logged"](with_tissue(with_males(cohort(), ["s1"]), "liver", s0=0.02))
    result = dodpy.detect(
        (values - values.mean()) / (values.std() + 0.1), check={"sex": ["F"] * 12}
    )
    assert set(result.table["signature"]) == {""}
    assert "not_levels" in codes(result)


@pytest.mark.parametrize("form", FORMS)
def test_a_users_set_works_for_any_organism(form):
    values = cohort()[OTHERS].copy()
    values.loc["s6", OTHERS[:8]] *= 30
    sets = {"root": OTHERS[:8], "leaf": OTHERS[8:16]}
    result = dodpy.detect(FORMS[form](values), gene_sets=sets)
    assert (named(result, "root"), named(result, "leaf")) == (["s6"], [])
    assert result.findings.query("signature == 'root'")["effect"].item() == pytest.approx(
        30, rel=0.4
    )


@pytest.mark.parametrize("name", TABLE.query("kind == 'technical'")["set"].unique())
def test_a_technical_signature_describes_and_never_flags(name):
    values = cohort()
    values.loc["s2", members(name)] *= 4
    values.loc["s2"] *= np.random.default_rng(0).lognormal(0, 0.4, values.shape[1])
    values.loc["s5", members(name)[:2]] *= 3
    with_markers, without = (dodpy.detect(as_counts(values), gene_sets=s) for s in ("auto", None))
    assert with_markers.table["verdict"].equals(without.table["verdict"])
    assert named(with_markers, name) == ["s2"]


def test_a_trend_with_gene_length_is_the_correlation_of_the_residuals():
    values, rng = np.log2(cohort()[OTHERS]), np.random.default_rng(5)
    lengths = rng.lognormal(7.5, 0.8, len(OTHERS))
    values.loc["s4"] -= 0.5 * (np.log(lengths) - 7.5)
    var = pd.DataFrame({"Length": lengths}, OTHERS)
    found = dodpy.detect(anndata.AnnData(values, var=var)).findings.query("signature != ''")
    assert found[["sample", "signature"]].values.tolist() == [["s4", "gene length"]]
    slow = np.corrcoef(values.loc["s4"] - values.mean(), np.log(lengths))[0, 1]
    assert found["effect"].item() == pytest.approx(slow, abs=0.05)


MALES = ["s0", "s1", "s2", "s3", "s4"]


@pytest.mark.parametrize("form", FORMS)
def test_the_sexes_and_a_mixture_are_told(form):
    values = with_males(cohort(), MALES)
    values.loc["s11"] = 0.6 * values.loc["s11"] + 0.4 * values.loc["s0"]
    result = dodpy.detect(FORMS[form](values))
    assert result.table["sex"].tolist() == ["male"] * 5 + ["female"] * 6 + ["mixed"]
    found = result.findings.query("signature == 'sex'")
    assert found[["sample", "cause"]].values.tolist() == [["s11", "mixture"]]


@pytest.mark.parametrize(
    ("column", "male", "female"),
    [
        ("sex", "M", "F"),
        ("Gender", "man", "Woman"),
        ("Sex:ch1", "sex: male", "sex: female"),
        ("donor_sex", "XY", "XX"),
        ("patientGender", 1, 2),
        ("SEX", 2.0, 1.0),
        ("sex", False, True),
        ("sex", "H", "M"),
    ],
)
def test_a_column_of_sex_is_checked_unasked(column, male, female):
    labels = [female, male, male, male, male, male, *[female] * 5, None]
    values = as_counts(with_males(cohort(), MALES))
    adata = anndata.AnnData(values, obs=pd.DataFrame({column: labels}, values.index))
    table = dodpy.detect(adata).table
    assert table.query("cause == 'label'").index.tolist() == ["s0", "s5"]
    assert table["outlier"][["s0", "s5"]].all()
    assert table.loc["s0", "resembles"] == str(male).removesuffix(".0")


def test_every_label_may_be_wrong():
    values = as_counts(with_males(cohort(), MALES))
    result = dodpy.detect(values, check={"sex": ["F"] * 5 + ["M"] * 7})
    assert named(result, "sex") == values.index.tolist()


@pytest.mark.parametrize(
    "labels",
    [
        {"side": ["F", "M"] * 6},
        {"fetal_sex": ["F", "F", "F", "M"] * 3},
        {"sex_hormone": [0, 0, 0, 1] * 3},
        {"sex": ["female", "ovariectomised", "female", "unknown"] * 3},
    ],
)
def test_labels_that_may_mean_something_else_are_no_finding(labels):
    assert named(dodpy.detect(as_counts(cohort()), check=labels), "sex") == []


def test_the_commoner_code_decides_what_the_rarer_one_means():
    result = dodpy.detect(as_counts(cohort()), check={"sex": [1] * 11 + [2]})
    assert named(result, "sex") == ["s11"]


def test_a_noisy_background_of_xist_is_no_mixture():
    values = as_array(with_males(cohort(), MALES))
    values.loc[MALES, "XIST"] = values["XIST"].max() - np.array([2, 3.5, 4, 3.5, 4])
    assert dodpy.detect(values).table["sex"].tolist() == ["male"] * 5 + ["female"] * 7


@pytest.mark.parametrize("form", FORMS)
def test_absence_is_no_evidence(form):
    values = with_males(cohort(), MALES)
    values.loc["s0", members("Y genes")], values.loc["s11", "XIST"] = 0, 0
    result = dodpy.detect(FORMS[form](values), check={"sex": ["M"] * 5 + ["F"] * 7})
    assert result.table["sex"][["s0", "s11"]].tolist() == ["", ""]
    assert named(result, "sex") == []


def test_the_background_of_y_probes_makes_no_males():
    values = as_array(cohort().drop(columns="XIST"))
    values[members("Y genes")] += 3
    assert set(dodpy.detect(values).table["sex"]) == {""}


def test_a_wrong_sex_does_not_hide_a_wrong_group():
    values = with_males(cohort(), ["s0", "s1", "s6", "s7"])
    values.iloc[6:, -300:] *= 3
    sexes = ["M", "M", "F", "F", "F", "F"] * 2
    swapped = as_counts(values).iloc[[8, *range(1, 8), 0, 9, 10, 11]].set_axis(values.index)
    result = dodpy.detect(swapped, groups=np.repeat(["a", "b"], 6), check={"sex": sexes})
    assert named(result, "sex") == ["s0", "s8"]
    assert result.table.loc["s0", "partner"] == "s8"


def test_a_trace_does_not_excuse_other_high_genes():
    values = with_tissue(cohort() + 0.0005 * profile("liver"), "liver", s3=0.005)
    values.loc["s3", OTHERS[:30]] *= 3000
    result = dodpy.detect(as_counts(values))
    found = result.findings.query("sample == 's3' and cause == 'genes'")
    assert dict(zip(found["signature"], found["verdict"], strict=True)) == {
        "": "outlier",
        "liver": "suspect",
    }
