"""Which covariates are numbers and which are labels, and the cells that would spoil a fit."""

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._utils.text import count, listing
from .labels import label_text
from .matrix import Matrix

# Text is a measurement with a few unreadable cells if this share of its cells are numbers.
_MOSTLY_NUMBERS = 0.7
# A value is extreme if at most this share of the samples have it, and their leverage adds up to
# the second figure: the slope is then fitted to them alone, and hides their residuals.
_RARE, _HIGH_LEVERAGE = 0.1, 0.9


def typed_covariates(table: pd.DataFrame, matrix: Matrix, notes: list[Note]) -> pd.DataFrame:
    """Return each column as floats or as a categorical, with notes on how it was read."""
    typed, described = {}, []
    for name, column in table.items():
        values = as_numbers(column, matrix.trusted)
        if values is None:
            typed[name] = column.astype("category")
            described.append(f"{name} ({count(column.nunique(), 'level')})")
            continue
        if (infinite := np.isinf(values)).any():
            cells = _cells(column, infinite, matrix)
            raise InputError(f"The covariate {name} has infinite values: {cells}. Correct them.")
        if (unread := values.isna() & column.notna()).any():
            text = (
                f"The covariate {name} holds numbers, except for {_cells(column, unread, matrix)}. "
                "Such a cell counts as missing, and its sample is not tested until it has a number."
            )
            notes.append(caution("covariate_cell", text))
        if (extreme := _extreme(values)).any():
            rest = values[~extreme]
            text = (
                f"The covariate {name} is {_cells(values, extreme, matrix)}, and between "
                f"{rest.min():g} and {rest.max():g} in the others. Such a value pulls the fit to "
                "its sample, which can then be ok however bad it is. Correct the value, or fit the "
                "logarithm of the covariate."
            )
            notes.append(caution("covariate_cell", text))
        typed[name] = values
        label_like = 2 < values.nunique() <= len(values) / 2 and (values.dropna() % 1 == 0).all()
        hint = "; make it text or categorical if it is a label" if label_like else ""
        described.append(f"{name} (as a number{hint})")
    if described:
        notes.append(info("covariates", f"Covariates: {', '.join(described)}."))
    return pd.DataFrame(typed, index=table.index)


def as_numbers(column: pd.Series, deciding: np.ndarray) -> pd.Series | None:
    """Return a column as floats, or None if the rows `deciding` show it to hold labels.

    One cell such as "<7" makes a whole column text. It is still a measurement if its numbers have
    decimals or seldom repeat, unlike the numbers of donors or batches, or if that cell is a limit.
    """
    if column.iloc[deciding].infer_objects().dtype.kind in "iuf":
        return pd.to_numeric(column, errors="coerce").astype(np.float64)
    texts = column.astype(str).where(column.notna())
    values = pd.to_numeric(texts, errors="coerce").astype(np.float64)
    unread, numbers = texts[values.isna()].dropna(), values.iloc[deciding].dropna()
    if unread.empty or len(numbers) <= _MOSTLY_NUMBERS * texts.iloc[deciding].count():
        return None
    limits = unread.str.fullmatch(r"\s*([<>≤≥]=?\s*[\d.]+|[\d.]+\+)\s*").all()
    seldom_repeat = numbers.nunique() > len(numbers) / 2 and numbers.duplicated(False).mean() < 0.7
    # Doses such as 0.1, 1 and "control" have decimals too, but there the word is a whole level.
    decimals = (numbers % 1 != 0).any() and len(unread) <= max(1, _RARE * len(column))
    return values if limits or seldom_repeat or decimals else None


def _extreme(values: pd.Series) -> pd.Series:
    """Mark the samples that have the most distant value, if that value alone sets the slope."""
    squares = (values - values.mean()) ** 2
    far = squares == squares.max()
    rare = far.sum() <= max(1, _RARE * values.count()) and values[~far].nunique() > 2
    leverage = squares[far].sum() / (squares.sum() or 1) + far.sum() / max(values.count(), 1)
    return far & (rare and leverage > _HIGH_LEVERAGE)


def _cells(column: pd.Series, chosen: pd.Series, matrix: Matrix) -> str:
    rows = np.flatnonzero(chosen)
    return listing(f"{label_text(column.iloc[i])} in sample {matrix.samples[i]}" for i in rows)
