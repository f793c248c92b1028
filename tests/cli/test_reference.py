import json
from pathlib import Path

import pandas as pd
import pytest

import dodpy


@pytest.fixture(autouse=True)
def trusted(shell, counts):
    counts.iloc[:, :6].to_csv("new.tsv", sep="\t")
    counts.iloc[:, 6:].to_csv("trusted.tsv", sep="\t")


def test_a_file_and_a_column_give_the_verdicts_of_python(shell, counts):
    marks = pd.DataFrame({"old": ["no"] * 6 + ["yes"] * 6}, counts.columns)
    marks.to_csv("marks.csv", index_label="sample")
    assert shell("detect new.tsv --reference trusted.tsv --json file.json").status == 0
    done = shell("detect counts.tsv --samples marks.csv --reference old --json column.json")
    assert "among 6 samples, against a reference of 6" in done.err
    expected = dodpy.detect(counts.T[:6], reference=counts.T[6:]).table["pvalue"]
    for name, rows in ("file.json", 6), ("column.json", 12):
        summary = json.loads(Path(name).read_text())
        assert (summary["outliers"], summary["n_samples"]) == (["s3"], rows)
        assert [row["pvalue"] for row in summary["samples"][:6]] == pytest.approx(list(expected))


@pytest.mark.parametrize(("sample", "status"), [("s3", 1), ("s0", 0)])
def test_one_new_sample_gets_every_output(shell, counts, sample, status):
    counts[[sample]].to_csv("new.tsv", sep="\t")
    outputs = "--report r.html --json s.json --multiqc d_mqc.json --fail-on-outlier"
    assert shell(f"detect new.tsv --reference trusted.tsv {outputs}").status == status
    assert "a reference of 6 samples" in Path("r.html").read_text(encoding="utf-8")


def test_the_matrix_without_outliers_holds_the_new_samples_only(shell):
    shell("detect new.tsv --reference trusted.tsv --without-outliers kept.tsv")
    assert list(dodpy.read("kept.tsv").obs_names) == ["s0", "s1", "s2", "s4", "s5"]


def test_a_file_is_read_with_the_sheet(shell, analysed, counts):
    assert shell("detect new.tsv --samples sheet.tsv --reference trusted.tsv").status == 0
    reference = analysed[0]["reference"]
    assert (reference.to_df() == counts.iloc[:, 6:].T).all(axis=None)
    assert list(reference.obs["arm"]) == ["b"] * 6


def test_a_file_is_read_with_the_same_flags(shell, analysed, counts):
    counts.iloc[:, 6:].add_prefix("Ж").to_csv("trusted.tsv", sep="\t", encoding="cp1251")
    shell("detect new.tsv --reference trusted.tsv --encoding cp1251")
    assert analysed[0]["reference"].obs_names[0] == "Жs6"


def test_a_sheet_that_lacks_the_reference_is_left_off_with_a_note(shell, analysed):
    pd.read_csv("sheet.tsv", sep="\t")[:6].to_csv("new.csv", index=False)
    done = shell("detect new.tsv --samples new.csv --reference trusted.tsv --json s.json")
    assert done.status == 0 and "arm" not in analysed[0]["reference"].obs
    assert "reference_without_sheet" in Path("s.json").read_text()


def test_any_other_name_is_a_column(shell, analysed):
    shell("detect counts.tsv --samples sheet.tsv --reference arm")
    assert analysed == [{"reference": "arm"}]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--reference trusted.csv", "neither a file nor a column"),
        ("--reference empty.tsv", "empty.tsv"),
        ("--reference trusted.tsv -o trusted.tsv", "overwrite the input"),
        ("--reference runs -o runs/a.tsv", "overwrite the input"),
    ],
)
def test_refusals(shell, analysed, flags, cause):
    Path("empty.tsv").touch()
    Path("runs").mkdir()
    Path("runs/a.tsv").write_text("g0\t1\n")
    done = shell(f"detect new.tsv --samples sheet.tsv {flags}")
    assert done.status == 2 and cause in done.err and not analysed
