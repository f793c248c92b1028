"""Names and results in a form that is fit to show."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._utils.text import printable

if TYPE_CHECKING:
    from .._result import Result

FLAGGED = ("outlier", "suspect")
VERDICTS = (*FLAGGED, "untested", "ok")


def shorten(name: object, most: int = 24) -> str:
    """A printable name cut in the middle, since names mostly differ at their ends."""
    text = printable(name)
    head = (most - 1) // 2
    return text if len(text) <= most else f"{text[:head]}…{text[head + 1 - most :]}"


def short_names(names: pd.Index, most: int = 24) -> np.ndarray:
    """Shortened names, cut elsewhere if that is what keeps them apart."""
    texts = [printable(name) for name in names]
    short = [shorten(text, most) for text in texts]
    if len(set(short)) == len(set(texts)):
        return np.array(short, dtype=object)
    for start in range(0, max(map(len, texts)), 4):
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


def by_concern(table: pd.DataFrame) -> np.ndarray:
    """Row positions: outliers, suspects, untested and ok, each with its worst first."""
    ranks = table["verdict"].map({verdict: rank for rank, verdict in enumerate(VERDICTS)})
    return np.lexsort((-table["score"].fillna(np.inf), table["pvalue"].fillna(1), ranks))


def is_stepwise(result: "Result") -> bool:
    """Whether the method is dodpy's own test, not one of the paper's six."""
    return result.params["method"] in ("dod", "dog")


def parts_of(result: "Result") -> str:
    """'blocks' or 'cell types' if the samples were tested in such parts, else ''."""
    if result.params.get("cell_type_key"):
        return "cell types"
    return "blocks" if result.params["block_size"] else ""


def units_of(result: "Result") -> str:
    """The units of the differences that `explain` gives."""
    if scale := result.params["scale"]:
        return f"{scale.upper()}s"
    units = {"counts": "log2", "log": "log2", "rank": "ranks"}
    return units.get(result.params["transform"], "the data's units")


def gene_labels(explained: pd.DataFrame) -> pd.Index:
    """Each gene's symbol, or its id where it has none."""
    symbols = explained.get("gene_name", explained.index)
    return pd.Index(
        [
            gene if pd.isna(symbol) or symbol in ("", "nan") else symbol
            for gene, symbol in zip(explained.index, symbols, strict=True)
        ]
    )
