import html
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import anndata
import matplotlib
import pytest
from shown_results import UNUSUAL, changed, unusual

import dodpy
from dodpy._core import tuning
from dodpy._notes import caution, info
from dodpy._report import figures
from dodpy._report.advice import next_steps
from dodpy._report.methods import methods_paragraph
from dodpy._report.page import render
from dodpy._report.samples import cards
from dodpy._report.verdict import certainty
from dodpy._result.display import headline


def part(page, name):
    inner = re.search(rf'id="{name}".*?</(?:section|header)>', page, re.S)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inner)).split())


def with_verdicts(result, verdicts, **columns):
    table = result.table.assign(verdict=verdicts + ["ok"] * (24 - len(verdicts)), resembles="")
    table["cause"] = table["verdict"].map({"outlier": "distance", "suspect": "distance"}).fillna("")
    return changed(result, table=table.assign(outlier=table["verdict"] == "outlier", **columns))


def test_the_page_tells_the_result_in_order(result):
    notes = [info("read", "Read counts.tsv."), caution("transposed", "It may be transposed.")]
    page = render(changed(result, notes=notes))
    sections = re.findall(r'<(?:section|header) id="(\w+)"', page)
    assert sections == ["verdict", "plots", "reasons", "samples", "notes", "methods"]
    for name in ("control_04", "control_09", "treated_07"):
        assert name in part(page, "verdict")
        assert result.explain(name).index[0] in part(page, "reasons")
    assert "Wrong label: control_04 (resembles treated)" in part(page, "verdict")
    assert "may be transposed" in part(page, "verdict")
    assert all(name in part(page, "samples") for name in result.table.index)
    assert "Read counts.tsv." in part(page, "notes") and "Read counts" not in part(page, "verdict")
    assert page.count("<img") == 3 + len(result.outliers + result.suspects)


def test_dod1_has_no_pvalues_and_no_null(example):
    page = render(dodpy.detect(example, method="dod1"))
    assert page.count("<figure") == 3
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
    judged = with_verdicts(result, verdicts)
    assert headline(judged.table) == expected
    assert "not proof of quality" in next_steps(judged)[-1]


def test_a_pair_that_disagrees_is_not_played_down(result):
    facts = {
        "pvalue": [0.001] * 2 + [1.0] * 22,
        "partner": ["control_02", "control_01"] + [""] * 22,
    }
    pair = with_verdicts(result, ["suspect", "suspect"], **facts)
    advice = " ".join(next_steps(pair))
    assert "control_01 (with control_02)" in advice and "Check both closely" in advice
    assert "no ground" not in advice and "many are sound" not in advice
    assert "both were called suspects" in methods_paragraph(pair)


def test_methods_keep_the_paper_and_dodpy_apart(result, large):
    text = methods_paragraph(result)
    for fact in (f"dodpy {dodpy.__version__}", "Lee and Jeon (2025)", "is not part of it"):
        assert fact in text
    assert "(condition)" in text and "p ≤ 0.05" in text and "p ≤ 0.15" in text
    assert f"{tuning.STUDIES} real studies" in text and "rotat" not in text
    assert "blocks of about 40" in methods_paragraph(large)


@pytest.mark.parametrize(
    ("name", "facts", "absent"),
    [
        ("exact", ["39 rotations a step, seed 0", "p ≤ 0.25", "wrong labels"], "real studies"),
        ("version 0.1", ["rotations a step", "p ≤ 0.25"], "wrong labels"),
        ("marked reference", ["a reference of 19 samples", "Of 5 samples"], "not be tested"),
        ("check without groups", ["wrong labels (sex)"], "group means"),
        ("nothing tested", ["too few had enough data"], "statistic"),
    ],
)
def test_methods_tell_what_this_run_did(name, facts, absent):
    text = methods_paragraph(unusual(name))
    assert all(fact in text for fact in facts) and absent not in text


@pytest.mark.parametrize(
    ("params", "measured", "said"),
    [
        ({}, True, "77 real studies"),
        ({"alpha": 0.01}, True, "alpha 0.01, which calls fewer"),
        ({"n_reference": 9}, True, "without a reference"),
        ({"sample_key": "donor"}, True, "without pseudobulk"),
        ({"scatter": 0.0}, False, "real experiments raise far more"),
        ({"scatter": 0.0, "n_reference": 9}, False, "scatter by 0, as was given"),
        ({"scatter": 0.1}, False, "not measured on real studies"),
        ({"scatter": None, "version": "0.1.0"}, False, "from dodpy 0.1.0"),
    ],
)
def test_only_what_was_measured_is_promised(result, monkeypatch, params, measured, said):
    monkeypatch.setattr(tuning, "STUDIES", 77)
    monkeypatch.setattr(tuning, "MEASURED", "So it was found.")
    text = certainty(changed(result, params=params))
    assert said in text and ("So it was found." in text) == measured


def test_each_finding_has_a_picture_and_advice_that_fits(faults):
    found = {card["name"]: card for card in cards(faults)}
    assert all(card["picture"] for card in found.values())
    fitting = {
        "control_04": ["treated_05", "records", "Relabel"],
        "control_06": ["pooling", "drop"],
        "control_09": ["those genes"],
        "treated_07": ["Down-weight", "weights=", f"{faults.table['weight']['treated_07']:.2f}"],
        "treated_03": ["down-weight"],
        "treated_09": ["treated_10", "keep one"],
        "control_11": ["Drop"],
    }
    for name, words in fitting.items():
        assert all(word in found[name]["advice"] for word in words), name
    assert "weight" not in found["control_04"]["advice"]


def test_a_quiet_sample_is_not_to_be_down_weighted(result):
    steps = next_steps(with_verdicts(result, ["suspect"], distance_ratio=0.4, weight=5.0, pvalue=1))
    assert "pool" in steps[0] and "weight" not in " ".join(steps)


@pytest.mark.parametrize("name", UNUSUAL)
def test_the_page_copes_with_an_unusual_run(name):
    result = unusual(name)
    page = render(result)
    text = " ".join(part(page, section) for section in ("verdict", "reasons", "samples", "methods"))
    assert not re.search(r"\b(nan|None)\b", text)
    assert all(str(sample) in part(page, "verdict") for sample in result.outliers)
    assert ("untested" in part(page, "verdict")) == (name == "nothing tested")
    assert ("<button>Cause</button>" in page) == (name != "version 0.1")


def test_the_papers_lenient_alpha_is_told(example):
    assert "70%" in certainty(dodpy.detect(example, method="dod3", n_rotations=9))


def test_an_empty_library_has_a_reason_but_no_pvalue_or_genes(hostile):
    card = cards(hostile)[0]
    assert card["name"] == hostile.table.index[5] and card["reason"]
    assert not card["genes"] and not any("p =" in fact for fact in card["facts"])


def test_cautions_are_chosen_by_level_and_not_by_wording(result):
    notes = [caution("new", "Words that nobody foresaw."), info("old", "It was transposed.")]
    top = part(render(changed(result, notes=notes)), "verdict")
    assert "Take care. Words that nobody foresaw." in top and "transposed" not in top


def test_every_caution_of_a_run_stands_beside_the_verdict(example):
    result = dodpy.detect(example, scale="mad", n_rotations=19)
    cautions = {note.code: note.text for note in result._notes if note.level == "caution"}
    assert "mad_of_few" in cautions
    top = part(render(result), "verdict")
    assert all(text in top for text in cautions.values())


def test_the_users_own_notes_appear_as_written(result):
    annotated = changed(result)
    annotated.notes.append("Rerun from /data/a b/x.bam <by Ann>.")
    assert "Rerun from /data/a b/x.bam <by Ann>." in part(render(annotated), "notes")


def test_notes_stored_without_levels_are_all_shown_and_not_passed_off_as_routine():
    stored = anndata.read_h5ad(Path(__file__).parents[1] / "fronts" / "format-1.h5ad")
    page = render(dodpy.tl.result(stored))
    assert all(note in part(page, "notes") for note in stored.uns["dod"]["notes"])
    assert "did not mark its cautions" in part(page, "verdict")


def test_sorting_the_table_leaves_the_page_as_it_was(result):
    sorted_ = changed(result)
    sorted_.table.sort_values("score", inplace=True)
    assert render(sorted_) == render(result)


def test_threads_draw_the_same_plots_and_leave_the_settings(result):
    with matplotlib.rc_context({"axes.facecolor": "black", "svg.fonttype": "path"}):
        before, alone = dict(matplotlib.rcParams), figures.figures(result)
        with ThreadPoolExecutor(3) as pool:
            together = list(pool.map(figures.figures, [result] * 3))
        assert together == [alone] * 3
        assert dict(matplotlib.rcParams) == before


def test_a_setting_made_on_another_thread_during_a_report_stays(result):
    def plot(result, ax):
        thread = threading.Thread(target=matplotlib.rcParams.update, args=[{"font.size": 17}])
        thread.start()
        thread.join()

    with matplotlib.rc_context():
        figures._draw(plot, result)
        assert matplotlib.rcParams["font.size"] == 17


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
