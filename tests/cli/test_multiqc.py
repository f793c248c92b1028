import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

MERGED = [
    ("liver.trim.1", "liver.trim.2"),
    ("a/x", "b/x"),
    ("x_counts1", "x_counts2"),
    ("x", "x_"),
    ("pb_ccs1", "pb_ccs2"),
]


def section(shell, counts, names):
    counts.rename(columns=names).to_csv("counts.tsv", sep="\t")
    assert shell("detect counts.tsv --multiqc d_mqc.json").status == 0
    return json.loads(Path("d_mqc.json").read_text())


@pytest.mark.parametrize(("bad", "good"), MERGED)
def test_names_that_would_merge_go_where_multiqc_leaves_them(shell, counts, bad, good):
    [data] = section(shell, counts, {"s3": bad, "s4": good})["data"]
    assert (data[bad]["verdict"], data[good]["verdict"]) == ("outlier", "not flagged")


def test_other_names_are_left_for_multiqc_to_shorten(shell, counts):
    names = {"s0": "WT_rep1", "s1": "WT_rep2", "s2": "a.sorted", "s3": "S.1", "s4": "S.2"}
    assert set(names.values()) <= section(shell, counts, names)["data"].keys()


@pytest.mark.skipif(not shutil.which("multiqc"), reason="needs multiqc on PATH")
def test_multiqc_itself_shows_every_sample(shell, counts):
    names = dict(zip(counts.columns[3:], dict.fromkeys(sum(MERGED, ())), strict=False))
    section(shell, counts, names)
    subprocess.run(["multiqc", "--no-version-check", "--strict", "d_mqc.json"], check=True)
    table = pd.read_csv("multiqc_data/multiqc_dodpy_table.txt", sep="\t", index_col=0)
    assert set(table.index) == set(counts.rename(columns=names))
    assert table.loc["liver.trim.1", "verdict"] == "outlier"


def test_only_what_html_would_misread_is_escaped(shell, counts):
    names = {"s0": "a&b", "s1": "5'UTR>x", "s2": "<i>", "s3": "a&lt;b"}
    assert {"a&b", "5'UTR>x", "&lt;i&gt;", "a&amp;lt;b"} <= set(
        section(shell, counts, names)["data"]
    )
