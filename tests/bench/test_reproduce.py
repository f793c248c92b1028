import io
import math

import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._cli import main
from dodpy.bench.paper import agreement, layout, store
from dodpy.bench.paper.judge import Judge
from dodpy.bench.paper.scenarios import TABLES, Scenario, scenarios
from dodpy.bench.paper.tables import METHODS, reproduce

SMALL = {"tables": [2], "methods": ["pcout"], "quick": True}


@pytest.fixture
def calls(monkeypatch):
    """The methods that were really run, in order."""
    seen, real = [], Judge.flags

    def counted(judge, method, options):
        seen.append(method)
        return real(judge, method, options)

    monkeypatch.setattr(Judge, "flags", counted)
    return seen


def judged(method, counts, *, table=2, setting="ID", n=30, theirs=1000, strata=1):
    scenario = Scenario(table, setting, None, n, 0, theirs, strata)
    return pd.DataFrame(agreement.cells(scenario, method, counts)).set_index("measure")


def test_every_published_cell_has_a_scenario(data_dir):
    published = agreement.published()
    assert published.notna().sum().sum() == 9 * (27 + 6 + 5 + 5)
    assert published.loc[(1, "MA (0.5, 0.5)", "dod3")].tolist() == [0.732, 0.011, 0.255]
    found = scenarios(TABLES, data_dir, as_written=False)
    assert {(s.table, s.setting, m) for s in found for m in METHODS[:9]} == set(published.index)
    for scenario in found:
        X, truth = scenario.draw(41, np.random.default_rng(0))
        assert ((~truth).sum(), truth.sum()) == (scenario.n_inliers, scenario.n_outliers)
        assert len(np.unique(X[:, :200], axis=0)) == len(X)


def test_shared_work_gives_exactly_the_flags_of_detect():
    choices = {"dod1": {"gap": 0.01}, "dog2": {"alpha": 0.5}, "dod2": {"alpha": 0.5}}
    for seed in range(8):
        X = dodpy.datasets.simulate("MA", rng=seed)[0].to_numpy() + 5
        judge = Judge(X, seed)
        for method in METHODS[:6]:
            options = choices.get(method, {})
            expected = dodpy.detect(X, method=method, rng=seed, **options).table["outlier"]
            np.testing.assert_array_equal(judge.flags(method, options), expected)


def test_error_counts_both_sides():
    cell = judged("srout", [(0, 1)] * 25 + [(0, 0)] * 75).loc["FWFP"]
    variance = 0.25 * 0.75 * 100 / 99
    assert cell["ours_error"] == pytest.approx(math.sqrt(variance / 100))
    assert cell["difference_error"] == pytest.approx(math.sqrt(variance / 100 + variance / 1000))
    assert cell["agrees"]
    assert not judged("srout", [(0, 1)] * 50 + [(0, 0)] * 50).loc["FWFP", "agrees"]


def test_rare_event_that_we_never_saw_agrees_only_in_a_short_run():
    assert judged("dod1", [(0, 0)] * 20)["agrees"].all()
    assert not judged("dod1", [(0, 0)] * 1000).loc["FWFP", "agrees"]


def test_differences_between_people_are_not_chance():
    counts = [(0, person % 5) for person in range(40)] * 2
    cells = judged("pcout", counts, table=6, setting="faces", n=10, theirs=200, strata=40)
    assert (cells["difference_error"] < 0.001).all() and not cells["agrees"].any()


def test_interrupted_run_resumes_to_the_same_answer(tmp_path, calls, monkeypatch):
    options = {**SMALL, "methods": ["pcout", "srout"]}
    whole = reproduce(**options)
    calls.clear()
    counted = Judge.flags

    def interrupted(*arguments):
        if len(calls) == 51:
            raise KeyboardInterrupt
        return counted(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Judge, "flags", interrupted)
        reproduce(**options, store=tmp_path)
    pd.testing.assert_frame_equal(reproduce(**options, store=tmp_path), whole)
    assert len(calls) == 3 * 20 * 2


def test_only_identical_work_is_taken_from_the_store(tmp_path, calls, monkeypatch):
    def runs(**changes):
        calls.clear()
        reproduce(**{**SMALL, "store": tmp_path, **changes})
        return len(calls)

    assert [runs(), runs(), runs(seed=1)] == [60, 0, 60]
    assert [runs(methods=["dod1"], fresh=True), runs(), runs(fresh=True)] == [60, 0, 60]
    for path in tmp_path.iterdir():
        path.write_text('{"counts": [[0, ')
    assert runs() == 60
    monkeypatch.setattr(store, "__version__", "99")
    assert runs() == 60


def test_lymphoma_needs_the_inferred_gap_and_the_store_keeps_them_apart(data_dir, tmp_path):
    options = {"tables": [4], "methods": ["dod1"], "data": data_dir, "store": tmp_path}
    assert reproduce(**options, quick=True)["ours"].tolist() == pytest.approx([4 / 42, 1])
    assert not reproduce(**options, quick=True, as_written=True)["agrees"].any()


def test_clean_faces_give_the_published_figures(data_dir):
    cells = reproduce(tables=[6], methods=["rmdp", "pcout"], quick=True, data=data_dir)
    assert cells["ours"].tolist() == pytest.approx([0.065, 0.35, 0.2825, 0.9])
    assert cells["agrees"].all()


@pytest.mark.parametrize(
    "bad", [{"tables": [7]}, {"tables": []}, {"methods": ["zk"]}, {"seed": -1}]
)
def test_bad_choices_are_refused(bad):
    with pytest.raises(ValueError, match="choose among|not negative"):
        reproduce(**bad)


def test_layout_marks_only_what_differs():
    cells = reproduce(**SMALL)
    cells.loc[0, "agrees"] = False
    lines = layout.as_text(cells).splitlines()
    assert lines[0] == "Table 2, simulation, no outliers: ID; 20 replicates"
    assert "(0.121) *" in lines[2] and lines[2].endswith("(0.961)")
    assert layout.summary(cells).startswith("5 of 6 published cells agree")


def test_command_runs_every_method(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("DODPY_CACHE", str(tmp_path))
    monkeypatch.setattr("dodpy.bench.paper.tables.QUICK_REPLICATES", 5)
    assert main(["reproduce", "--quick", "--tables", "2"]) == 0
    out, err = capsys.readouterr()
    cells = pd.read_csv(io.StringIO(out), sep="\t")
    assert len(cells) == 3 * 10 * 2
    assert (cells["paper"].isna() == (cells["method"] == "dod")).all()
    assert "of 54 published cells agree" in err
    assert len(list((tmp_path / "reproduce").iterdir())) == 30
