"""On every front, labels that have an index are matched by name and so in any order."""

import anndata
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dodpy

N = 18
rng = np.random.default_rng(0)
NAMES = [f"s{i}" for i in range(N)]
SHEET = pd.DataFrame(
    {
        "kind": np.tile(["a", "b"], 9),
        "batch": pd.Categorical(np.tile([1, 1, 2, 2, 3, 3], 3)),
        "age": rng.uniform(20, 60, N),
        "sex": np.tile([*"fffmmm"], 3),
        "old": np.arange(N) >= 4,
    },
    NAMES,
)
EFFECTS = pd.get_dummies(SHEET[["kind", "batch", "sex"]]).to_numpy() @ rng.normal(0, 1, (7, 200))
X = pd.DataFrame(rng.normal(size=(N, 200)) + EFFECTS, NAMES, [f"g{j}" for j in range(200)])
X.iloc[1] += rng.normal(0, 3, 200)


def labels(sheet, groups="groups"):
    return {groups: sheet["kind"], "covariates": sheet[["batch", "age"]], "check": [sheet["sex"]]}


def plain(sheet):
    return dodpy.detect(X, **labels(sheet)).table["score"]


def dictionaries(sheet):
    covariates = {"age": sheet["age"]}
    return dodpy.detect(X, groups=sheet["kind"].to_dict(), covariates=covariates).table["score"]


def marked_reference(sheet):
    return dodpy.detect(X, reference=sheet["old"], **labels(sheet)).table["score"]


def separate_reference(sheet):
    return dodpy.detect(X[:4], reference=X[4:], **labels(sheet)).table["score"]


def estimator(sheet):
    return dodpy.DOD().fit(X, **labels(sheet)).scores_


def novelty(sheet):
    watch = dodpy.DOD(novelty=True).fit(X[4:], **labels(sheet[sheet["old"]]))
    return -watch.score_samples(X[:4], **labels(sheet[~sheet["old"]]))


def scanpy(sheet):
    return dodpy.tl.dod(anndata.AnnData(X), copy=True, **labels(sheet, "groupby")).obs["dod_score"]


def pseudobulk(sheet):
    cells = anndata.AnnData(pd.concat([X, X.add_suffix("+", axis=0)]))
    sheet = sheet.assign(donor=sheet.index)
    sheet = pd.concat([sheet, sheet.add_suffix("+", axis=0)])
    options = {"sample_key": sheet["donor"], "min_cells": 1, "transform": "none"}
    return dodpy.tl.dod(cells, copy=True, **options, **labels(sheet, "groupby")).obs["dod_score"]


def compare(sheet):
    return dodpy.compare(X, groups=sheet["kind"], methods=["dod", "aqm"]).sum(axis=1)


FRONTS = [
    *(plain, dictionaries, marked_reference, separate_reference),
    *(estimator, novelty, scanpy, pseudobulk, compare),
]


@pytest.mark.parametrize("front", FRONTS)
@settings(max_examples=4)
@given(order=st.permutations(NAMES))
def test_the_order_of_a_series_does_not_matter(front, order):
    scores = np.asarray(front(SHEET.loc[order]))
    np.testing.assert_array_equal(scores, front(SHEET))
    assert np.nanargmax(scores) == 1
