"""Rows that a spreadsheet's author puts around the values: units above, totals below."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from .. import _vocabulary as words
from .._names import loose_name


def without_margins(
    values: np.ndarray, rows: pd.DataFrame, known: Collection[str], notes: list[str]
) -> tuple[np.ndarray, pd.DataFrame]:
    """Drop such rows, unless the sample sheet (`known`) lists them."""
    if len(rows) > 2 and _is_heading(rows.index[0], values[0]):
        notes.append("Dropped the row below the header, which has neither a name nor values.")
        values, rows = values[1:], rows.iloc[1:]
    last = rows.index[-1]
    if len(rows) > 2 and loose_name(last) not in known and _is_total(last, values):
        notes.append(f"Dropped the last row ({last or 'without a name'}), which holds totals.")
        values, rows = values[:-1], rows.iloc[:-1]
    return values, rows


def _is_heading(name: str, values: np.ndarray) -> bool:
    nameless = not words.squeezed(name) or words.named(words.HEADING, name)
    return nameless and bool(np.isnan(values).all())


def _is_total(name: str, values: np.ndarray) -> bool:
    if name:
        return words.named(words.TOTAL, name)
    return bool(np.allclose(np.nansum(values[:-1], axis=0), values[-1]))
