"""Columns of text to the typed columns of .obs and .var."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import _vocabulary as words
from ._text.cells import MISSING_LABELS, MISSING_NUMBERS
from ._text.numbers import notation

_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")  # leading zeros, or too long for a float to hold
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def annotation_frame(
    labels: Sequence[str], columns: Iterable[tuple[str, Sequence[str]]], decimal: str | None = None
) -> pd.DataFrame:
    """A frame indexed by `labels`, in which columns of ids and symbols stay text."""
    pairs = list(columns)
    names = storable_names(name for name, _ in pairs)
    data = {
        name: as_labels(cells) if words.named(words.ANY_ID, name) else typed(cells, decimal)
        for name, (_, cells) in zip(names, pairs, strict=True)
    }
    return pd.DataFrame(data, index=pd.Index(labels, dtype=object))


def storable_names(names: Iterable[str]) -> list[str]:
    """Column names that HDF5 accepts: distinct, not empty and without '/'."""
    taken: Counter[str] = Counter({"_index": 1, ".": 1})
    result = []
    for position, given in enumerate(names, 1):
        name = base = given.replace("/", "_") or f"column_{position}"
        while taken[name]:
            name = f"{base}.{taken[base]}"
            taken[base] += 1
        taken[name] += 1
        result.append(name)
    return result


def as_labels(cells: Sequence[str]) -> np.ndarray:
    """Text, with NaN where a label is missing."""
    if all(cell in MISSING_LABELS for cell in cells):
        return np.full(len(cells), np.nan)
    return np.array([np.nan if cell in MISSING_LABELS else cell for cell in cells], dtype=object)


def typed(cells: Sequence[str], decimal: str | None = None) -> np.ndarray:
    """Numbers if every cell that is not missing is one, else labels."""
    present = {cell for cell in set(cells) if cell.lower() not in MISSING_NUMBERS}
    numbers = _numbers(present, decimal)
    if not numbers:
        return as_labels(cells)
    values = np.array([numbers.get(cell, np.nan) for cell in cells])
    whole = np.all(np.abs(values) < 2**53) and np.all(values == np.round(values))
    return values.astype(np.int64) if whole else values


def _numbers(cells: set[str], decimal: str | None) -> dict[str, Any]:
    """The value of each cell, if all are numbers and only one decimal mark fits."""
    if any(map(_CODE.fullmatch, cells)):
        return {}
    if decimal != "," and all(map(_PLAIN.fullmatch, cells)):
        readings = {".": {cell: float(cell) for cell in cells}}
    else:
        readings = {
            mark: {
                cell: float(re.sub(rf"[^-+0-9eE{mark}]", "", cell).replace(",", "."))
                for cell in cells
            }
            for mark in ".,"
            if all(map(re.compile(notation(mark)).fullmatch, cells))
        }
    if len(readings) == 2 and readings["."] != readings[","]:
        return readings.get(decimal or "", {})
    return next(iter(readings.values()), {})


def with_gene_name(genes: pd.DataFrame) -> pd.DataFrame:
    """Call the column of gene symbols `gene_name`, whatever the file called it."""
    symbols = [name for name in genes.columns if words.named(words.GENE_SYMBOL, name)]
    if not symbols or "gene_name" in symbols:
        return genes
    best = min(symbols, key=lambda name: "symbol" not in name.lower())
    return genes.rename(columns={best: "gene_name"})
