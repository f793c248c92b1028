"""Names of samples and genes in a form that is fit to show."""

import numpy as np
import pandas as pd

from .._utils.text import printable

# Characters: a longer name would take more of a plot's width than its data.
_LONGEST = 24
# How far the cut moves at each try. Finer steps find little more, and each reads every name.
_CUT_STEP = 4


def shorten(name: object, most: int = _LONGEST) -> str:
    """A printable name cut in the middle, since names mostly differ at their ends."""
    text = printable(name)
    head = (most - 1) // 2
    return text if len(text) <= most else f"{text[:head]}…{text[head + 1 - most :]}"


def short_names(names: pd.Index, most: int = _LONGEST) -> np.ndarray:
    """Shortened names, cut elsewhere if that is what keeps them apart."""
    texts = [printable(name) for name in names]
    short = [shorten(text, most) for text in texts]
    if len(set(short)) == len(set(texts)):
        return np.array(short, dtype=object)
    for start in range(0, max(map(len, texts)), _CUT_STEP):
        windows = [_window(text, start, most) for text in texts]
        if len(set(windows)) == len(set(texts)):
            return np.array(windows, dtype=object)
    return np.array([f"{text} [{row}]" for row, text in enumerate(short, 1)], dtype=object)


def _window(text: str, start: int, most: int) -> str:
    if len(text) <= most:
        return text
    start = min(start, len(text) - most + 2)
    end = start + most - 2
    return "…" * (start > 0) + text[start:end] + "…" * (end < len(text))


def grouping(table: pd.DataFrame) -> pd.Series:
    """What the plots sort the samples by: their cell types, or else their groups, or else ''."""
    return table.get("cell_type", table.get("group", pd.Series("", table.index)))


def gene_labels(explained: pd.DataFrame) -> pd.Index:
    """Each gene's symbol, or its id where it has none."""
    symbols = explained.get("gene_name", explained.index)
    return pd.Index(
        [
            gene if pd.isna(symbol) or symbol in ("", "nan") else symbol
            for gene, symbol in zip(explained.index, symbols, strict=True)
        ]
    )
