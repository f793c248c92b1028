"""Frames, whose columns come with their types, as tables."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd
import pyarrow as pa

from ..._notes import InputError
from .cells import clean
from .grid import Grid
from .table import Table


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

    def __init__(self, frame: pd.DataFrame, name: str, label: str, layout: str) -> None:
        if frame.empty:
            raise InputError(f"{name} is empty. Check the step that wrote it.")
        self._frame = index_as_columns(frame)
        lines = list(range(1, len(frame) + 1))
        body = Grid(name, label, layout, [""] * len(frame), lines, "row")
        super().__init__(list(self._frame.columns), body)

    def cells(self, rows: range, columns: Sequence[int]) -> pa.Array:
        block = self._frame.iloc[rows.start : rows.stop : rows.step, list(columns)]
        flat = pd.Series(block.to_numpy(dtype=object).ravel(), dtype=object)
        return pa.array(column_texts(flat), pa.large_string())

    def texts(self, column: int) -> list[str]:
        return column_texts(self._frame.iloc[:, column])

    def columns(self, columns: Sequence[int]) -> list[list[str]]:
        return [self.texts(column) for column in columns]

    def row(self, row: int) -> list[str]:
        return self.cells(range(row, row + 1), range(len(self.header))).to_pylist()

    def part(self, rows: range) -> "FrameTable":
        part = copy(self)
        part._body, part.height = self._body.part(rows), len(rows)
        part._frame = self._frame.iloc[rows.start : rows.stop : rows.step]
        return part

    def stored_numbers(self, columns: Sequence[int]) -> np.ndarray | None:
        block = self._frame.iloc[:, list(columns)]
        if any(dtype.kind not in "iuf" for dtype in block.dtypes):
            return None
        return block.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
