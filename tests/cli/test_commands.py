import inspect
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from shown_results import UNUSUAL, unusual

import dodpy
from dodpy._cli.compare import SHARED_OPTIONS
from dodpy._cli.multiqc import multiqc_text
from dodpy._cli.summary import summary_text
from dodpy._cli.terminal import overview
from dodpy._options import OPTIONS, Option
from dodpy._utils.text import looks_like_formula
from dodpy.tl import _dod


def table_of(text):
    return pd.read_csv(io.StringIO(text), sep="\t", index_col="sample")


def strict_json(path):
    return json.loads(Path(path).read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--group arm --group day", {"groups": ["arm", "day"]}),
        ("--covariate day --covariate age --n-jobs 1", {"covariates": ["day", "age"]}),
        ("--method DOG3 --alpha 0.1 --seed 5", {"method": "dog3", "alpha": 0.1, "rng": 5}),
        ("--design '~ day + arm'", {"groups": "arm", "covariates": "day"}),
        ("--scatter 0 --n-rotations 39", {"scatter": 0, "n_rotations": 39}),
        ("--scatter 0.1", {"scatter": 0.1}),
        ("--scatter auto --check arm --check day", {"check": ["arm", "day"]}),
        ("--method dod1 --gap 0", {"method": "dod1", "gap": 0}),
        ("--transform rank --scale sd", {"transform": "rank", "scale": "sd"}),
        ("--n-rotations 39 --block-size 20", {"n_rotations": 39, "block_size": 20}),
    ],
)
def test_a_pipe_gets_the_table_that_python_gives(shell, flags, options):
    done = shell(f"detect counts.tsv --samples sheet.tsv --json s.json {flags}")
    expected = dodpy.detect(dodpy.read("counts.tsv", samples="sheet.tsv"), **options)
    table = table_of(done.out)
    assert done.status == 0 and done.out.startswith("sample\t")
    assert list(table.columns) == list(expected.table.columns)
    assert table["verdict"].to_dict() == expected.table["verdict"].to_dict()
    np.testing.assert_allclose(table[["score", "pvalue"]], expected.table[["score", "pvalue"]])
    assert strict_json("s.json")["params"] == expected.params
    assert "note: " in done.err


def test_a_terminal_gets_flagged_samples_first(shell, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = shell("detect counts.tsv").out
    rows = out[out.index("\nsample ") :].strip().splitlines()
    assert rows[1].split()[:2] == ["s3", "outlier"]
    assert "\t" not in out and "4 more ok" in out


def test_the_short_table_stays_short_and_printable(large, hostile):
    assert overview(large).count("\ndonor_") <= 25
    assert "\x1b" not in overview(hostile) and r"=1+1\x1b[2J" in overview(hostile)


def test_check_finds_a_wrong_label(shell, counts):
    counts.iloc[:8, 1::2] *= 200
    counts.to_csv("counts.tsv", sep="\t")
    sheet = pd.DataFrame({"sex": ["f", "m"] * 5 + ["m", "m"]}, counts.columns)
    sheet.to_csv("sheet.csv", index_label="sample")
    row = table_of(shell("detect counts.tsv --samples sheet.csv --check sex").out).loc["s10"]
    assert row[["verdict", "cause", "resembles"]].tolist() == ["outlier", "label", "f"]


def test_the_short_table_has_causes_and_the_weights_that_help(faults):
    lines = [line.split() for line in overview(faults).splitlines() if line[:1].strip()]
    rows = {cells[0]: cells[1:6] for cells in lines}
    assert rows["sample"] == ["group", "verdict", "cause", "p", "weight"]
    assert rows["treated_07"][2::2] == ["distance", f"{faults.table['weight']['treated_07']:.2f}"]
    assert rows["control_04"][2::2] == ["label", "-"]


@pytest.mark.parametrize("name", UNUSUAL)
def test_every_summary_copes_with_an_unusual_run(name):
    result = unusual(name)
    sample = str(result.outliers[0])
    for text in overview(result), repr(result), result._repr_html_():
        assert sample in text and not re.search(r"\bnan\b", text)
    summary, section = json.loads(summary_text(result)), json.loads(multiqc_text(result))
    assert sample in summary["outliers"]
    for column in "cause", "weight":
        has = column in result.table and result.table[column].notna().any()
        assert (column in section["headers"]) == has
        assert any(row.get(column) for row in summary["samples"]) == has


def test_a_run_of_dead_libraries_fails_and_keeps_the_rest(shell, counts):
    counts.iloc[:, :5].assign(s2=0, s3=0, s4=0).to_csv("counts.tsv", sep="\t")
    done = shell("detect counts.tsv --fail-on-outlier --without-outliers kept.tsv")
    assert done.status == 1 and list(dodpy.read("kept.tsv").obs_names) == ["s0", "s1"]


def test_fail_on_outlier_still_writes_everything(shell):
    done = shell("detect counts.tsv --fail-on-outlier -o qc.csv.gz --report qc.html")
    assert (done.status, done.out) == (1, "")
    assert pd.read_csv("qc.csv.gz", index_col=0).loc["s3", "outlier"]
    assert str(Path.cwd()) not in Path("qc.html").read_text(encoding="utf-8")
    assert shell("detect counts.tsv --fail-on-outlier --method dod1 --gap 1e9").status == 0


def test_summaries(shell, counts):
    counts.assign(s5=0).rename(columns={"s3": "<b>=é"}).to_csv("counts.tsv", sep="\t")
    shell("detect counts.tsv --json s.json --multiqc d_mqc.json")
    summary, section = strict_json("s.json"), strict_json("d_mqc.json")
    assert summary["format_version"] == 1
    assert {"sample": "s5", "cause": "depth", "pvalue": None}.items() <= summary["findings"][
        -1
    ].items()
    assert [row["factor"] for row in summary["factors"]] == ["depth"]
    assert {"<b>=é", "s5"} <= set(summary["outliers"])
    assert sum(summary["counts"].values()) == summary["n_samples"] == 12
    empty = summary["samples"][5]
    assert (empty["sample"], empty["score"], empty["outlier"]) == ("s5", None, True)
    assert [note["text"] for note in summary["note_details"]] == summary["notes"]
    assert {"method": "info"}.items() <= {
        note["code"]: note["level"] for note in summary["note_details"]
    }.items()
    assert section["plot_type"] == "table" and len(section["data"]) == 12
    assert section["data"]["&lt;b&gt;=é"]["verdict"] == "outlier"
    assert "score" not in section["data"]["s5"]


def test_names_are_harmless_in_a_spreadsheet_and_on_a_terminal(shell, counts):
    names = {"s3": "=1+1", "s4": "-1", "s5": "a\x1b[2J\x9b", "s6": "a-b"}
    counts.assign(s5=0).rename(columns=names).to_csv("counts.tsv", sep="\t")
    done = shell("detect counts.tsv")
    assert list(table_of(done.out).index[3:7]) == ["'=1+1", "-1", r"a\x1b[2J\x9b", "a-b"]
    assert "formula: =1+1" in done.err and "control characters" in done.err
    refused = shell("detect counts.tsv --samples sheet.tsv")
    assert refused.status == 2
    assert not {"\x1b", "\x9b"} & set(done.out + done.err + refused.err)


def test_what_counts_as_a_formula():
    assert all(map(looks_like_formula, ["=A1", "+dox", "-1+1", "@SUM(A1)", " =1"]))
    assert not any(map(looks_like_formula, ["-1", "-1.5e-3", "+2", "-", "a=b", "001", ""]))


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--n-rotations 3", "--n-rotations 3"),
        ("--alpha 2", "--alpha is 2"),
        ("--scatter wide", "--scatter is"),
        ("--samples sheet.tsv --check sex", "--check: "),
        ("--gap 1", "--gap does not apply"),
        ("--block-size 3", "--block-size is 3"),
        ("--seed -1", "--seed is -1"),
        ("--n-jobs 0", "--n-jobs is 0"),
        ("--group arm", "--samples"),
        ("--samples sheet.tsv --group amr", "--group: "),
        ("--min-cells 3", "--min-cells needs --sample-key"),
        ("--cell-type-key arm", "needs --sample-key"),
        ("--samples sheet.tsv --sample-key day --group arm", "--cell-type-key"),
    ],
)
def test_errors_name_flags(shell, flags, advice):
    done = shell(f"detect counts.tsv {flags}")
    assert (done.status, done.out) == (2, "")
    assert advice in done.err


def test_the_users_names_are_never_taken_for_keywords(shell, counts):
    pd.DataFrame({"n_jobs=2": "a"}, counts.columns).to_csv("sheet.csv", index_label="sample")
    done = shell("detect counts.tsv --samples sheet.csv --group absent")
    assert done.status == 2 and "n_jobs=2" in done.err and "--n-jobs" not in done.err


def test_a_new_option_gets_its_flag_and_only_given_flags_are_passed(shell, analysed, monkeypatch):
    monkeypatch.setitem(OPTIONS, "top_share", Option(0.5, "", "at most 5% of them", float))
    monkeypatch.setitem(OPTIONS, "donors", Option(None, "", "labels", about="samples"))
    shell("detect counts.tsv")
    shell("detect counts.tsv --top-share 0.2 --donors a --donors b --seed 0")
    assert analysed == [{}, {"top_share": 0.2, "donors": ["a", "b"], "rng": 0}]
    with pytest.raises(SystemExit, match="0"):
        shell("detect --help")


def test_compare_has_a_flag_and_the_default_of_each_option_that_it_shares():
    parameters = inspect.signature(dodpy.compare).parameters
    shared = {name: p.default for name, p in parameters.items() if name in OPTIONS}
    assert shared == {name: OPTIONS[name].default for name in SHARED_OPTIONS}


def test_compare_keeps_names_harmless_too(shell, counts):
    counts.rename(columns={"s3": "=1+1", "s5": "a\x1b"}).to_csv("counts.tsv", sep="\t")
    names = table_of(shell("compare counts.tsv --methods zk").out).index
    assert (names[3], names[5]) == ("'=1+1", r"a\x1b")


@pytest.mark.parametrize("error", [ValueError("shapes"), np.linalg.LinAlgError("no convergence")])
@pytest.mark.parametrize(
    "line", ["detect counts.tsv", "compare counts.tsv", "compare counts.tsv --methods zk"]
)
def test_a_fault_of_ours_is_not_called_bad_input(shell, monkeypatch, line, error):
    def fail(*args, **options):
        raise error

    monkeypatch.setattr(_dod, "analyse", fail)
    monkeypatch.setattr("dodpy._compare.competitors.catalogue.flag", fail)
    done = shell(line)
    assert done.status == 70 and "Traceback" in done.err and "dodpy: error" not in done.err


def test_a_competitor_that_cannot_run_is_bad_input(shell, counts):
    counts.assign(copy=counts["s0"]).to_csv("counts.tsv", sep="\t")
    done = shell("compare counts.tsv --methods srout")
    assert done.status == 2 and "srout could not run" in done.err and "Traceback" not in done.err


def test_demo_shows_planted_beside_found_and_writes_nothing(shell):
    before = set(Path().iterdir())
    done = shell("demo")
    rows = [" ".join(line.split()) for line in done.out.splitlines()]
    assert done.status == 0 and "simulated" in done.out
    for start in ("control_04 label swap", "control_09 contamination", "treated_07 degradation"):
        assert any(row.startswith(f"{start} outlier") for row in rows)
    assert set(Path().iterdir()) == before


def test_demo_takes_the_output_flags(shell):
    done = shell("demo -o - --json s.json --without-outliers kept.tsv --fail-on-outlier")
    table = table_of(done.out)
    assert done.status == 1 and "simulated" in strict_json("s.json")["notes"][0]
    assert list(dodpy.read("kept.tsv").obs_names) == list(table.index[~table["outlier"]])


@pytest.mark.parametrize("command", ["detect", "demo"])
def test_help_has_examples_and_loads_nothing_heavy(command):
    call = [sys.executable, "-X", "importtime", "-m", "dodpy", command, "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert "examples:" in done.stdout
    assert "numpy" not in done.stderr
