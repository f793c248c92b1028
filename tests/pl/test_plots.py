import io
import itertools

import anndata
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text
from shown_results import UNUSUAL, changed, unusual

import dodpy
from dodpy import pl
from dodpy.pl._names import short_names
from dodpy.pl._scores import measured_scores

PLOTS = [pl.pca, pl.heatmap, pl.null]
PLANTED = {"control_04", "control_09", "treated_07"}
pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


@pytest.fixture
def ax():
    return Figure((5.6, 4.8)).add_subplot()


def words(ax):
    return " ".join(" ".join(text.get_text() for text in ax.findobj(Text)).split())


def marks(ax, verdict):
    return next(c for c in ax.collections if c.get_label() == verdict).get_offsets().data


def test_scores_are_ranked_under_their_names(result, ax):
    assert pl.scores(result, ax=ax) is ax
    ranked = result.table.sort_values("score", ascending=False, kind="stable")
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert ranked["verdict"][names].tolist() == ranked["verdict"].tolist()
    measured = pd.Series(measured_scores(result), result.table.index)
    for verdict in "outlier", "suspect", "ok":
        assert all(measured[names[int(place)]] == score for score, place in marks(ax, verdict))
    assert ax.lines[0].get_xdata()[0] == result.threshold


@pytest.mark.parametrize("plot", [pl.scores, pl.null])
def test_a_suspect_by_rule_is_drawn_at_its_measured_score(faults, ax, plot):
    drawn = marks(plot(faults, ax=ax), "suspect")[:, 0]
    low = faults.params["suspect_threshold"]
    assert faults.table.loc[faults.suspects, "score"].min() >= low > 1 > drawn.min()
    assert "flagged on other grounds" in words(ax)


def test_format_2_gets_back_the_scores_that_it_moved():
    old = unusual("version 0.2")
    n, low, high = len(old.table), old.params["suspect_threshold"], old.threshold
    measured = np.resize([0.01, 0.5, low - 0.01, (low + high) / 2, high + 0.01, 9], n)
    # As that release moved the score of a suspect.
    edge = (high - low) / 20
    raised, lowered = low + edge * (1 + measured / low) / 2, high - edge * high / measured
    moved = np.select([measured < low, measured >= high], [raised, lowered], measured)
    table = old.table.assign(verdict="suspect", score=moved, pvalue=1 - (1 - 10**-measured) ** n)
    np.testing.assert_allclose(measured_scores(changed(old, table=table)), measured, rtol=1e-6)


@pytest.mark.parametrize("plot", [pl.scores, pl.null])
@pytest.mark.parametrize(("threshold", "said"), [(1e6, "below the line"), (0, "above the line")])
def test_old_verdicts_that_cross_the_line_are_explained(ax, plot, threshold, said):
    plot(changed(unusual("version 0.1"), params={"threshold": threshold}), ax=ax)
    assert said in words(ax)
    assert "first-step" in words(ax)


@pytest.mark.parametrize(
    "name", ["every fault", "marked reference", "cell types", "blocks", "exact"]
)
def test_every_tested_sample_has_a_mark_and_every_cause_is_named(ax, name):
    result = unusual(name)
    pl.scores(result, ax=ax)
    for verdict, number in result.table["verdict"].value_counts().items():
        assert verdict == "untested" or len(marks(ax, verdict)) == number
    assert marks(ax, "ok")[:, 0].max() < result.threshold
    assert set(result.table["cause"]) - {""} <= {text.get_text() for text in ax.texts}


def test_a_failed_sample_comes_first_and_each_cause_is_on_its_row(faults, ax):
    pl.scores(faults, ax=ax)
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert names[0] == "control_11" and ax.get_xticklabels()[-1].get_text() == "failed"
    assert tuple(marks(ax, "outlier")[0]) == (ax.get_xticks()[-1], 0)
    causes = {
        names[text.get_position()[1]]: text.get_text() for text in ax.texts if type(text) is Text
    }
    assert causes == faults.table.query("cause != ''")["cause"].to_dict()


def test_a_huge_score_leaves_room_for_the_lines(ax):
    result = unusual("version 0.2")
    table = result.table.assign(score=result.table["score"].mask(result.table["outlier"], 300))
    pl.scores(changed(result, table=table), ax=ax)
    line = (ax.transData + ax.transAxes.inverted()).transform((result.threshold, 0))[0]
    assert 0.3 < line < 0.7


def test_a_large_cohort_has_rows_for_the_flagged_and_a_strip_for_the_rest(large, ax):
    *names, rest = (label.get_text() for label in pl.scores(large, ax=ax).get_yticklabels())
    assert set(large.outliers) <= set(names) and rest == f"{400 - len(names)} others"


@pytest.mark.parametrize("name", UNUSUAL)
def test_every_plot_copes_with_an_unusual_run(name):
    result, panels = unusual(name), Figure((22, 5)).subplots(1, 5)
    pl.overview(result, ax=panels[:3])
    pl.null(result, ax=panels[3])
    pl.finding(result, result.outliers[0], ax=panels[4]).figure.draw_without_rendering()
    assert all(str(sample) in words(panels[0]) for sample in result.outliers)
    assert "nan" not in " ".join(map(words, panels)).split()


@pytest.mark.parametrize("name", ["one new sample", "marked reference"])
def test_a_reference_is_drawn_in_the_pca_and_is_not_called_untested(ax, name):
    result = unusual(name)
    assert len(marks(pl.pca(result, ax=ax), "reference")) == result.params["n_reference"]
    assert "untested" not in words(ax)


def test_pca_names_flagged_samples_at_their_points(result, ax):
    pl.pca(result, ax=ax)
    named = {text.get_text(): text.xy for text in ax.texts}
    assert set(named) == {*result.outliers, *result.suspects}
    for name in PLANTED:
        assert named[name] == tuple(result._diagnostics.pca[result.table.index.get_loc(name)])


def test_heatmap_keeps_rows_with_their_names_when_it_gathers_groups(example, ax):
    mixed = example[np.arange(24).reshape(2, 12).T.ravel()]
    result = dodpy.detect(mixed, groups="condition", n_rotations=19)
    pl.heatmap(result, ax=ax)
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert names == list(example.obs_names)
    order = result.table.index.get_indexer(names)
    assert np.array_equal(ax.images[0].get_array(), result._diagnostics.delta[np.ix_(order, order)])


def test_null_spans_the_draws_and_shows_every_score(result, ax):
    pl.null(result, ax=ax)
    edges, draws = ax.patches[-1].get_data().edges, result._diagnostics.null
    assert edges[0] == draws.min() and edges[-1] >= draws.max()
    shown = np.concatenate([dots.get_offsets()[:, 0] for dots in ax.collections])
    assert sorted(shown) == sorted(measured_scores(result))


def test_genes_are_those_of_explain(result, ax):
    pl.genes(result, "control_09", n_genes=7, ax=ax)
    found = result.explain("control_09", n_genes=7)
    assert [label.get_text() for label in ax.get_yticklabels()] == list(found.index)
    assert [bar.get_width() for bar in ax.patches] == list(found["difference"])


def test_an_empty_library_has_its_reason_for_genes(hostile, ax):
    pl.genes(hostile, hostile.table.index[5], ax=ax)
    assert hostile.table["reason"].iloc[5] in words(ax)


@pytest.mark.parametrize("plot", [pl.scores, *PLOTS])
def test_names_stay_text_and_absent_samples_are_told(hostile, ax, plot):
    plot(hostile, ax=ax).figure.savefig(io.BytesIO(), format="svg")  # bad mathtext would raise
    assert r"$x_1$ $\bad{$" in words(ax)
    assert r"=1+1\x1b[2J" in words(ax)
    assert ("failed" if plot is pl.scores else "Not drawn: 1 outlier") in words(ax)
    assert "1 untested" in words(ax)


def test_a_group_named_with_an_underscore_is_in_the_legend(hostile, ax):
    legend = pl.pca(hostile, ax=ax).get_legend()
    assert "_a $^$" in [text.get_text().strip() for text in legend.get_texts()]


@pytest.mark.parametrize("plot", PLOTS)
def test_names_in_a_large_cohort_do_not_overlap(large, ax, plot):
    plot(large, ax=ax).figure.draw_without_rendering()
    boxes = [Text.get_window_extent(t) for t in ax.texts if t.get_text() in large.table.index]
    assert len(boxes) >= 5
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert "flagged samples are named" in words(ax)


def test_subsets_are_told(large, ax):
    assert "300 of 400" in words(pl.heatmap(large, ax=ax))


def test_overview_of_a_reloaded_anndata(example, tmp_path):
    adata = dodpy.tl.dod(example, groupby="condition", key_added="qc", n_rotations=39, copy=True)
    adata.write_h5ad(tmp_path / "a.h5ad")
    figure = pl.overview(anndata.read_h5ad(tmp_path / "a.h5ad"), key="qc")
    pyplot.close(figure)
    assert len(figure.axes) == 3
    assert all(name in words(panel) for name in PLANTED for panel in figure.axes)
    assert figure.axes[0].get_title("left") == "Scores"


def test_bad_input_is_refused(example, result, ax):
    with pytest.raises(ValueError, match="no null distribution"):
        pl.null(dodpy.detect(example, method="dod1"), ax=ax)
    with pytest.raises(ValueError, match="tl.dod"):
        pl.scores(example, ax=ax)
    with pytest.raises(ValueError, match="give three"):
        pl.overview(result, ax=ax)
    with pytest.raises(ValueError, match="one matplotlib Axes"):
        pl.pca(result, ax=[ax, ax])


@pytest.mark.parametrize("form", ["{}" + "x" * 60, "x" * 30 + "{}" + "x" * 30, "x" * 60 + "{}"])
def test_long_names_stay_distinct(form):
    short = short_names(pd.Index([form.format(f"s{i}") for i in range(12)]))
    assert len(set(short)) == 12 and max(map(len, short)) <= 24
