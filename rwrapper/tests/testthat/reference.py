"""dodpy called as a Python user would, on values that bypass the wrapper."""

import contextlib
import inspect
from collections.abc import Iterator
from unittest import mock

import numpy as np
import pandas as pd

import dodpy
from dodpy._options import OPTIONS, Option
from dodpy._prepare.genes import MARKERS_FILE


def _frame(path: str, n: int) -> pd.DataFrame:
    values = np.fromfile(path).reshape(n, -1)
    return pd.DataFrame(np.where(np.isnan(values), np.nan, values)).rename(columns=lambda j: j + 1)


def detect(path: str, n: int, **options: object) -> dict:
    result = dodpy.detect(_frame(path, n), **options)
    return {
        "table": result.table.to_dict("list"),
        "findings": result.findings.to_dict("list"),
        "threshold": result.threshold,
        "genes": result.explain(2).reset_index().to_dict("list"),
    }


def sheet_tables(path: str, n: int, obs: dict) -> dict:
    import anndata

    adata = anndata.AnnData(_frame(path, n).to_numpy(), pd.DataFrame(obs).rename(index=str))
    result = dodpy.detect(adata, groups="condition", rng=1, n_rotations=99)
    return {
        "factors": result.factors.rename_axis("factor").reset_index().to_dict("list"),
        "impact": result.impact().to_dict("list"),
    }


def usual_symbols() -> list:
    markers = pd.read_csv(MARKERS_FILE, sep="\t", comment="#")
    usual = markers[markers.iloc[:, 0].isin(["housekeeping", "native"])]
    return usual.iloc[:, 2].str.upper().unique().tolist()


def scores(path: str, n: int, **options: object) -> list:
    return dodpy.scores(_frame(path, n), **options).tolist()


def cells(path: str, n: int, obs: dict, **options: object) -> dict:
    import anndata

    adata = anndata.AnnData(_frame(path, n).to_numpy(), pd.DataFrame(obs).rename(index=str))
    dodpy.tl.dod(adata, **options)
    return {"table": dodpy.tl.result(adata).table.reset_index().to_dict("list")}


def write_example(path: str) -> None:
    dodpy.datasets.example(every_fault=True).write_h5ad(path)


def defaults() -> dict:
    """Each function's defaults by keyword, under the name of its R function."""
    functions = {
        "dod_detect": dodpy.detect,
        "dod_read": dodpy.read,
        "dod_scores": dodpy.scores,
        "dod_explain": dodpy.Result.explain,
    }
    return {
        name: {
            key: parameter.default
            for key, parameter in inspect.signature(function).parameters.items()
            if parameter.default is not parameter.empty
        }
        for name, function in functions.items()
    }


@contextlib.contextmanager
def further_options() -> Iterator[dict]:
    """Declare options as a later dodpy might, and catch what reaches `detect` for them."""
    added = {"donor": Option(None, "", "", about="samples"), "depth": Option(None, "", "", int)}
    caught: dict = {}

    def catch(matrix: object, **options: object) -> dodpy.Result:
        caught.update({name: repr(options.pop(name)) for name in added if name in options})
        return dodpy.detect(matrix, **options)

    with mock.patch.dict(OPTIONS, added), mock.patch("dodpy.tl._dod.detect", catch):
        yield caught
