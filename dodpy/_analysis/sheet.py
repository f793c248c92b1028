"""The columns of a sample sheet that can explain something, each as numbers or as labels."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pandas as pd

# Words for a step in the laboratory, whose samples were handled together.
_BATCH = re.compile(
    r"batch|flow ?cell|\b(run|lane|plate|date|chip|slide|kit|lot|plex|pool|prep|extraction|site"
    r"|cent(er|re)|lab|facility|operator|technician|instrument|machine|sequencer|platform)\b"
)
_INDIVIDUAL = re.compile(
    r"\b(id|donor|patient|subject|individual|animal|mouse|litter|cage|pair|block|rep(licate)?)\b"
)
# Values with more words than this, on average, are sentences.
_MOST_WORDS = 4


def usable_columns(sheet: pd.DataFrame) -> dict[str, np.ndarray]:
    """Floats, or text that is empty where unknown. Ids, free text and constants are left out."""
    typed = ((str(name), _typed(str(name), column)) for name, column in sheet.items())
    return {name: values for name, values in typed if values is not None}


def names_a_batch(text: str) -> bool:
    """Whether a column's name or one of its values, such as ``SeqRun`` or ``lane2``, is a batch."""
    return bool(_BATCH.search(_words(text)))


def as_labels(column: pd.Series) -> np.ndarray:
    """The values as text, which is empty where they are missing."""
    codes, levels = column.array.factorize()
    texts = [str(level).removesuffix(" 00:00:00").removesuffix(".0") for level in levels.tolist()]
    return np.array([*texts, ""], dtype=object)[codes]


def _typed(name: str, column: pd.Series) -> np.ndarray | None:
    numeric = column.dtype.kind in "iuf"
    try:
        labels = np.empty(0) if numeric else as_labels(column)
    except TypeError:  # such as a list in each cell
        return None
    with suppress(ValueError):
        numbers = (
            column.to_numpy(float, na_value=np.nan)
            if numeric
            else np.array([float(label or "nan") for label in labels])
        )
        distinct = np.unique(numbers[np.isfinite(numbers)])
        if len(distinct) > 2 and not _are_codes(name, distinct):
            return np.where(np.isfinite(numbers), numbers, np.nan)
    labels = as_labels(column) if numeric else labels
    sizes = Counter(labels[labels != ""].tolist())
    repeated = 2 * sum(size for size in sizes.values() if size > 1) >= sizes.total()
    short = sum(len(level.split()) for level in sizes) <= _MOST_WORDS * len(sizes)
    return labels if len(sizes) > 1 and repeated and short else None


def _are_codes(name: str, numbers: np.ndarray) -> bool:
    """Whether a column's distinct numbers stand for labels, as batches 1, 2 and 3 do."""
    if (numbers % 1).any():
        return False
    consecutive = numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1
    return consecutive or names_a_batch(name) or bool(_INDIVIDUAL.search(_words(name)))


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[^A-Za-z]+", " ", text).lower()
