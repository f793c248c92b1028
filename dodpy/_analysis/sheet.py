"""The columns of a sample sheet that can explain something, each as numbers or as labels."""

import re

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
    texts = (str(value).removesuffix(" 00:00:00").removesuffix(".0") for value in column.tolist())
    return np.where(column.isna().to_numpy(), "", np.array(list(texts), dtype=object))


def _typed(name: str, column: pd.Series) -> np.ndarray | None:
    labels = as_labels(column)
    known = labels != ""
    levels, sizes = np.unique(labels[known], return_counts=True)
    if len(levels) < 2:
        return None
    try:
        numbers = levels.astype(float)
    except ValueError:
        numbers = None
    if numbers is not None and np.isfinite(numbers).all() and not _are_codes(name, numbers):
        return np.where(known, labels, "nan").astype(float)
    repeated = 2 * sizes[sizes > 1].sum() >= known.sum()
    words = np.mean([len(level.split()) for level in levels])
    return labels if repeated and words <= _MOST_WORDS else None


def _are_codes(name: str, numbers: np.ndarray) -> bool:
    """Whether a column's distinct numbers stand for labels, as batches 1, 2 and 3 do."""
    if len(numbers) == 2 or (numbers % 1).any():
        return len(numbers) == 2
    consecutive = numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1
    return consecutive or names_a_batch(name) or bool(_INDIVIDUAL.search(_words(name)))


def _words(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[^A-Za-z]+", " ", text).lower()
