"""Groups and covariates."""

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._prepare.design import as_design
from dodpy._prepare.matrix import as_matrix
from dodpy._prepare.reference import with_reference


def cohort(labels, *, p=600, shift=2.0, seed=0):
    rng = np.random.default_rng(seed)
    codes = pd.factorize(np.array(list(labels)))[0]
    values = rng.standard_normal((len(codes), p)) + shift * rng.standard_normal((99, p))[codes]
    return pd.DataFrame(values, index=[f"s{i}" for i in range(len(codes))])


def noisy(x, sample, sd=2):
    x = x.copy()
    x.loc[sample] += sd * np.random.default_rng(99).standard_normal(x.shape[1])
    return x


def said(result, words):
    return any(words in note for note in result.notes)


LABELS = list("aaaaabbbbb")
X = noisy(cohort(LABELS), "s1", 2)


def test_every_form_of_groups_agrees():
    expected = dodpy.detect(X, groups=LABELS)
    assert expected.outliers == ["s1"]
    series = pd.Series(LABELS, X.index)
    adata = anndata.AnnData(X.rename(columns=str), obs=pd.DataFrame({"c": series}))
    extra = pd.concat([series, pd.Series({"other": "c"})])
    for x, groups in [
        *((X, form) for form in (np.array(LABELS), pd.Categorical(LABELS), series.to_dict())),
        *((X, form) for form in (series[::-1], series.to_frame(), [series], extra)),
        *((adata, form) for form in ("c", ["c"], LABELS, adata.obs["c"])),
    ]:
        pd.testing.assert_frame_equal(dodpy.detect(x, groups=groups).table, expected.table)


def test_several_columns_are_crossed():
    groups = pd.DataFrame({"a": list("xxxxxxyyyyyy"), "b": [1, 1, 1, 2, 2, 2] * 2})
    table = dodpy.detect(cohort("aaabbbcccddd").to_numpy(), groups=groups).table
    assert list(table["group"][::3]) == ["x / 1", "x / 2", "y / 1", "y / 2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": LABELS[1:]}, "each of the 10 samples"),
        ({"groups": pd.Series(LABELS)}, "by name"),
        ({"groups": pd.Series(LABELS, ["s0"] * 10)}, "more than once"),
        ({"groups": "condition"}, "AnnData"),
        ({"groups": [None] * 10}, "No sample has"),
        ({"groups": list(X.index)}, "alone in its group"),
        ({"covariates": [np.inf] + [1] * 9}, "infinite"),
    ],
)
def test_bad_designs(options, message):
    with pytest.raises(ValueError, match=message):
        dodpy.detect(X, **options)


@pytest.mark.parametrize("label", ["c", None, np.nan, " "])
@pytest.mark.parametrize("method", ["dod", "dod3"])
def test_a_lone_or_unlabelled_sample_is_untested_and_changes_nothing(label, method):
    result = dodpy.detect(X, groups=[*LABELS[:9], label], method=method)
    without = dodpy.detect(X[:9], groups=LABELS[:9], method=method)
    assert result.table.loc["s9", "verdict"] == "untested"
    assert said(result, "Untested: s9")
    pd.testing.assert_frame_equal(result.table[:9], without.table)


def test_of_two_that_disagree_neither_is_picked():
    result = dodpy.detect(noisy(cohort("aaaaaabb"), "s7", 3), groups=list("aaaaaabb"))
    assert (result.outliers, result.suspects) == ([], ["s6", "s7"])
    assert said(result, "group of two")


def test_in_a_paired_design_the_noisy_sample_is_named_and_its_partner_spared():
    donors = np.repeat(list("abcdef"), 2)
    result = dodpy.detect(noisy(cohort(donors), "s2", 3), groups=[0, 1] * 6, covariates=donors)
    assert result.outliers == ["s2"]
    assert result.table.loc["s3", "verdict"] == "ok"


@pytest.mark.parametrize("size", [3, 4, 8])
def test_both_sides_of_a_label_swap_are_named(size):
    labels = ["a"] * size + ["b"] * size
    x = cohort(labels, p=2000)
    labels[0], labels[-1] = "b", "a"
    table = dodpy.detect(x, groups=labels).table
    assert table["resembles"][lambda s: s != ""].to_dict() == {"s0": "a", x.index[-1]: "b"}
    assert table["outlier"].sum() == 2 or size == 3


def test_a_noisy_sample_resembles_no_other_group():
    result = dodpy.detect(noisy(cohort("aaabbbbbbbbb", shift=0), "s0"), groups=list("aaabbbbbbbbb"))
    assert result.outliers == ["s0"]
    assert (result.table["resembles"] == "").all()


def test_a_small_group_does_not_hide_an_outlier_in_a_large_one():
    labels = ["a"] * 20 + ["b"] * 3
    assert dodpy.detect(noisy(cohort(labels, p=5000), "s4", 0.8), groups=labels).outliers == ["s4"]


def test_covariate_effects_of_any_size_are_removed():
    rng = np.random.default_rng(1)
    covariates = pd.DataFrame({"batch": list("uv") * 8, "age": rng.normal(50, 9, 16)})
    effects = np.c_[covariates["batch"] == "u", covariates["age"]] @ rng.normal(0, 30, (2, 600))
    groups, x = list("a" * 8 + "b" * 8), noisy(cohort("a" * 8 + "b" * 8), "s5", 2).to_numpy()
    plain, shifted = (
        dodpy.detect(v, groups=groups, covariates=covariates) for v in (x, x + effects)
    )
    assert shifted.outliers == [5]
    np.testing.assert_allclose(shifted.table["score"], plain.table["score"], rtol=1e-3)


@pytest.mark.parametrize(
    ("covariate", "words"), [(LABELS, "confounded"), (list(X.index), "ignored")]
)
def test_a_useless_covariate_is_explained(covariate, words):
    result = dodpy.detect(X, groups=LABELS, covariates=covariate)
    assert said(result, words)
    pd.testing.assert_frame_equal(result.table, dodpy.detect(X, groups=LABELS).table)


@pytest.mark.parametrize("labels", ["aaabbb", "a" * 30 + "b" * 10, "aaaabbbbcccc"])
def test_a_plain_split_suggests_groups(labels):
    x = cohort(labels, shift=1)
    assert "clusters" in cautions(dodpy.detect(x))
    assert "clusters" not in cautions(dodpy.detect(x, groups=list(labels)))
    assert "clusters" not in cautions(dodpy.detect(cohort(labels, shift=0)))


def test_notes_on_what_limits_the_answer():
    assert said(dodpy.detect(cohort("aaabbb"), groups=list("aaabbb")), "can say little")
    x = cohort("a" * 15)
    many = dodpy.detect(x.mul([99, 50, 20, 9, 7, 5] + [1] * 9, axis=0))
    assert many.outliers == list(x.index[:6])
    copied = x.iloc[[0, *range(15)]].to_numpy()
    assert dodpy.detect(copied).table["reason"][0] == "identical to 1"
    assert said(dodpy.detect(copied, method="dod3"), "identical copy in the matrix: 0, 1")


def test_identical_replicates():
    with pytest.raises(ValueError, match="do not vary"):
        dodpy.detect(X.to_numpy()[[0, 0, 0, 5, 5, 5]], groups=list("aaabbb"))
    assert dodpy.detect(X.to_numpy()[[0] * 9 + [5]]).outliers == [9]


def cautions(result):
    return [note.code for note in result._notes if note.level == "caution"]


def annotated(x, **columns):
    return anndata.AnnData(x.rename(columns=str), obs=pd.DataFrame(columns, x.index))


@pytest.mark.parametrize(
    ("formula", "doubted"),
    [
        ("~ batch + condition", False),
        ("~ 0 + dex + condition", False),
        ("~ 0 + condition + batch", True),
        ("~ condition + batch", True),
        ("~ condition + age", True),
        ("~ dex + age", True),
        ("~ dex + batch", True),
        ("~ dex + line - 1", True),
        ("~ line + dex", False),
    ],
)
def test_a_swap_is_found_whatever_the_order_of_the_terms(formula, doubted):
    labels, batch = np.repeat(["a", "b"], 10), np.tile(["u", "v"], 10)
    x = cohort(labels, shift=0)
    x.iloc[:10, :8] += 6
    age = np.random.default_rng(0).uniform(20, 60, 20)
    labels[[0, 10]] = "b", "a"
    adata = annotated(x, condition=labels, dex=labels, batch=batch, line=batch, age=age)
    result = dodpy.detect(adata, design=formula)
    assert result.table["cause"][result.table["outlier"]].to_dict() == {
        "s0": "label",
        "s10": "label",
    }
    assert result.table.loc["s0", "resembles"] == "a"
    assert ("design_order" in cautions(result)) == doubted


def test_the_factors_are_the_terms_that_are_fitted():
    columns = {"kind": [*"aaaaaabbbbbb"], "batch": [*"uv"] * 6, "lane": [*"12"] * 6}
    adata = annotated(
        cohort("a" * 12), **columns, age=range(12), sex=[0, 0, 1] * 4, site=[*"xyz"] * 4
    )
    design = as_design(as_matrix(adata), "kind", ["batch", "lane", "age", "sex"], check="site")
    found = [(f.name, f.is_groups, f.is_covariate, len(f.others)) for f in design.factors()]
    assert found == [
        ("kind", True, False, 3),
        ("batch", False, True, 3),
        ("sex", False, True, 3),
        ("site", False, False, 4),
    ]


@pytest.mark.parametrize("run", [["new", "old"], [1.0, 0.0]])
def test_a_covariate_that_only_marks_the_reference_changes_nothing(run):
    labels = [*"ab"] * 13
    x = cohort(labels) + 10
    options = {"groups": labels, "reference": x[6:]}
    result = dodpy.detect(x[:6], covariates=np.repeat(run, [6, 20]), **options)
    pd.testing.assert_frame_equal(result.table, dodpy.detect(x[:6], **options).table)
    assert said(result, "left out as redundant: in the reference")


@pytest.mark.parametrize("form", [list, pd.Categorical])
@pytest.mark.parametrize(
    ("numbers", "cell"),
    [([7.1, 8, 8, 9, 9, 8, 7.1, 9, 8], "n/a"), ([7, 8, 9] * 3, "<7"), (range(31, 40), "unknown")],
)
def test_a_cell_of_text_among_numbers_is_named(numbers, cell, form):
    adata = annotated(X, kind=LABELS, rin=form([*map(str, numbers), cell]))
    expected = dodpy.detect(X, groups=LABELS, covariates={"rin": [*numbers, np.nan]})
    with pytest.warns(
        dodpy.DodpyWarning, match=f"rin holds numbers, except for {cell} in sample s9"
    ):
        result = dodpy.detect(adata, design="~ rin + kind")
    pd.testing.assert_frame_equal(result.table, expected.table)


def test_nor_does_it_turn_a_last_term_into_groups():
    adata = annotated(X, kind=LABELS, age=[*map(str, range(31, 40)), "90+"])
    with pytest.warns(dodpy.DodpyWarning, match="90[+] in sample s9"):
        assert dodpy.detect(adata, design="~ kind + age").params["covariates"] == ["kind", "age"]


@pytest.mark.parametrize("levels", [["1", "2", "3", "4", "4b"], ["0.1", "1", "5", "10", "none"]])
def test_numbered_levels_with_one_word_among_them_stay_labels(levels):
    assert said(dodpy.detect(X, groups=LABELS, covariates={"term": levels * 2}), "term (5 levels)")


@pytest.mark.parametrize("odd", [[999], [-999], [999, 999]])
def test_an_extreme_covariate_is_named(odd):
    x, age = cohort("a" * 20), np.linspace(30, 60, 20)
    assert not cautions(dodpy.detect(x, covariates=age))
    assert not cautions(dodpy.detect(x, covariates=[0, 1, 10, 100] * 5))
    age[: len(odd)] = odd
    with pytest.warns(dodpy.DodpyWarning, match=f"is {odd[0]} in sample s0"):
        assert "covariate_cell" in cautions(dodpy.detect(x, covariates=age))


def test_the_sheet_has_every_column_but_dodpys_own():
    adata = annotated(X, kind=LABELS, site=[*"xy"] * 4 + ["x", " "], lists=[[1]] * 10)
    dodpy.tl.dod(adata, groupby="kind", key_added="qc")
    design = as_design(as_matrix(adata), "kind", pd.Series(range(10), X.index, name="age")[::-1])
    assert list(design.sheet) == ["kind", "site", "age"]
    assert design.take(np.array([1, 9])).sheet.fillna("-").to_numpy().tolist() == [
        ["a", "y", 1],
        ["b", "-", 9],
    ]


def test_the_sheet_of_a_separate_reference_has_what_both_know():
    new = annotated(X[:2], batch=pd.Categorical([1, 2]), age=[30, 40], only=0, Sex="f")
    old = annotated(X[2:], batch=[*"12"] * 4, age=np.arange(8.0))
    sheet = as_design(with_reference(as_matrix(new), as_matrix(old))).sheet
    assert sheet.pop("Sex").fillna("-").tolist() == [*"ff--------"]
    assert sheet.to_dict("list") == {"batch": [*"12"] * 5, "age": [30, 40, *range(8)]}
