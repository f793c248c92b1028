import datetime
import html
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import anndata
import matplotlib
import numpy as np
import pandas as pd
import pytest
from shown_results import UNUSUAL, changed, unusual

import dodpy
from dodpy._notes import caution, info
from dodpy._report import figures
from dodpy._report.colours import colourings
from dodpy._report.findings import groups
from dodpy._report.methods import methods_paragraph
from dodpy._report.page import render
from dodpy._report.samples import sample_table
from dodpy._report.verdict import certainty
from dodpy._result.advice import advice
from dodpy._result.verdicts import MEASURED


def part(page, name):
    inner = re.search(rf'id="{name}".*?</(?:section|header)>', page, re.S)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inner)).split())


def test_the_page_tells_the_result_in_order(result):
    notes = [info("read", "Read counts.tsv."), caution("transposed", "It may be transposed.")]
    before = datetime.date.today()
    page = render(changed(result, notes=notes), title="Run <7>")
    sections = re.findall(r'<(?:section|header) id="(\w+)"', page)
    assert sections == ["verdict", "findings", "impact", "plots", "samples", "methods", "notes"]
    assert "<h1>Sample quality report: Run &lt;7&gt;</h1>" in page
    assert re.search("<time>(.*)</time>", page)[1] in {str(before), str(datetime.date.today())}
    for name in ("control_04", "control_09", "treated_07"):
        assert name in part(page, "verdict")
        assert result.explain(name).index[0] in part(page, "findings")
    assert "may be transposed" in part(page, "verdict")
    assert all(name in part(page, "samples") for name in result.table.index)
    assert "Read counts.tsv." in part(page, "notes") and "Read counts" not in part(page, "verdict")


def test_the_impact_and_the_factors_are_those_of_the_result(result):
    page, impact = render(result), result.impact()
    counts = " ".join(
        f"{n:,}" for n in impact.iloc[0][["all_samples", "without_outliers", "in_both"]]
    )
    assert f"{impact.index[0]} {counts} {impact['note'].iloc[0]}" in part(page, "impact")
    batch = result.factors.loc["batch"]
    assert f"batch {batch['share']:.0%} {batch['pvalue']:.2g}" in part(page, "factors")


def test_samples_of_one_cause_share_one_advice_and_one_picture(large):
    page = render(large)
    assert len(large.outliers) >= 15
    assert part(page, "findings").count(advice("distance", "outlier")) == 1
    assert len(groups(large)[0]["pictures"]) == 1
    assert all(name in part(page, "findings") for name in large.outliers)


def test_each_cause_has_its_picture_and_advice_and_suspects_are_folded(faults):
    found = groups(faults)
    assert sum(len(group["samples"]) for group in found) == len(faults.outliers + faults.suspects)
    for group in found:
        rows = faults.table.loc[[sample["name"] for sample in group["samples"]]]
        [(cause, verdict)] = set(zip(rows["cause"], rows["verdict"], strict=True))
        assert group["advice"] == advice(cause, verdict) and group["pictures"]
        assert group["open"] == (verdict == "outlier")


def test_all_findings_are_shown_and_only_their_own_pvalues(result):
    findings = result.findings.assign(pvalue=np.nan, reason="it breaks a rule")
    second = findings.head(1).assign(cause="distance", pvalue=0.0123, reason="it is far")
    both = changed(result, findings=pd.concat([findings, second]))
    text = part(render(both), "findings")
    assert "it breaks a rule; it is far (p = 0.012)" in text and text.count("p = ") == 1
    table = sample_table(both)
    column = [column.name for column in table["columns"]].index("pvalue")
    blank = {row["name"] for row in table["rows"] if not row["cells"][column][0]}
    assert blank == {*result.outliers, *result.suspects}


def test_a_swap_between_two_pairs_is_neither_folded_nor_lost_in_the_headline():
    generator = np.random.default_rng(0)
    values = np.repeat(generator.normal(size=(6, 500)), 2, axis=0)
    result = dodpy.detect(values + 0.2 * generator.normal(size=(12, 500)), groups=[*"ababccddeeff"])
    assert not result.outliers and groups(result)[0]["open"]
    top = part(render(result), "verdict")
    assert "not which sample has it" in top and "or else" in part(render(result), "findings")


def test_every_column_that_varies_gives_a_colouring(result):
    names = result.table.index
    sheet = {"verdict": ["a", "b", ""] * 8, "age": np.r_[np.nan, :23], "dose": [1e-6, 2e-6] * 12}
    found = {c.name: c for c in colourings(changed(result, sheet=pd.DataFrame(sheet, names)))}
    assert list(found["verdict"].texts) == list(result.table["verdict"])
    assert list(found["verdict (sheet)"].texts[:3]) == ["a", "b", "none"]
    assert [text for text, _ in found["age"].legend] == ["0", "6", "11", "16", "22", "none"]
    assert [text for text, _ in found["dose"].legend] == ["1e-06", "2e-06"]
    for column in found.values():
        assert len(set(zip(column.texts, column.colours, strict=True))) == len(set(column.colours))
        assert all(
            dict(zip(column.texts, column.colours, strict=True))[t] == c for t, c in column.legend
        )


def test_dod1_has_no_pvalues_and_no_null(example):
    page = render(dodpy.detect(example, method="dod1"))
    assert "distance of distances" in page and "Scores against chance" not in page
    assert "<button>p</button>" not in page and not re.search(r"\bnan\b", part(page, "samples"))
    assert "Algorithm 1" in part(page, "methods") and "stepwise" not in part(page, "methods")


def test_methods_name_the_samples_and_keep_the_paper_and_dodpy_apart(result, large):
    text = methods_paragraph(result)
    for fact in (
        f"dodpy {dodpy.__version__}",
        "Lee and Jeon (2025)",
        "its own test",
        "the same condition",
    ):
        assert fact in text
    assert "another label (control_04)" in text and "p ≤ 0.05" in text and "rotat" not in text
    assert all(name in text for name in result.outliers + result.suspects)
    assert "blocks of about 40" in methods_paragraph(large)


@pytest.mark.parametrize(
    ("name", "facts", "absent"),
    [
        ("exact", ["39 rotations a step, seed 0", "wrong labels"], "published"),
        ("version 0.1", ["rotations a step", "a high score"], "wrong labels"),
        ("marked reference", ["a reference of 19 samples", "Of 5 samples"], "No test"),
        ("check without groups", ["wrong labels"], "of the same"),
        ("nothing tested", ["too few had enough data"], "Lee and Jeon"),
    ],
)
def test_methods_tell_what_this_run_did(name, facts, absent):
    text = methods_paragraph(unusual(name))
    assert all(fact in text for fact in facts) and absent not in text


@pytest.mark.parametrize(
    ("params", "measured", "said"),
    [
        ({}, True, ""),
        ({"alpha": 0.01}, True, "alpha 0.01, which calls fewer"),
        ({"n_reference": 9}, True, "without a reference"),
        ({"sample_key": "donor"}, True, "without pseudobulk"),
        ({"scatter": 0.0}, False, "real experiments raise far more"),
        ({"scatter": 0.0, "n_reference": 9}, False, "scatter by 0, as was given"),
        ({"scatter": 0.1}, False, "not measured on real studies"),
        ({"scatter": None, "version": "0.1.0"}, False, "from dodpy 0.1.0"),
    ],
)
def test_only_what_was_measured_is_promised(result, params, measured, said):
    text = certainty(changed(result, params=params))
    assert said in text and (MEASURED in text) == measured


def test_a_result_of_format_2_keeps_the_figures_of_its_own_test():
    assert "39 real studies" in certainty(unusual("version 0.2"))


@pytest.mark.parametrize("name", UNUSUAL)
def test_the_page_copes_with_an_unusual_run(name):
    result = unusual(name)
    page = render(result)
    text = " ".join(
        part(page, section) for section in ("verdict", "findings", "samples", "methods")
    )
    assert not re.search(r"\b(nan|None)\b", text)
    assert all(str(sample) in part(page, "verdict") for sample in result.outliers)
    assert ("untested" in part(page, "verdict")) == (name == "nothing tested")
    assert ("<button>Cause</button>" in page) == (name != "version 0.1")


def test_the_papers_lenient_alpha_is_told(example):
    assert "70%" in certainty(dodpy.detect(example, method="dod3", n_rotations=9))


def test_an_empty_library_has_a_reason_but_no_pvalue_or_genes(hostile):
    [sample] = groups(hostile)[0]["samples"]
    assert sample["name"] == hostile.table.index[5] and not sample["genes"]
    assert sample["findings"][0]["reason"] and np.isnan(sample["findings"][0]["pvalue"])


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
        plot = partial(dodpy.pl._pca.draw_pca, result=result)
        before, alone = dict(matplotlib.rcParams), figures.image(plot)
        with ThreadPoolExecutor(3) as pool:
            together = list(pool.map(figures.image, [plot] * 3))
        assert together == [alone] * 3
        assert dict(matplotlib.rcParams) == before


def test_a_setting_made_on_another_thread_during_a_report_stays(result):
    def plot(ax):
        thread = threading.Thread(target=matplotlib.rcParams.update, args=[{"font.size": 17}])
        thread.start()
        thread.join()

    with matplotlib.rc_context():
        figures.image(plot)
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
