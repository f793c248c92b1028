"""polars' frames and series as pandas', without importing polars."""

import sys
from typing import Any

import pandas as pd

from .._notes import InputError, Note, info
from .._utils.text import listing


def is_polars(data: Any, *classes: str) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(data, tuple(getattr(polars, c) for c in classes))


def named_frame(data: Any) -> tuple[pd.DataFrame, list[Note]]:
    """A polars frame has no index, so its one column of text, if any, names the rows."""
    data = data.lazy().collect()
    texts = _text_columns(data)
    if len(texts) > 1:
        raise InputError(
            f"X may have one column of text, the sample names, but has these: {listing(texts)}. "
            "Drop the others, and pass labels as groups=."
        )
    frame = data.drop(texts).to_pandas()
    if not texts:
        return frame, []
    if blank := data[texts[0]].null_count():
        raise InputError(f"The column {texts[0]!r} names the samples, but lacks {blank:,} of them.")
    note = info("sample_names", f"The column {texts[0]!r} was taken as the sample names.")
    return frame.set_axis(data[texts[0]].to_list()), [note]


def pandas_labels(given: Any, what: str, samples: pd.Index) -> Any:
    """Convert labels from polars. They go by position, unless a column holds the sample names."""
    if is_polars(given, "DataFrame", "LazyFrame"):
        given = given.lazy().collect()
        for name in _text_columns(given) if given.width > 1 else []:
            if samples.isin(given[name].to_list()).any():
                return given.to_pandas().set_index(name)
        given = given.get_columns()
    series = given if isinstance(given, list | tuple) else [given]
    if not series or not all(is_polars(item, "Series") for item in series):
        return given
    names = [
        item.name or (what if len(series) == 1 else f"{what}[{j}]") for j, item in enumerate(series)
    ]
    if len(set(names)) < len(names):
        raise InputError(f"{what} names a column twice: {listing(names)}.")
    return {name: item.to_pandas().array for name, item in zip(names, series, strict=True)}


def _text_columns(data: Any) -> list[str]:
    polars = sys.modules["polars"]
    kinds = (polars.String, polars.Categorical, polars.Enum)
    return [name for name, kind in data.schema.items() if isinstance(kind, kinds)]
