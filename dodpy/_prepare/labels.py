"""Labels for the samples, in whatever form they come, matched to the matrix."""

from collections.abc import Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import option, phrase
from .._utils.text import count, listing
from .matrix import Matrix


def encode(factors: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Codes for the combinations of the columns, in order of appearance, and their labels."""
    codes = np.zeros(len(factors), dtype=np.intp)
    known = factors.notna().all(axis=1).to_numpy()
    for _, column in factors.items():
        levels, uniques = pd.factorize(column)
        codes[known] = pd.factorize(codes[known] * len(uniques) + levels[known])[0]
    codes[~known] = -1
    firsts = np.flatnonzero(known)[np.unique(codes[known], return_index=True)[1]]
    rows = factors.iloc[firsts].itertuples(index=False, name=None)
    return codes, [" / ".join(map(_label, row)) for row in rows]


def _label(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def as_columns(matrix: Matrix, given: Any, what: str, notes: list[Note]) -> pd.DataFrame:
    """`given` as a table with a row per sample, in their order. Blank labels become missing."""
    n = len(matrix.samples)
    if given is None or (isinstance(given, list | tuple) and not given):
        return pd.DataFrame(index=pd.RangeIndex(n))
    if _names_columns(given, matrix):
        table = _from_obs(matrix, [given] if isinstance(given, str) else list(given), what)
    elif isinstance(given, Mapping) and all(np.ndim(value) == 1 for value in given.values()):
        parts = [as_columns(matrix, value, what, notes) for value in given.values()]
        table = pd.concat(parts, axis=1).set_axis(list(given), axis=1)
    elif isinstance(given, list | tuple) and all(isinstance(item, pd.Series) for item in given):
        named = (
            item.rename(f"{what}[{j}]" if item.name is None else item.name)
            for j, item in enumerate(given)
        )
        table = pd.concat([as_columns(matrix, item, what, notes) for item in named], axis=1)
    elif isinstance(given, pd.Series | pd.DataFrame | Mapping):
        if isinstance(given, Mapping):
            # Unlike an index, a mapping's keys are always meant.
            given, matrix = pd.Series(given), replace(matrix, named=True)
        if isinstance(given, pd.Series):
            given = given.to_frame(what if given.name is None else given.name)
        table = _match(matrix, given, what, notes)
    elif not isinstance(given, Sized) or len(given) != n:
        found = count(len(given), "value") if isinstance(given, Sized) else repr(given)
        raise InputError(f"{what} needs one value for each of the {n} samples, but is {found}.")
    else:
        table = pd.DataFrame(given).reset_index(drop=True)
        width = table.shape[1]
        table.columns = [what] if width == 1 else [f"{what}[{j}]" for j in range(width)]
    table = table.reset_index(drop=True).rename(columns=str)
    if not table.columns.is_unique:
        raise InputError(f"{option(what)} names a column twice: {listing(table.columns)}.")
    return table.apply(_blanks_as_missing)


def _blanks_as_missing(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    return column.mask(column.isin([v for v in column.dropna().unique() if not str(v).strip()]))


def _names_columns(given: Any, matrix: Matrix) -> bool:
    if not isinstance(given, list | tuple) or not all(isinstance(item, str) for item in given):
        return isinstance(given, str)
    if matrix.obs is None:
        return False
    distinct = len(set(given)) == len(given)
    if len(given) == len(matrix.samples):
        return distinct and set(given) <= set(matrix.obs.columns)
    return distinct or set(given) <= set(matrix.obs.columns)


def _from_obs(matrix: Matrix, names: list[str], what: str) -> pd.DataFrame:
    if matrix.obs is None:
        raise InputError(
            f"{what}={names[0]!r} names a column, which needs an AnnData. With a DataFrame or an "
            "array, pass the labels themselves."
        )
    absent = [name for name in names if name not in matrix.obs.columns]
    if absent:
        sheet = phrase("a sample sheet", shell="a sample sheet with --samples")
        have = listing(matrix.obs.columns, 20)
        raise InputError(
            f"{option(what)}: the samples have no column {listing(map(repr, absent))}. "
            + (f"Their columns are: {have}." if have else f"They have none; give {sheet}.")
        )
    return matrix.obs[names]


def _match(matrix: Matrix, table: pd.DataFrame, what: str, notes: list[Note]) -> pd.DataFrame:
    samples = matrix.samples
    if table.index.equals(samples):
        return table
    names = table.index.to_flat_index().astype(str)
    if not matrix.named and len(table) == len(samples):
        text = f"X has no sample names, so {what} were taken in the order given"
        if set(names) == set(samples.astype(str)) and not names.equals(samples.astype(str)):
            remedy = "If their index holds the rows of X, call sort_index() on them first"
            notes.append(caution("matched_by_position", f"{text}, not by their index. {remedy}."))
        else:
            notes.append(info("in_order", f"{text}."))
        return table
    if not matrix.named:
        raise InputError(
            f"X has no sample names, so {what} needs one value for each of the {len(samples)} "
            f"samples, in their order, but has {len(table)}."
        )
    if not names.is_unique:
        raise InputError(
            f"{what} lists these more than once: {listing(names[names.duplicated()])}."
        )
    positions = names.get_indexer(samples.astype(str))
    if (positions >= 0).all():
        return table.iloc[positions]
    absent, unused = samples[positions < 0], names.difference(samples.astype(str), sort=False)
    if len(unused):
        raise InputError(
            f"{what} is matched to the samples by name, but lacks {listing(absent)} and has "
            f"{listing(unused)} instead. Index it by sample name, or pass its .to_numpy() to go "
            "by position."
        )
    return table.set_axis(names).reindex(samples.astype(str))
