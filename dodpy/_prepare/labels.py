"""The one place where labels, in whatever form they come, are matched to the samples."""

from collections.abc import Hashable, Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import option, phrase
from .._utils.text import count, listing
from .from_polars import pandas_labels
from .matrix import Matrix

# The options that give a label for each sample.
LABELS = ("groups", "covariates", "check")
SEX_COLUMNS = ("sex", "gender")
# The columns of the result's table that are also written to `obs`, each after a prefix.
OBS_COLUMNS = ("score", "pvalue", "outlier", "verdict", "cause", "weight", "signature", "sex")


def as_columns(matrix: Matrix, given: Any, what: str, notes: list[Note]) -> pd.DataFrame:
    """Return the option `what` as a table with a row per sample, in the order of the matrix.

    Column names are looked up in ``obs``, whatever has an index or keys is matched by sample name,
    and the rest is taken by position. Blank labels become missing.
    """
    try:
        return _as_columns(matrix, pandas_labels(given, what, matrix.samples), what, notes)
    except InputError as error:
        if matrix.reported is None:
            raise
        raise InputError(
            f"{error} With a separate reference, {option(what)} must cover the reference too: name "
            "columns that both have, give a Series with the names of both, or give "
            f"{len(matrix.samples):,} labels, those of X first."
        ) from error


def obs_columns(matrix: Matrix, names: list[str], what: str) -> pd.DataFrame:
    """Return the columns of ``obs`` that the option `what` names."""
    if matrix.obs is None:
        raise InputError(
            f"{option(what)} names the column {names[0]!r}, which needs an AnnData. With a "
            "DataFrame or an array, pass the labels themselves, and no formula."
        )
    columns = matrix.obs.columns.astype(str)
    if absent := [repr(name) for name in names if name not in columns]:
        lack = "the samples have" if matrix.reported is None else "X and the reference share"
        sheet = phrase("a sample sheet", shell="a sample sheet with --samples")
        have = listing(columns, 20)
        raise InputError(
            f"{option(what)}: {lack} no column {listing(absent)}. "
            + (f"Their columns are: {have}." if have else f"They have none; give {sheet}.")
        )
    chosen = matrix.obs.iloc[:, columns.get_indexer_for(names)]
    return chosen.rename(columns=str).set_axis(matrix.samples)


def names_columns(given: Any, matrix: Matrix) -> bool:
    """Whether `given` holds names of ``obs`` columns, and not the labels themselves."""
    if not isinstance(given, list | tuple) or not all(isinstance(item, str) for item in given):
        return isinstance(given, str)
    if matrix.obs is None:
        return False
    distinct, known = len(set(given)) == len(given), set(given) <= set(matrix.obs.columns)
    return (distinct and known) if len(given) == len(matrix.samples) else (distinct or known)


def known_columns(matrix: Matrix) -> pd.DataFrame:
    """Return the columns of ``obs`` that describe the samples, without dodpy's earlier results."""
    if matrix.obs is None:
        return pd.DataFrame(index=pd.RangeIndex(len(matrix.samples)))
    obs = matrix.obs.reset_index(drop=True).rename(columns=str)
    prefixes = [name.removesuffix("verdict") for name in obs if name.endswith("_verdict")]
    results = (*OBS_COLUMNS, "reason", "suggested_label")
    own = [prefix + name for prefix in prefixes if f"{prefix}score" in obs for name in results]
    own += [name for name, column in obs.items() if not _holds_labels(column)]
    return _blanks_as_missing(obs.loc[:, ~obs.columns.duplicated() & ~obs.columns.isin(own)])


def stack_tables(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that both tables have, with the rows of `first` before those of `second`.

    A column of numbers in `second` stays one, unless `first` has it as a categorical. In any
    other column the values become text, so that 1 and "1" are one label.
    """
    columns = {}
    for name in second.columns.intersection(first.columns, sort=False):
        ours, theirs = first[name], second[name].infer_objects()
        numeric = theirs.dtype.kind in "iuf" and ours.dtype != "category"
        values = plain_values(ours, numeric=False)
        if numeric:
            # A word among the numbers is kept, so that a caution can name it.
            numbers = pd.to_numeric(ours, errors="coerce")
            values = np.where(numbers.isna(), values, plain_values(numbers, numeric=True))
        columns[name] = np.concatenate([values, plain_values(theirs, numeric)])
    return pd.DataFrame(columns, index=pd.RangeIndex(len(first) + len(second))).infer_objects()


def plain_values(column: pd.Series, numeric: bool) -> np.ndarray:
    """Return a column as an array of floats or of text, with NaN for a missing value."""
    values = column.astype(object).where(column.notna(), np.nan)
    if numeric:
        return values.to_numpy(float)
    return values.map(label_text, na_action="ignore").to_numpy(object)


def encode(factors: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Return a code for each row's combination of values (-1 if one is missing), and the labels."""
    codes = np.zeros(len(factors), dtype=np.intp)
    known = factors.notna().all(axis=1).to_numpy()
    for _, column in factors.items():
        levels, uniques = pd.factorize(column)
        codes[known] = pd.factorize(codes[known] * len(uniques) + levels[known])[0]
    codes[~known] = -1
    firsts = np.flatnonzero(known)[np.unique(codes[known], return_index=True)[1]]
    rows = factors.iloc[firsts].itertuples(index=False, name=None)
    return codes, [" / ".join(map(label_text, row)) for row in rows]


def label_text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _as_columns(matrix: Matrix, given: Any, what: str, notes: list[Note]) -> pd.DataFrame:
    n = len(matrix.samples)
    if given is None or (isinstance(given, list | tuple | Mapping) and not given):
        return pd.DataFrame(index=pd.RangeIndex(n))
    if names_columns(given, matrix):
        table = obs_columns(matrix, [given] if isinstance(given, str) else list(given), what)
    elif isinstance(given, Mapping) and all(np.ndim(value) == 1 for value in given.values()):
        parts = [_as_columns(matrix, value, what, notes) for value in given.values()]
        table = pd.concat(parts, axis=1).set_axis(list(given), axis=1)
    elif isinstance(given, list | tuple) and all(isinstance(item, pd.Series) for item in given):
        names = [f"{what}[{j}]" if item.name is None else item.name for j, item in enumerate(given)]
        parts = [_as_columns(matrix, item, what, notes) for item in given]
        table = pd.concat(parts, axis=1).set_axis(names, axis=1)
    elif isinstance(given, pd.Series | pd.DataFrame | Mapping):
        if isinstance(given, Mapping):
            # The keys are meant even where the samples are only numbered, unless a separate
            # reference repeats those numbers.
            given = pd.Series(given)
            matrix = replace(matrix, named=matrix.named or matrix.samples.is_unique)
        if isinstance(given, pd.Series):
            given = given.to_frame(what if given.name is None else given.name)
        table = _by_name(matrix, given, what, notes)
    elif not isinstance(given, Sized) or len(given) != n:
        found = count(len(given), "value") if isinstance(given, Sized) else repr(given)
        raise InputError(f"{what} needs one value for each of the {n} samples, not {found}.")
    else:
        table = pd.DataFrame(given)
        width = table.shape[1]
        table.columns = [what] if width == 1 else [f"{what}[{j}]" for j in range(width)]
    table = table.reset_index(drop=True).rename(columns=str)
    if not table.columns.is_unique:
        raise InputError(f"{option(what)} names a column twice: {listing(table.columns)}.")
    return _blanks_as_missing(table)


def _holds_labels(column: pd.Series) -> bool:
    return column.dtype != object or all(issubclass(k, Hashable) for k in set(map(type, column)))


def _blanks_as_missing(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy(deep=False)
    for name, column in table.items():
        texts = column.dropna().unique() if column.dtype.kind == "O" else []
        if blanks := [text for text in texts if not str(text).strip()]:
            table[name] = column.mask(column.isin(blanks))
    return table


def _by_name(matrix: Matrix, table: pd.DataFrame, what: str, notes: list[Note]) -> pd.DataFrame:
    if table.index.equals(matrix.samples):
        return table
    names, samples = table.index.to_flat_index().astype(str), matrix.samples.astype(str)
    if not matrix.named:
        text = f"The samples have no names, so the values of {what} were taken in the order given"
        if len(table) != len(samples):
            raise InputError(
                f"The samples have no names, so {what} needs one value for each of the "
                f"{len(samples)}, in their order, but has {len(table)}."
            )
        if set(names) == set(samples) and not names.equals(samples):
            remedy = "If their index holds the row numbers of X, call sort_index() on them first"
            notes.append(caution("matched_by_position", f"{text}, not by their index. {remedy}."))
        else:
            notes.append(info("in_order", f"{text}."))
        return table
    if not names.is_unique:
        raise InputError(
            f"{what} lists these more than once: {listing(names[names.duplicated()])}."
        )
    found, unused = samples.isin(names), names.difference(samples, sort=False)
    lacks_reference = matrix.reported is not None and not found[matrix.trusted].any()
    if lacks_reference or (len(unused) and not found.all()):
        raise InputError(
            f"{what} is matched to the samples by name, but lacks {listing(samples[~found])}"
            + (f" and has {listing(unused)} instead" if len(unused) else "")
            + ". Index it by sample name, or pass its .to_numpy() to go by position."
        )
    return table.set_axis(names).reindex(samples)
