import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from shown_results import changed

import dodpy
from dodpy._cli.terminal import overview
from dodpy._notes import caution, info
from dodpy._result.advice import advice
from dodpy._result.verdicts import CAUSES

NOTES = [info("a", "Routine."), caution("b", "Mind <this>.")]


def rows(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text or "" for cell in row] for row in page.iterfind(".//tbody/tr")]


def test_findings_then_cautions_then_notes(result):
    noted = changed(result, notes=NOTES)
    noted.notes.append("Mine.")
    page = ElementTree.fromstring(noted._repr_html_())
    for text in (repr(noted), "".join(page.itertext())):
        parts = ("3 outliers", "control_09", "Mind <this>.", "Routine.", "Mine.")
        places = [text.index(part) for part in parts]
        assert places == sorted(places)


def test_flagged_samples_come_first_whatever_the_user_does_to_the_table(result):
    edited = changed(result)
    edited.table.drop(index=result.outliers, inplace=True)
    assert {*[row[0] for row in rows(edited) if row[0]][:3]} == set(result.outliers)
    assert repr(edited) == repr(result)


def test_names_stay_text(hostile):
    names = {name.replace("\x1b", r"\x1b") for name in hostile.outliers}
    assert names <= {row[0] for row in rows(hostile)}
    assert "<script" not in hostile._repr_html_() and "\x1b" not in repr(hostile)


def test_a_large_cohort_is_cut_short_and_the_rest_counted(large):
    assert len(large.outliers) > len(rows(large)) == repr(large).count("  outlier  ") == 15
    assert f"{len(large.outliers) - 15} more outlier" in large._repr_html_()


def test_every_finding_is_shown_and_only_its_own_pvalue(result, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    findings = result.findings.query("sample == 'treated_07'").iloc[[0, 0]]
    findings = findings.assign(cause=["depth", "genes"], pvalue=[np.nan, 0.0123], reason=[*"XY"])
    both = changed(result)
    both._diagnostics = replace(result._diagnostics, findings=findings)
    for text in repr(both), overview(both):
        assert re.search(r"treated_07 .*depth[^e\n]*X\n.*genes.*0\.012.*Y\n", text)
    at = [row[0] for row in rows(both)].index("treated_07")
    assert [row[2::2] for row in rows(both)[at : at + 2]] == [
        ["depth", "", f"{result.table['weight']['treated_07']:.2f}"],
        ["genes", "0.0123", ""],
    ]


def test_explain_shows_the_genes_of_each_finding(example):
    adata = example.copy()
    adata.X[3, 100:106] = 20 * adata.X[:, 100:106].max(axis=0)
    result = dodpy.detect(
        adata, groups="condition", gene_sets={"mine": adata.var_names[100:106].tolist()}
    )
    explained = result.explain("control_04")
    assert {"label", "genes"} <= set(explained["finding"].head(4))
    assert "; ".join(explained.attrs["findings"]) == result.table["reason"]["control_04"]


def test_the_headline_keeps_a_doubt_between_replicates():
    rng = np.random.default_rng(0)
    values = np.repeat(3 * rng.normal(size=(6, 500)), 2, axis=0) + rng.normal(size=(12, 500))
    result = dodpy.detect(values[[2, 1, 0, *range(3, 12)]], groups=np.repeat([*"abcdef"], 2))
    assert result.suspects == [0, 1, 2, 3]
    assert "caution; the data shows a fault, but not which" in repr(result).split("\n")[0]


@pytest.mark.parametrize("cause", CAUSES)
def test_a_suspect_is_kept_and_the_manual_has_the_same_advice(cause):
    page = " ".join((Path(__file__).parents[2] / "docs" / "questions.md").read_text().split())
    assert "keep" in advice(cause, "suspect").lower() and not advice(cause, "ok")
    for verdict, signature in product(("outlier", "suspect"), ("", "liver", "sex")):
        if signature != "sex" or cause in ("label", "mixture"):
            assert advice(cause, verdict, signature) in page
