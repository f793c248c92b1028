import io
import subprocess
import sys

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy._cli import main
from dodpy._compare import bridge
from dodpy._compare.competitors import catalogue
from dodpy.bench import against_r
from dodpy.datasets import simulate

X, TRUTH = simulate(n=20, p=300, n_outliers=2, s_mu=0.6)


@pytest.fixture
def no_r(monkeypatch):
    def start():
        raise bridge.RUnavailableError("R is not on the PATH.")

    monkeypatch.setattr(bridge.session, "start", start)


@pytest.fixture
def file(tmp_path):
    X.T.add_prefix("gene", axis=0).to_csv(tmp_path / "matrix.tsv", sep="\t")
    return str(tmp_path / "matrix.tsv")


def test_usual_methods_find_planted_outliers_without_r(no_r):
    before = X.copy()
    table = dodpy.compare(X)
    assert list(table) == ["dod", "dod1", "dod2", "dod3", "srout", "rmdp", "pcout", "aqm", "zk"]
    assert table.index.equals(X.index) and (table.dtypes == "bool").all()
    assert table[TRUTH].all(axis=None)
    assert list(table.attrs["seconds"]) == list(table)
    pd.testing.assert_frame_equal(X, before)


def test_a_column_is_what_the_method_gives_alone():
    clean = simulate("MA", rng=3)[0]
    table = dodpy.compare(clean, methods=["DOD3", "RMDP", "dod3"], rng=4)
    assert list(table) == ["dod3", "rmdp"] and table.any().all()
    assert table["dod3"].equals(dodpy.detect(clean, method="dod3", rng=4).table["outlier"])
    np.testing.assert_array_equal(table["rmdp"], catalogue.flag("rmdp", clean.to_numpy(), seed=4))


def test_competitors_see_counts_normalised():
    generator = np.random.default_rng(0)
    means = np.tile(generator.lognormal(5, 1, 400), (16, 1))
    means[3] *= 6
    means[9, :100] *= 3
    data = anndata.AnnData(
        layers={"raw": sparse.csr_matrix(generator.poisson(means))}, shape=(16, 400)
    )
    for transform, flagged in (("auto", [9]), ("none", [3])):
        table = dodpy.compare(data, methods="zk", layer="raw", transform=transform)
        assert np.flatnonzero(table["zk"]).tolist() == flagged


def test_groups_are_judged_apart_and_small_ones_are_named():
    data = pd.concat([X, X.add_prefix("b", axis=0)[::-1] + 10, X[:3].add_prefix("c", axis=0)])
    groups = pd.Series(np.repeat(["a", "b", "c"], [20, 20, 3]), data.index)
    groups["s01"] = None
    table = dodpy.compare(data, methods=["aqm", "zk"], groups=groups.sample(frac=1, random_state=0))
    assert table.index[table["zk"]].tolist() == ["s19", "s20", "bs20", "bs19"]
    assert (
        "aqm, zk: not tested (false in the table): s01, cs01, cs02, cs03." in table.attrs["notes"]
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [4, 5, 7])
def test_smallest_cohorts(n):
    assert dodpy.compare(X[:n]).shape == (n, 9)


def test_method_that_cannot_run_is_a_note_unless_it_was_named(no_r):
    copies = X.iloc[[0, *range(20)]].reset_index(drop=True)
    table = dodpy.compare(copies, methods="all")
    assert "srout" not in table and "r:zk" not in table and "dog3" in table
    notes = table.attrs["notes"]
    assert sum("R is not on the PATH" in note for note in notes) == 1
    assert any(note.startswith("srout: left out") for note in notes)
    with pytest.raises(ValueError, match="srout could not run"):
        dodpy.compare(copies, methods="srout")
    with pytest.raises(ValueError, match="R is not on the PATH"):
        dodpy.compare(copies, methods=["dod", "r:zk"])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (X, {"methods": ["dod", "hubert"]}, "No method is called 'hubert'.*r:pcahubert"),
        (X, {"methods": []}, "empty"),
        (X, {"methods": 3}, "No method is called"),
        (X, {"rng": -1}, "rng"),
        (X, {"methods": "zk", "groups": np.arange(20) // 2}, "group of at least 4"),
        (X[:3], {}, "samples"),
        (np.zeros((6000, 5)), {}, "transpose"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        dodpy.compare(data, **options)


def test_names_never_reach_r(need_r):
    need_r()
    odd = X.add_prefix('"); stop("é\\', axis=0).add_prefix("`", axis=1)
    table = dodpy.compare(odd, methods=["r:dod1", "dod1"], rng=2**40)
    assert table.index.equals(odd.index) and table["r:dod1"].tolist() == TRUTH.tolist()


def test_command_writes_tsv_and_reports_times(file, capsys):
    assert main(["compare", file, "--methods", "dod,zk", "aqm"]) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out), sep="\t", index_col="sample")
    assert list(table) == ["dod", "zk", "aqm"] and table["zk"].tolist() == TRUTH.tolist()
    assert "seconds" in err


def test_command_on_a_terminal_lists_only_the_flagged(file, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["compare", file, "--methods", "zk"]) == 0
    out = capsys.readouterr().out
    assert "s19" in out and "s01" not in out and "seconds" in out and "18 samples" in out


def test_command_writes_a_file_or_refuses(file, tmp_path, capsys, no_r):
    assert main(["compare", file, "--methods", "zk", "-o", str(tmp_path / "out.tsv")]) == 0
    assert pd.read_csv(tmp_path / "out.tsv", sep="\t").shape == (20, 2)
    assert main(["compare", file, "--methods", "zk", "-o", file]) == 2
    assert "would overwrite the input" in capsys.readouterr().err
    assert main(["compare", file, "--methods", "r:zk"]) == 2
    assert "R is not on the PATH" in capsys.readouterr().err


def test_r_keeps_out_of_the_piped_table(need_r, file):
    need_r("r:pcahubert")
    code = "import sys; from dodpy._cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", code, "compare", file, "--methods", "r:pcahubert"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines[0] == "sample\tr:pcahubert" and len(lines) == 21


def test_benchmark_reports_both_ratios(need_r):
    need_r("r:pcahubert")
    table = against_r.run(quick=True)
    assert list(table) == ["measure", "value", "target"]
    theirs, ours, ratio = table["value"].to_numpy().reshape(2, 3).T
    np.testing.assert_allclose(ratio, theirs / ours)
