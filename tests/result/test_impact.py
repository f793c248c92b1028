import pickle
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._analysis.moderated import fit_genes
from dodpy._result import store

GROUPS = np.repeat(["a", "b"], 6)
BATCH = np.array(["x", "y", "z"] * 4)


def logged(genes=1500, gaps=0.0):
    """Noise that falls with the mean, a batch effect, changed genes, and a noisy first sample."""
    rng = np.random.default_rng(0)
    means = rng.uniform(2, 12, genes)
    noise = rng.normal(size=(12, genes)) * np.sqrt(8 / rng.chisquare(8, genes)) * 2 / means
    noise[0] *= 5
    changes = rng.normal(size=genes) * (rng.random(genes) < 0.3)
    values = means + noise + np.outer(GROUPS == "b", changes)
    values += np.outer(BATCH == "y", rng.normal(size=genes))
    return np.where(rng.random(values.shape) < gaps, np.nan, values)


def test_each_gene_is_fitted_to_the_samples_that_have_it():
    values, design = logged(40, gaps=0.1), pd.get_dummies(pd.DataFrame([GROUPS, BATCH]).T) * 1.0
    values[:6, 0], design = np.nan, design.to_numpy()
    contrast = np.array([-1.0, 1, 0, 0, 0])
    fits = fit_genes(values, design, contrast[None])
    assert fits.effects[0, 0] == 0
    for gene, column in enumerate(values.T[1:], 1):
        seen = ~np.isnan(column)
        inverse = np.linalg.pinv(design[seen])
        effect = contrast @ inverse @ column[seen] / np.linalg.norm(contrast @ inverse)
        squares = ((column[seen] - design[seen] @ inverse @ column[seen]) ** 2).sum()
        found = fits.effects[0, gene], fits.squares[gene], fits.df[gene]
        assert found == pytest.approx((effect, squares, seen.sum() - 4), abs=1e-5)


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_the_counts_are_limmas(gaps):
    have = ["Rscript", "-e", "library(edgeR)"]
    if not shutil.which("Rscript") or subprocess.run(have, capture_output=True).returncode:
        pytest.skip("needs R with limma and edgeR")
    from dodpy.bench.weights import _in_r

    values = logged(gaps=gaps)
    ours = dodpy.detect(values, groups=GROUPS, covariates=BATCH, transform="none").impact()
    assert ours.index.tolist() == ["b vs a"] and ours["left_out"].item() == "0"
    sheet = pd.DataFrame({"group": GROUPS, "term": BATCH, "left_out": [1] + [0] * 11})
    [limma] = _in_r("impact", [(values, sheet)])
    assert limma["without_outliers"].item() > 1.2 * limma["all_samples"].item() > 0
    assert ours[limma.columns].to_numpy() == pytest.approx(limma.to_numpy(), rel=0.01)


def test_suspects_and_wrong_labels_stay_and_failed_samples_count(faults):
    impact = faults.impact().iloc[0]
    table = faults.table
    expected = table.index[table["outlier"] & ~table["cause"].isin(["label", "mixture"])]
    assert impact["left_out"] == ", ".join(expected) and "control_11" in expected
    assert all(words in impact["note"] for words in ("sensitivity", "control_04", "suspect"))
    assert 0 < impact["in_both"] <= min(impact["all_samples"], impact["without_outliers"])


def test_a_sample_without_any_value_changes_nothing():
    values = logged()
    values[3] = np.nan
    with_it = dodpy.detect(values, groups=GROUPS, transform="rank").impact()
    without = dodpy.detect(np.delete(values, 3, 0), groups=np.delete(GROUPS, 3), transform="rank")
    assert with_it["all_samples"].item() == without.impact()["all_samples"].item() > 0


def test_a_covariate_that_takes_up_the_groups_is_left_out():
    values = logged()
    plain = dodpy.detect(values, groups=GROUPS).impact()
    nested = dodpy.detect(values, groups=GROUPS, covariates=np.repeat([*"wxyz"], 3)).impact()
    assert nested["all_samples"].item() == plain["all_samples"].item() > 0
    assert "Not fitted" in nested["note"].item()


def test_a_row_for_each_pair_or_for_each_of_many_groups(large):
    three = dodpy.detect(logged(), groups=BATCH).impact()
    assert three.index.tolist() == ["y vs x", "z vs x", "z vs y"]
    assert three["without_outliers"].iloc[1] < 10 < three["without_outliers"].iloc[2]
    assert len(large.impact()) == 20


def test_it_outlives_the_matrix_or_refuses(result, monkeypatch):
    for again in pickle.loads(pickle.dumps(result)), store.loads(store.dumps(result)):
        pd.testing.assert_frame_equal(again.impact(), result.impact())
    with pytest.raises(dodpy.InputError, match="stored without"):
        store.unpack(store.pack(dodpy.detect(logged(), groups=GROUPS))).impact()
    with pytest.raises(dodpy.InputError, match="two or more groups"):
        dodpy.detect(logged()).impact()

    values = logged()
    expected, small = (dodpy.detect(values, groups=GROUPS) for _ in range(2))
    expected = expected.impact()
    monkeypatch.setattr("dodpy._analysis.run._EAGER_ENTRIES", 0)
    not_copied = dodpy.detect(values, groups=GROUPS)
    values[:6] += 1
    pd.testing.assert_frame_equal(small.impact(), expected)
    with pytest.raises(dodpy.InputError, match="has changed"):
        not_copied.impact()


def test_correlations_and_quantiles_are_the_ordinary_ones():
    values = logged(gaps=0.05)
    diagnostics = dodpy.detect(values, transform="none")._diagnostics
    frame = pd.DataFrame(values.T)
    assert diagnostics.correlations == pytest.approx(frame.corr().to_numpy(), abs=1e-6)
    assert (
        pytest.approx(frame.quantile([0.05, 0.25, 0.5, 0.75, 0.95]).to_numpy())
        == diagnostics.quantiles.T
    )
