import io

import anndata
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from shown_results import changed, unusual

import dodpy
from dodpy import pl
from dodpy._result.diagnostics import Markers

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


def drawn(source, sample):
    return pl.finding(source, sample, ax=Figure().add_subplot())


def named(ax):
    """Where each name points on the x axis."""
    return {text.get_text(): text.xy[0] for text in ax.texts}


def ticks(labels):
    return [label.get_text() for label in labels]


def test_a_swap_shows_both_samples_at_the_wrong_ends_and_in_the_top_genes(faults):
    ax = drawn(faults, "control_04")
    [line] = ax.child_axes
    assert ticks(line.get_xticklabels()) == ["control", "treated"]
    assert named(line) == pytest.approx({"control_04": 1, "treated_05": 0}, abs=0.1)
    assert sum(len(dots.get_offsets()) for dots in line.collections) == 23
    assert ticks(ax.get_yticklabels()) == list(faults.explain("control_04", n_genes=6).index)


def test_a_mixture_lies_between(faults):
    assert 0.25 < named(drawn(faults, "control_06").child_axes[0])["control_06"] < 0.7


def test_crossed_pairs_are_shown_in_the_pca_since_no_level_is_left_to_draw():
    generator = np.random.default_rng(0)
    values = np.repeat(generator.normal(size=(6, 500)), 2, axis=0)
    values += 0.2 * generator.normal(size=values.shape)
    result = dodpy.detect(values, groups=list("ababccddeeff"))
    ax = drawn(result, 0)
    assert result.table["cause"].iloc[0] == "label" and not ax.child_axes
    assert named(ax) == {str(row): result._diagnostics.pca[row, 0] for row in range(4)}


def test_a_checked_label_shows_its_own_levels_and_genes():
    ax = drawn(unusual("check without groups"), "control_01")
    assert set(ticks(ax.child_axes[0].get_xticklabels())) == {"f", "m"}
    assert set(ticks(ax.get_yticklabels())) == {f"gene000{j}" for j in range(1, 7)}


def test_high_genes_are_shown_under_every_samples_measure(faults):
    ax = drawn(faults, "control_09")
    assert ticks(ax.get_yticklabels()) == list(faults.explain("control_09", n_genes=8).index)
    assert named(ax.child_axes[0])["control_09"] > 2


@pytest.mark.parametrize(
    ("sample", "column", "unit"),
    [
        ("treated_07", "distance_ratio", 1),
        ("treated_01", "distance_ratio", 1),
        ("treated_03", "depth", 1),
        ("control_11", "missing", 100),
    ],
)
def test_a_sample_is_named_at_its_value(faults, sample, column, unit):
    assert named(drawn(faults, sample)) == {sample: unit * faults.table.loc[sample, column]}


def test_duplicates_are_both_named_near_zero(faults):
    places = named(drawn(faults, "treated_09"))
    assert set(places) == {"treated_09", "treated_10"} and max(places.values()) < 0.35


def test_a_finding_whose_line_was_not_kept_still_shows_its_genes(faults, monkeypatch):
    monkeypatch.setattr(faults._diagnostics, "contrasts", [])
    genes = ticks(drawn(faults, "control_04").get_yticklabels())
    assert genes == list(faults.explain("control_04", n_genes=8).index)


def test_a_reloaded_anndata_gives_the_same_picture(example, result, tmp_path):
    dodpy.tl.dod(example, groupby="condition", copy=True).write_h5ad(tmp_path / "a.h5ad")
    sources = anndata.read_h5ad(tmp_path / "a.h5ad"), result
    again, first = (drawn(source, "control_04").collections[2] for source in sources)
    np.testing.assert_allclose(again.get_offsets(), first.get_offsets())


def test_names_stay_text_and_an_untested_sample_has_its_reason(hostile):
    for sample in hostile.outliers:
        drawn(hostile, sample).figure.savefig(io.BytesIO(), format="svg")  # bad mathtext raises
    [text] = drawn(hostile, "treated_12").texts
    assert text.get_text().split() == hostile.table.loc["treated_12", "reason"].split()


def with_markers(result, signature, genes, values):
    """The result, as if control_09 had been flagged for this signature."""
    row = result.table.index.get_loc("control_09")
    table = result.table.assign(signature=np.where(np.arange(24) == row, signature, ""))
    sheet = pd.DataFrame({"Sex": ["f", "m"] * 12}, table.index)
    markers = [Markers(signature, np.array(genes), values, "log2 CPM", np.array([row]))]
    return changed(result, table=table, markers=markers, sheet=sheet), row


def test_a_signature_is_shown_by_its_markers_in_all_samples(result):
    values = np.arange(72.0).reshape(24, 3)
    values[8] += [100, 300, 200]
    source, row = with_markers(result, "$pancreas^$", ["PRSS1", "CELA3A", "PNLIP"], values)
    for ax in drawn(source, "control_09"), pl.markers(source, "$pancreas^$", ax=Figure().gca()):
        assert ticks(ax.get_yticklabels()) == ["CELA3A", "PNLIP", "PRSS1"]
        assert named(ax) == {"control_09": values[row, 1]}
        shown = np.concatenate([dots.get_offsets()[:, 0] for dots in ax.collections])
        assert sorted(shown) == sorted(values.ravel())
        ax.figure.savefig(io.BytesIO(), format="svg")  # bad mathtext raises
    with pytest.raises(ValueError, match="no marker genes of 'liver'.*pancreas"):
        pl.markers(source, "liver")


@pytest.mark.parametrize("xist", [1, np.nan])
def test_sex_is_xist_against_y_in_the_colours_of_the_sheet(result, xist):
    values = np.c_[xist * np.tile([7.0, 0], 12), np.tile([0, 6.0], 12)]
    source, row = with_markers(result, "sex", ["XIST", "Y genes"], values)
    ax = drawn(source, "control_09")
    [name] = ax.texts
    assert name.xy[1] == values[row, 1] and np.isfinite(name.xy[0])
    assert ax.get_xlabel() == "XIST\n" + ("log2 CPM" if xist == 1 else "(not in the matrix)")
    assert ticks(ax.get_legend().get_texts())[:2] == [" f", " m"]


def test_an_unknown_sample_is_refused(result):
    with pytest.raises(ValueError, match="No sample is named 'x'"):
        drawn(result, "x")
