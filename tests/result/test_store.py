import lzma
import pickle
import pickletools
from dataclasses import replace
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._result import Result, store
from dodpy._result.diagnostics import Markers


def through_h5ad(result, folder):
    anndata.AnnData(np.zeros((1, 1)), uns={"dod": store.pack(result)}).write(folder / "a.h5ad")
    return store.as_result(anndata.read_h5ad(folder / "a.h5ad"))


WAYS = {
    "h5ad": through_h5ad,
    "text": lambda result, _: store.loads(store.dumps(result)),
    "pickle": lambda result, _: pickle.loads(pickle.dumps(result)),
}


@pytest.mark.parametrize("way", WAYS)
def test_findings_markers_and_the_sheet_are_kept(result, way, tmp_path):
    n = len(result.table)
    sheet = pd.DataFrame(
        {"RNA/DNA": np.arange(n) / 7, "sample": ["", "ü"] * (n // 2)}, index=result.table.index
    )
    markers = Markers("liver", np.array(["ALB"]), np.ones((n, 1)), "CPM", np.array([2]))
    twice = pd.concat([result.findings] * 2, ignore_index=True)
    diagnostics = replace(result._diagnostics, sheet=sheet, markers=[markers], findings=twice)
    again = WAYS[way](Result(result.table, result.params, result._notes, diagnostics), tmp_path)
    pd.testing.assert_frame_equal(again.findings, twice)
    pd.testing.assert_frame_equal(again._diagnostics.sheet, sheet)
    np.testing.assert_equal(vars(again._diagnostics.markers[0]), vars(markers))


def test_a_pickle_keeps_edits_and_names_and_no_class_of_ours(example):
    result = dodpy.detect(example.X, groups=example.obs["condition"].to_numpy())
    assert b"pandas" not in pickle.dumps(result)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).table, result.table)
    result.table = result.table.sort_values("score").assign(mine=1).head(3)
    result.notes.append("Mine.")
    data = pickle.dumps(result)
    words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
    assert {word for word in words if word.startswith("dodpy.")} == {"dodpy._result.store"}
    again = pickle.loads(data)
    pd.testing.assert_frame_equal(again.table, result.table)
    pd.testing.assert_frame_equal(again.findings, result.findings)
    pd.testing.assert_frame_equal(again.explain(3), result.explain(3))
    assert (again.outliers, again.params) == (result.outliers, result.params)
    assert repr(again) == repr(result) and again.notes[-1] == "Mine."


@pytest.mark.parametrize("kind", ["h5ad", "pickle.xz"])
def test_format_3_opens_whole(kind):
    """These two files stand for what users have stored. Never write them again."""
    path = Path(__file__).with_name(f"format-3.{kind}")
    if kind == "h5ad":
        stored = dodpy.tl.result(anndata.read_h5ad(path))
    else:
        stored = pickle.loads(lzma.decompress(path.read_bytes()))
        assert stored.notes[-1] == "Mine."
    assert (stored.outliers, stored.suspects) == (["control_02", "control_04"], ["treated_03"])
    assert stored.findings["cause"].tolist() == ["genes", "distance", "genes", "label", "depth"]
    assert stored.factors["pvalue"]["depth"] == pytest.approx(0.17)
    assert stored.impact().iloc[0, :4].tolist() == [21, 23, 21, "control_02"]
    assert stored.explain("control_02")["finding"].iloc[0] == "genes"
    diagnostics = stored._diagnostics
    assert diagnostics.markers[0].signature == "mine" and set(diagnostics.sheet["batch"]) == {*"AB"}
    assert (diagnostics.correlations.shape, diagnostics.quantiles.shape) == ((12, 12), (12, 5))
