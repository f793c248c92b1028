from pathlib import Path

import pandas as pd
import pytest

from dodpy._options import OPTIONS, Option


@pytest.fixture(autouse=True)
def trusted(shell, counts, monkeypatch):
    if "reference" not in OPTIONS:
        monkeypatch.setitem(OPTIONS, "reference", Option(None, "", "trusted", about="data"))
    counts.iloc[:, :6].to_csv("new.tsv", sep="\t")
    counts.iloc[:, 6:].to_csv("trusted.tsv", sep="\t")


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
    assert "does not cover the reference" in Path("s.json").read_text()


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
