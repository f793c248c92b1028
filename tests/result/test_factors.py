import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData

import dodpy
from dodpy._analysis.factors import shared_levels
from dodpy._analysis.sheet import usable_columns
from dodpy._analysis.variance import beyond, explained
from dodpy._core.residuals import column_basis

N = 24
GROUP = np.repeat(["a", "b"], N // 2)
THIRD = np.arange(N) % 3 == 0


def study(shifted=THIRD, size=1.0, seed=0, **columns):
    """Two groups that differ, and a shift of the `shifted` samples."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(N, 400)) + np.outer(GROUP == "b", rng.normal(size=400))
    values += size * np.outer(shifted, rng.normal(size=400))
    return AnnData(values, pd.DataFrame({"group": GROUP, **columns}, [f"s{i}" for i in range(N)]))


def notes(result):
    return {note.code: note.text for note in result._notes}


def mean_square(values, *labels):
    design = pd.get_dummies(pd.DataFrame(dict(enumerate(labels)))).to_numpy(float)
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    return (residuals**2).sum() / (len(values) - np.linalg.matrix_rank(design))


def test_shares_are_those_of_a_regression_of_every_gene():
    run, age = np.where(THIRD, "x", "y"), np.random.default_rng(1).normal(50, 9, N) + 15 * THIRD
    adata = study(run=run, age=age)
    within, after = (mean_square(adata.X, GROUP, *more) for more in ((), (age,)))
    factors = dodpy.detect(adata, groups="group", covariates="age").factors
    assert factors.index.tolist() == ["run", "age", "group"]
    expected = [after - mean_square(adata.X, GROUP, age, run), within - after]
    assert factors["share"].iloc[:2].tolist() == pytest.approx(np.array(expected) / within)
    assert factors["in_design"].tolist() == [False, True, True]
    assert not factors["confounded"].any()


def test_the_pvalue_is_that_of_all_permutations():
    values, labels = np.random.default_rng(2).normal(size=(6, 5)), np.array([*"xxxyyy"])
    basis = column_basis(np.ones((6, 1)))
    term = beyond(basis, (labels == "x")[:, None] * 1.0)
    found = explained(values @ values.T, basis, [term], np.array([True]), np.random.default_rng(0))
    null = [mean_square(values, list(order)) for order in itertools.permutations(labels)]
    exact = np.mean(np.array(null) <= null[0] + 1e-9)
    assert 0.1 < exact < 1 and found[1, 0] == pytest.approx(exact, abs=0.05)


def test_a_strong_column_is_named_until_it_is_in_the_design():
    adata = study(run=np.where(THIRD, "x", "y"))
    left_out = dodpy.detect(adata, groups="group")
    assert "covariates='run'" in notes(left_out)["strong_factor"]
    assert "clusters" not in notes(left_out) and left_out.params["covariates"] == []
    given = dodpy.detect(adata, groups="group", covariates="run")
    assert not {"strong_factor", "clusters"} & notes(given).keys()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(given)).factors, given.factors)


def test_many_meaningless_columns_share_one_error_rate():
    rng, cautioned = np.random.default_rng(0), 0
    for seed in range(30):
        columns = {f"c{j}": rng.permutation(np.arange(N) % (j + 2)) for j in range(8)}
        cautioned += "strong_factor" in notes(
            dodpy.detect(study(seed=seed, **columns), groups="group")
        )
    assert cautioned <= 4


@pytest.mark.parametrize(
    ("name", "values", "cautioned"),
    [
        ("SeqRun", np.repeat([1, 2], 12), True),
        ("batch", np.repeat([*"wxyz"], 6), True),
        ("x", np.repeat(["lane1", "lane2"], 12), True),
        ("description", np.repeat(["mock", "infected"], 12), False),
        ("donor", np.arange(N) // 2, False),
    ],
)
def test_a_confounded_batch_gets_a_caution_and_another_name_for_the_groups_none(
    name, values, cautioned
):
    result = dodpy.detect(study(size=0, **{name: values}), groups="group")
    assert result.factors["confounded"][name]
    assert ("confounded_batch" in notes(result)) == cautioned


def test_batches_that_only_an_outlier_links_are_not_confounded():
    batch = np.where((GROUP == "a") & (np.arange(N) > 0), "x", "y")
    result = dodpy.detect(study(np.arange(N) == 0, size=3, batch=batch), groups="group")
    assert result.outliers == ["s0"] and not result.factors["confounded"]["batch"]


@pytest.mark.parametrize("members", [range(0, N, 3), [0, 1, 2, 3, 4, 5, 12, 13], [0, 1, 12]])
def test_a_split_that_no_column_explains(members):
    result = dodpy.detect(study(np.isin(np.arange(N), members), size=2), groups="group")
    assert f"{len(members)} samples (s{members[0]}, s{members[1]}," in notes(result)["clusters"]


@pytest.mark.parametrize("members", [[], [0], [0, 1], [0, 12]])
def test_one_or_two_outliers_are_no_split(members):
    result = dodpy.detect(study(np.isin(np.arange(N), members), size=3), groups="group")
    assert "clusters" not in notes(result)


def test_groups_that_were_not_given_are_a_split():
    assert "as groups" in notes(dodpy.detect(study(size=0).X))["clusters"]


def test_flagged_samples_that_share_a_level():
    donors = {"donor": np.array([f"d{i % 12}" for i in range(N)], dtype=object)}

    def said(outliers, suspects):
        verdicts = np.full(N, "ok", dtype=object)
        verdicts[outliers], verdicts[suspects] = "outlier", "suspect"
        return " ".join(note.text for note in shared_levels(donors, verdicts, GROUP)[1])

    assert "2 of the 2 samples with donor d3" in said([3], [15])
    assert "donor d3" in said([3, 15], [4, 5, 6, 7])
    assert not said([3, 16], []) and not said([3], [15, 4, 5, 6, 7])


def test_ids_and_free_text_are_passed_over():
    sheet = pd.DataFrame(
        {
            "file": [f"{i}.fastq" for i in range(8)],
            "number": range(1, 9),
            "patient_id": [11, 25, 37, 41, 58, 60, 72, 99],
            "comment": ["the tube was dropped on the floor", "nothing at all was seen here"] * 4,
            "organism": "mouse",
            "empty": np.nan,
            "lists": [[1], [2]] * 4,
            "rin": ["7.5", "8", None, "9", "6", "8", "7", "7"],
            "plate": [3, 3, 7, 7, 9, 9, 9, 9],
            "day": pd.to_datetime(["2020-01-01", "2020-02-01"] * 4),
        }
    )
    columns = usable_columns(sheet)
    assert {name: values[0] for name, values in columns.items()} == {
        "rin": 7.5,
        "plate": "3",
        "day": "2020-01-01",
    }
