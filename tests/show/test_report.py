import html
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import dodpy
from dodpy._report.methods import methods_paragraph
from dodpy._report.page import render
from dodpy._report.paths import without_folders
from dodpy._report.samples import cards
from dodpy._report.verdict import certainty, headline, next_steps


def part(page, name):
    inner = re.search(rf'id="{name}".*?</(?:section|header)>', page, re.S)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inner)).split())


def with_verdicts(result, verdicts):
    table = result.table.assign(verdict=verdicts + ["ok"] * (24 - len(verdicts)), resembles="")
    return replace(result, table=table.assign(outlier=table["verdict"] == "outlier"))


def test_the_page_tells_the_result_in_order(result):
    notes = ["Read /home/ann/secret study/counts.tsv.", "The matrix may be transposed."]
    page = render(replace(result, notes=notes))
    sections = re.findall(r'<(?:section|header) id="(\w+)"', page)
    assert sections == ["verdict", "plots", "reasons", "samples", "notes", "methods"]
    for name in ("control_04", "control_09", "treated_07"):
        assert name in part(page, "verdict")
        assert result.explain(name).index[0] in part(page, "reasons")
    assert "swapped label or a mixture: control_04" in part(page, "verdict")
    assert "may be transposed" in part(page, "verdict")
    assert all(name in part(page, "samples") for name in result.table.index)
    assert "Read counts.tsv." in part(page, "notes") and "secret" not in page
    assert page.count("<img") == 4


def test_dod1_has_no_pvalues_and_no_null(example):
    page = render(dodpy.detect(example, method="dod1"))
    assert page.count("<img") == 3
    assert "<button>p</button>" not in page and not re.search(r"\bnan\b", part(page, "samples"))
    assert "Algorithm 1" in part(page, "methods") and "stepwise" not in part(page, "methods")


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ([], "No outlier found among 24 samples"),
        (["suspect"], "No outlier found, but 1 suspect among 24 samples"),
        (["outlier", "suspect", "suspect"], "1 outlier and 2 suspects among 24 samples"),
        (["outlier", "outlier", "untested"], "2 outliers among 24 samples (1 untested)"),
    ],
)
def test_headline(result, verdicts, expected):
    changed = with_verdicts(result, verdicts)
    assert headline(changed) == expected
    assert "not proof of quality" in next_steps(changed)[-1]


def test_a_pair_that_disagrees_is_not_played_down(result):
    pair = with_verdicts(result, ["suspect", "suspect"])
    pair.table["pvalue"] = [0.001, 0.001] + [1.0] * 22
    advice = " ".join(next_steps(pair))
    assert "Check control_01, control_02 closely" in advice
    assert "no ground" not in advice and "one clean experiment" not in advice
    assert "both were called suspects" in methods_paragraph(pair)


def test_methods_keep_the_paper_and_dodpy_apart(result, large):
    text = methods_paragraph(result)
    for fact in (f"dodpy {dodpy.__version__}", "Lee and Jeon (2025)", "is not part of it"):
        assert fact in text
    assert "(condition)" in text and "p ≤ 0.05" in text and "seed 0" in text
    assert "blocks of about 40" in methods_paragraph(large)


def test_the_papers_lenient_alpha_is_told(example):
    assert "70%" in certainty(dodpy.detect(example, method="dod3", n_rotations=9))


def test_an_empty_library_has_a_reason_but_no_pvalue_or_genes(hostile):
    card = cards(hostile)[0]
    assert card["name"] == hostile.table.index[5] and card["reason"]
    assert not card["genes"] and not any("p =" in fact for fact in card["facts"])


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("/data/a b/x.tsv is like /data/y.tsv and KO/WT.", "x.tsv is like y.tsv and KO/WT."),
        (r"From C:\Users\Ann Lee\x.csv (text).", "From x.csv (text)."),
        ("Sheet '../ann/s.csv' and ~/runs/x.tsv.", "Sheet 's.csv' and x.tsv."),
        ("Shortened: ann/star/a.bam is a.", "Shortened: a.bam is a."),
        ("Groups: a / x (3), b / y (3), KO/WT (2).", "Groups: a / x (3), b / y (3), KO/WT (2)."),
    ],
)
def test_paths_are_cut_to_file_names(note, expected):
    assert without_folders(note) == expected


def test_a_missing_folder_is_refused(result, tmp_path):
    with pytest.raises(ValueError, match="does not exist"):
        result.report(tmp_path / "absent" / "qc.html")


def test_matplotlib_loads_late_and_keeps_its_state(tmp_path):
    script = """
import sys, dodpy, dodpy.pl, dodpy._report
assert "matplotlib" not in sys.modules
import matplotlib
matplotlib.rcParams.update({"text.usetex": True, "svg.fonttype": "path", "backend": "pdf"})
before = dict(matplotlib.rcParams)
dodpy.detect(dodpy.datasets.example(), method="dod1").report(sys.argv[1])
assert "matplotlib.pyplot" not in sys.modules
assert dict(matplotlib.rcParams) == before
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "qc.html"], check=True)
    assert (tmp_path / "qc.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
