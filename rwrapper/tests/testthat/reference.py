"""dodpy called as a Python user would, on values that bypass the wrapper."""

import numpy as np
import pandas as pd

import dodpy


def _frame(path: str, n: int) -> pd.DataFrame:
    values = np.fromfile(path).reshape(n, -1)
    return pd.DataFrame(np.where(np.isnan(values), np.nan, values)).rename(columns=lambda j: j + 1)


def detect(path: str, n: int, **options: object) -> dict:
    result = dodpy.detect(_frame(path, n), **options)
    return {
        "table": result.table.to_dict("list"),
        "threshold": result.threshold,
        "genes": result.explain(2).reset_index().to_dict("list"),
    }


def scores(path: str, n: int, **options: object) -> list:
    return dodpy.scores(_frame(path, n), **options).tolist()
