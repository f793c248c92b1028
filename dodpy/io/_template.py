"""Reading further per-sample files quickly, once the first has shown their layout."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ._contents import Contents, are_whole
from ._layout.columns import is_annotation
from ._source import read_bytes, system_errors
from ._text.cells import clean

_MOST_COLUMNS = 64
_AS_TEXT = {f"f{column}": pa.string() for column in range(_MOST_COLUMNS)}


@dataclass
class Template:
    """Where the full reader found the genes and the values of one sample's file.

    A file with the very same first column and plain numbers needs none of that reader's rules.
    """

    first: Contents
    ids: pa.ChunkedArray
    rows: pa.Array
    titles: dict[str, str]
    """The top cell of each column of values."""
    kind: pa.DataType

    @classmethod
    def of(cls, first: Contents, path: Path) -> "Template | None":
        """The template that reproduces `first` from its file, if there is exactly one."""
        one_sample = len(first.samples) == 1 and first.samples.columns.empty
        # Among intensities, zeros and decoys get rules of their own.
        if not one_sample or first.measure == "intensities" or (table := _table(path, [])) is None:
            return None
        ids = pd.Index(table["f0"].to_pylist(), dtype=object)
        rows = ids.isin(first.genes.index)
        if not ids[rows].equals(first.genes.index):
            return None
        kind = pa.int64() if are_whole(first.values) else pa.float64()
        columns = {x: _numbers(table[x].filter(rows), kind) for x in table.column_names[1:]}
        found = [[x for x in columns if np.array_equal(columns[x], row)] for row in first.values]
        if any(len(names) != 1 for names in found):
            return None
        titles = {name: table[name][0].as_py() for (name,) in found}
        if first.named and list(titles.values()) != first.samples.index.tolist():
            return None
        return cls(first, table["f0"], pa.array(rows), titles, kind)

    def read(self, path: Path) -> Contents | None:
        """The contents of a file; None if it departs from the template in any way."""
        table = _table(path, ["f0", *self.titles])
        if table is None or not table["f0"].equals(self.ids):
            return None
        values = [_numbers(table[name].filter(self.rows), self.kind) for name in self.titles]
        if not all(row.size and np.isfinite(row).all() for row in values):
            return None
        samples = self.first.samples.copy()
        for name, title in self.titles.items():
            own = clean(table[name][0].as_py())
            if self.first.named and own and not is_annotation(own):
                samples.index = pd.Index([own], dtype=object)
            elif own != title and not (self.rows[0].as_py() or (own + title).isdecimal()):
                return None
        return replace(self.first, values=np.array(values, np.float64), samples=samples, aliases=[])


def _table(path: Path, columns: list[str]) -> pa.Table | None:
    """Some or all columns of a regular table, as text, with its header as the first row."""
    with system_errors(path), suppress(ValueError, KeyError):
        # A pipe can be read only once, and a file without a last line end may have been cut.
        if not path.is_file() or not (data := read_bytes(path)).endswith(b"\n"):
            return None
        start = 0
        while data.startswith(b"#", start):
            start = data.index(b"\n", start) + 1
        return csv.read_csv(
            pa.py_buffer(data)[start:],
            csv.ReadOptions(use_threads=False, autogenerate_column_names=True),
            csv.ParseOptions(delimiter="\t" if b"\t" in data[start : start + 1000] else ","),
            csv.ConvertOptions(column_types=_AS_TEXT, include_columns=columns),
        )
    return None


def _numbers(cells: pa.ChunkedArray, kind: pa.DataType) -> np.ndarray:
    """The cells as numbers; none at all unless every one is plain."""
    with suppress(pa.ArrowException):
        cells[:100].cast(kind)  # a cast is slow to fail on many cells
        if kind == pa.float64() or pc.all(pc.ascii_is_decimal(cells)).as_py():  # not 0x1F
            return cells.cast(kind).to_numpy()
    return np.empty(0)
