"""Quick seeded versions of `dodpy bench`: false alarms and power, simulated and real."""

from itertools import cycle, islice

import numpy as np
import pytest
from calibration import MOST, RUNS

import dodpy
from dodpy.bench import experiments, faults
from dodpy.bench.large import cohort
from dodpy.bench.scenarios import CLEAN, CLEAN_IN_PRACTICE, WITH_OUTLIERS
from dodpy.datasets import simulate


def verdicts(scenarios, runs, **options):
    rng = np.random.default_rng(0)
    for scenario in islice(cycle(scenarios), runs):
        case = scenario(rng)
        result = dodpy.detect(case.values, groups=case.groups, n_jobs=1, **options)
        yield result.table["verdict"].to_numpy(), case.truth


def test_false_alarms_over_all_clean_scenarios():
    scenarios = list((CLEAN | CLEAN_IN_PRACTICE).values())
    alarms = np.array([(found == "outlier").any() for found, _ in verdicts(scenarios, RUNS)])
    assert alarms.sum() <= MOST
    # No single scenario may use up what the others leave.
    assert max(alarms[k :: len(scenarios)].mean() for k in range(len(scenarios))) <= 0.2


@pytest.mark.parametrize(
    ("name", "called", "options", "least"),
    [
        ("ID (0.5, 1)", ["outlier"], {}, 0.9),
        ("MA (0.5, 1)", ["outlier", "suspect"], {}, 0.9),
        ("AR (0.25, 0.25)", ["suspect"], {}, 0.9),
        ("counts, one outlier", ["outlier"], {}, 0.9),
        ("label swap in 4+4", ["outlier"], {}, 0.9),
        ("MA (0.5, 1)", ["outlier"], {"scatter": 0, "n_rotations": 99}, 0.85),
        ("AR (0.25, 0.25)", ["outlier"], {"scatter": 0, "n_rotations": 99}, 0.9),
    ],
)
def test_power(name, called, options, least):
    runs = verdicts([WITH_OUTLIERS[name]], 20, **options)
    assert np.mean([np.isin(found[truth], called).mean() for found, truth in runs]) >= least


@pytest.mark.parametrize("scatter", ["auto", 0])
@pytest.mark.parametrize(("n", "k"), [(30, 6), (160, 8), (160, 28)])
def test_outliers_of_very_different_sizes_do_not_hide_each_other(n, k, scatter):
    x = simulate(n=n, p=1500)[0].to_numpy().copy()
    x[:k] *= np.geomspace(1.5, 1e4, k)[:, None]
    assert dodpy.detect(x, alpha=0.01, n_rotations=199, scatter=scatter).outliers == list(range(k))


def test_a_given_scatter_sets_the_bar():
    x = simulate(n=20, p=3000)[0].to_numpy().copy()
    x[0] *= 1.5
    assert dodpy.detect(x, scatter=0.05).outliers == [0]
    assert dodpy.detect(x, scatter=0.3).outliers == []


@pytest.mark.parametrize("block_size", [None, 100])
def test_a_large_cohort_with_uneven_noise(block_size):
    values, planted = cohort(500, 2000, np.random.default_rng(0))
    assert dodpy.detect(values, block_size=block_size).outliers == list(np.flatnonzero(planted))


def test_being_quiet_is_no_fault():
    x = simulate(p=3000)[0].to_numpy().copy()
    x[:5] *= 0.72
    assert (dodpy.detect(x).table["verdict"][:5] == "ok").all()


def test_yeast(data_dir):
    adata = dodpy.read(data_dir / "yeast48/counts.tsv", samples=data_dir / "yeast48/samples.tsv")
    named = set(adata.obs_names[adata.obs["bad_replicate"] == 1])
    result = dodpy.detect(adata, groups="condition")
    assert set(result.outliers) <= named
    assert len(result.outliers) >= 9
    assert len(set(result.suspects) - named) <= 4


def test_lymphoma(data_dir):
    x = dodpy.read(data_dir / "paper/lymphoma.csv.gz").X
    results = [dodpy.detect(x[np.r_[:42, i, i + 10]]) for i in range(42, 52)]
    assert np.mean([result.table["outlier"][42:] for result in results]) >= 0.6
    assert not any(result.table["outlier"][:42].any() for result in results)


def test_whole_real_studies(data_dir):
    rows = []
    for folder in experiments.study_folders(data_dir):
        study, _ = experiments.whole_study(folder)
        result = dodpy.detect(study.values, groups=study.groups, covariates=study.covariates)
        rows += experiments.outcomes(study, result.table["outlier"].to_numpy())
    whole = experiments.rates(rows).iloc[0]
    assert whole["alarm"] <= 0.12
    assert whole["others"] <= 0.008
    assert whole["named"] >= 0.58


def test_a_whole_batch_of_wrong_labels_needs_no_gene_names(data_dir):
    study, _ = experiments.whole_study(data_dir / "studies/chd8_sex_miscoded")
    table = dodpy.detect(study.values, groups=study.groups, covariates=study.covariates).table
    assert (table["outlier"] & (table["cause"] == "label")).tolist() == study.wrong.tolist()


def test_further_faults_in_real_data(data_dir):
    rates = faults.run(quick=True, data=data_dir).set_index("measure")["rate"]
    assert rates["cells of another type: found"] == 1
    assert rates["sex swapped in 10+10: found"] >= 0.95
    assert rates["a tenth of the depth: flagged"] >= 0.6
