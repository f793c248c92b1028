"""Parquet files, whose columns come with their types."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ..._notes import InputError
from .. import _limits as limits
from .._text.cells import clean
from .._text.grid import Grid
from .._text.table import Table


def read_parquet(path: Path) -> pd.DataFrame:
    """The file as a frame, with the index that pandas may have stored in it."""
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            cells = file.metadata.num_rows * file.metadata.num_columns
            limits.check(path, cells, limits.MAX_CELLS, "cells")
            frame = file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{path} is truncated or damaged as a Parquet file ({error}). Write or copy it again."
        ) from error
    if frame.empty:
        raise InputError(f"{path} is empty. Check the step that wrote it.")
    return frame


def index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame with text for column names, and its index in front unless that only counts rows."""
    names = [clean(str(name)) for name in frame.columns]
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return frame.set_axis(names, axis=1)
    levels = ["" if name is None else clean(str(name)) for name in frame.index.names]
    index = frame.index.set_names([None] * len(levels)).to_frame(index=False)
    return pd.concat([index, frame.reset_index(drop=True)], axis=1).set_axis(levels + names, axis=1)


def column_texts(column: pd.Series) -> list[str]:
    """A typed column as the cells of a text file."""
    return [
        "" if missing else repr(x).removesuffix(".0") if type(x) is float else clean(str(x))
        for x, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


class FrameTable(Table):
    """A frame behind the interface of a table of text."""

    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        self._frame = index_as_columns(frame)
        lines = list(range(1, len(frame) + 1))
        body = Grid(name, "Parquet", [""] * len(frame), lines, "row")
        super().__init__(list(self._frame.columns), body)

    def cells(self, rows: range, columns: Sequence[int]) -> pa.Array:
        block = self._frame.iloc[rows.start : rows.stop : rows.step, list(columns)]
        flat = pd.Series(block.to_numpy(dtype=object).ravel(), dtype=object)
        return pa.array(column_texts(flat), pa.large_string())

    def texts(self, column: int) -> list[str]:
        return column_texts(self._frame.iloc[:, column])

    def stored_numbers(self, columns: Sequence[int]) -> np.ndarray | None:
        block = self._frame.iloc[:, list(columns)]
        if any(dtype.kind not in "iuf" for dtype in block.dtypes):
            return None
        return block.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
