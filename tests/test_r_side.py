"""The Python side of the R package, fed the bytes that R would send."""

import re
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy import _r
from dodpy._r import arguments, operations, wire
from dodpy.bench import r_wrapper

ROOT = Path(__file__).parents[1]
NA_INTEGER = -(2**31)
NA_REAL = bytes.fromhex("a20700000000f07f")


def from_r(value):
    if value is None:
        return None
    if isinstance(value, dict):
        names = from_r(np.array(list(value), dtype=object))
        return {"type": "list", "names": names, "items": [from_r(v) for v in value.values()]}
    values = np.ravel(value, order="F")
    if values.dtype.kind in "OU":
        data = "".join(f"{text}\0" for text in values).encode()
        missing = bytearray(text is None for text in values)
        return {"type": "character", "data": bytearray(data), "missing": missing}
    kind = {"b": "logical", "i": "integer", "f": "double"}[values.dtype.kind]
    return {"type": kind, "data": bytearray(values.astype("f8" if kind == "double" else "i4"))}


def to_r(sent):
    if sent is None:
        return None
    if sent["type"] == "list":
        return dict(zip(to_r(sent["names"]), map(to_r, sent["items"]), strict=True))
    if sent["type"] == "character":
        return wire.decode(sent).tolist()
    return np.frombuffer(b"".join(sent["pieces"]), "f8" if sent["type"] == "double" else "i4")


def call(operation, **request):
    return to_r(_r.call(operation, from_r(request)))


def data(values, **changes):
    n, p = values.shape
    return {
        "values": values,
        "dim": (n, p),
        "samples": [f"s{i}" for i in range(n)],
        "genes": [f"g{j}" for j in range(p)],
        "transposed": False,
        "oriented": False,
        "named": True,
        "notes": {"code": ["assay"], "level": ["caution"], "text": ["Said in R."]},
        **dict.fromkeys(["rows", "pointers", "symbols", "holds", "obs", "var"]),
        **changes,
    }


def detect(values, **options):
    cells = dict.fromkeys(["sample_key", "cell_type_key", "min_cells"])
    request = {"options": options, "containers": {}, "cells": cells, "own_design": None}
    return call("detect", data=data(values), **request)


@pytest.fixture
def X():
    values = np.random.default_rng(0).normal(size=(12, 200))
    values[2] *= 3
    return values


def test_the_two_sides_state_the_same_protocol():
    source = (ROOT / "rwrapper" / "R" / "python.R").read_text()
    assert re.findall(r"^protocol <- (\d+)L$", source, re.MULTILINE) == [str(_r.PROTOCOL)]


def test_na_of_every_type_is_missing():
    for kind in ("integer", "logical"):
        sent = from_r([1, NA_INTEGER]) | {"type": kind}
        np.testing.assert_array_equal(wire.decode(sent), [1, np.nan])
    assert wire.decode(from_r(["NA", None, "", "é"])).tolist() == ["NA", None, "", "é"]
    with np.errstate(all="raise"):
        assert np.isnan(wire.decode({"type": "double", "data": bytearray(NA_REAL)}) + 1).all()


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        (3, "integer", [3]),
        ([1, 2**40], "double", [1, 2**40]),
        ([NA_INTEGER], "double", [NA_INTEGER]),
        (pd.array([1, None], "Int64"), "double", [1, np.nan]),
        (np.float32([0.5]), "double", [0.5]),
        (pd.array([True, None], "boolean"), "logical", [1, NA_INTEGER]),
        (["é", None, "a\0b"], "character", ["é", None, "ab"]),
        ([], "character", []),
    ],
)
def test_values_take_the_r_type_that_holds_them(value, kind, expected):
    sent = wire.encode(value)
    assert sent["type"] == kind
    np.testing.assert_array_equal(to_r(sent), expected)


def test_a_categorical_is_a_factor_with_codes_from_one():
    sent = wire.encode(pd.Categorical(["a", None, "b"], ["b", "a"]))
    assert (to_r(sent["codes"]).tolist(), to_r(sent["levels"])) == ([2, 0, 1], ["b", "a"])


def test_a_factor_from_r_is_text_with_none_for_na():
    sent = {"type": "factor", "codes": from_r([2, 0, 1]), "levels": from_r(["b", "a"])}
    assert wire.decode(sent).tolist() == ["a", None, "b"]


def test_long_vectors_go_in_pieces(monkeypatch):
    monkeypatch.setattr(wire, "_PIECE", 4)
    sent = wire.encode(np.arange(10.0))
    assert len(sent["pieces"]) == 3
    np.testing.assert_array_equal(to_r(sent), np.arange(10))


def test_detect_and_explain_equal_pythons_own(X):
    expected = dodpy.detect(X, rng=5, n_rotations=99)
    found = detect(X, rng=5.0, n_rotations=99.0)["value"]
    np.testing.assert_allclose(found["table"]["score"], expected.table["score"], rtol=1e-10)
    np.testing.assert_array_equal(found["table"]["pvalue"], expected.table["pvalue"])
    assert found["delta_rows"].tolist() == list(range(1, 13))
    genes = call("explain", stored=found["stored"], sample="s2", options={"n_genes": 20.0})["value"]
    assert genes["genes"]["gene"] == [f"g{j}" for j in expected.explain(2).index]


def test_a_transposed_sparse_matrix_is_rebuilt(X):
    X[X < 0] = 0
    held = sparse.csc_matrix(X.T)
    slots = {"values": held.data, "rows": held.indices, "pointers": held.indptr}
    request = data(X) | slots | {"dim": held.shape, "transposed": True}
    np.testing.assert_allclose(call("scores", data=request, options={})["value"], dodpy.scores(X))


def test_errors_and_warnings_come_back_as_data(X):
    assert detect(X, method="tukey")["kind"] == ["input"]
    assert call("no such operation")["kind"] == ["python"]
    for reply in (detect(X.T, method="dod1"), call("scores", data=data(X.T), options={})):
        assert len(reply["warnings"]) == 1
        assert 'samples_in = "columns"' in reply["warnings"][0]


def test_notes_cross_with_their_codes_and_levels(X):
    notes = detect(X)["value"]["notes"]
    assert [column[0] for column in notes.values()] == ["assay", "caution", "Said in R."]
    assert notes["text"][1:] == dodpy.detect(X).notes


@pytest.mark.parametrize("fault", [ValueError, np.linalg.LinAlgError, OSError])
def test_a_fault_of_dodpy_is_not_bad_input(X, monkeypatch, fault):
    monkeypatch.setattr(operations, "detect_cells", Mock(side_effect=fault("no")))
    assert detect(X)["kind"] == ["python"]


def test_a_file_that_cannot_be_written_is_bad_input(X, monkeypatch):
    def refuse(self, path):
        raise PermissionError(path)

    monkeypatch.setattr(dodpy.Result, "report", refuse)
    reply = call("report", stored=detect(X)["value"]["stored"], path="a.html", options={})
    assert (reply["kind"], reply["error"]) == (["input"], ["a.html"])


def test_keywords_take_the_type_of_their_annotation():
    def function(*, rows: int | None = None, share: float = 0.5, names: tuple[str, ...] = ()): ...

    sent = from_r({"rows": 3.0, "share": 1.0, "names": ["a", "b"]})
    found = arguments.keywords_for(function, wire.decode(sent))
    assert repr(found) == "{'rows': 3, 'share': 1.0, 'names': ('a', 'b')}"


def test_the_timing_clocks_both_steps(X, monkeypatch):
    for name in ("detect_cells", "dumps"):
        monkeypatch.setattr(operations, name, getattr(operations, name))
    last = r_wrapper.time_python_side()
    detect(X)
    assert all(last())


def test_the_timing_says_when_r_is_missing(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(ValueError, match="R CMD INSTALL rwrapper"):
        r_wrapper.run(quick=True)
