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
from shown_results import changed

import dodpy
from dodpy._notes import caution, info
from dodpy._report import figures
from dodpy._report.methods import methods_paragraph
from dodpy._report.page import render
from dodpy._report.samples import cards
from dodpy._report.verdict import certainty, next_steps
from dodpy._result.display import headline


def part(page, name):
    inner = re.search(rf'id="{name}".*?</(?:section|header)>', page, re.S)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inner)).split())


def with_verdicts(result, verdicts, **columns):
    table = result.table.assign(verdict=verdicts + ["ok"] * (24 - len(verdicts)), resembles="")
    return changed(result, table=table.assign(outlier=table["verdict"] == "outlier", **columns))


def test_the_page_tells_the_result_in_order(result):
    notes = [info("read", "Read counts.tsv."), caution("transposed", "It may be transposed.")]
    page = render(changed(result, notes=notes))
    sections = re.findall(r'<(?:section|header) id="(\w+)"', page)
    assert sections == ["verdict", "plots", "reasons", "samples", "notes", "methods"]
    for name in ("control_04", "control_09", "treated_07"):
        assert name in part(page, "verdict")
        assert result.explain(name).index[0] in part(page, "reasons")
    assert "swapped label or a mixture: control_04" in part(page, "verdict")
    assert "may be transposed" in part(page, "verdict")
    assert all(name in part(page, "samples") for name in result.table.index)
    assert "Read counts.tsv." in part(page, "notes") and "Read counts" not in part(page, "verdict")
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
    judged = with_verdicts(result, verdicts)
    assert headline(judged.table) == expected
    assert "not proof of quality" in next_steps(judged)[-1]


def test_a_pair_that_disagrees_is_not_played_down(result):
    pair = with_verdicts(result, ["suspect", "suspect"], pvalue=[0.001, 0.001] + [1.0] * 22)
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
