"""A design formula as groups and covariates."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import option
from .._utils.text import listing

_TOKEN = re.compile(r"`[^`]*`|[-+*:()]|[^-+*:()`]+")
_FACTOR = re.compile(r"(?:factor|as\.factor|C)\((.*)\)")


def read_formula(
    formula: object, obs: pd.DataFrame | None, notes: list[Note], samples: Any = np.s_[:]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The columns to cross into groups, from the last term, and the other terms as covariates.

    Where `obs` holds cells, `samples` are the rows of one cell of each sample.
    """
    if not isinstance(formula, str) or "~" in formula.strip().removeprefix("~"):
        raise InputError(
            f"{option('design')} is {formula!r}; give a formula with nothing before the ~, such "
            "as '~ batch + condition'."
        )
    if obs is None:
        raise InputError(
            f"{option('design')} names columns, which needs an AnnData. With a DataFrame or an "
            f"array, pass the labels as {option('groups')} and {option('covariates')}."
        )

    def is_label(column: pd.Series) -> bool:
        return _is_label(column.iloc[samples])

    obs, terms = obs.rename(columns=str), []
    for text in _split(formula.strip().removeprefix("~"), "+-"):
        if text in ("", "0", "1"):
            continue
        columns = [_column(name, obs) for name in _split(text, "*:")]
        usable = [column for column in columns if column is not None]
        if len(usable) == len(columns) and (len(usable) == 1 or all(map(is_label, usable))):
            terms.append(pd.concat(usable, axis=1))
        else:
            text = (
                f"The design's term {text} was left out: only columns and their crossings are used."
            )
            notes.append(caution("design_term", text))

    groups = obs.iloc[:, :0]
    if terms and is_label(terms[-1].iloc[:, 0]):
        groups = terms.pop()
    elif terms:
        text = (
            f"The design's last term, {terms[-1].columns[0]}, is a number with few repeats, so it "
            "is a covariate and there are no groups."
        )
        notes.append(info("design_without_groups", text))
    covariates = {
        ":".join(term): _crossed(term) for term in terms if not set(term) <= set(groups.columns)
    }
    return groups, pd.DataFrame(covariates, index=obs.index)


def _split(text: str, operators: str) -> list[str]:
    """The pieces between `operators` that stand outside brackets and backticks."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token == "(") - (token == ")")
        if token in list(operators) and not depth:
            pieces.append("-" * (token == "-"))
        else:
            pieces[-1] += token
    # Taking out the intercept changes nothing here.
    return [piece.strip() for piece in pieces if piece.replace(" ", "") != "-1"]


def _column(text: str, obs: pd.DataFrame) -> pd.Series | None:
    """The column that a piece of a term names, or None if it is an expression."""
    factor = _FACTOR.fullmatch(text)
    inner = factor[1].strip() if factor else text
    name = inner.strip("`")
    if name in obs.columns:
        return obs[name].astype("category") if factor else obs[name]
    if name == inner and re.search(r"[-()|/^%,]", name):
        return None
    raise InputError(
        f"{option('design')}: the samples have no column {name!r}. Their columns are: "
        f"{listing(obs.columns, 20) or 'none'}."
    )


def _is_label(column: pd.Series) -> bool:
    """Whether a column can give groups: it is no number, or most samples have two replicates."""
    if column.dtype.kind not in "iuf":
        return True
    return column.nunique() <= 2 or column.map(column.value_counts()).median() >= 3


def _crossed(term: pd.DataFrame) -> pd.Series:
    if term.shape[1] == 1:
        return term.iloc[:, 0]
    return term.astype(str).agg(" / ".join, axis=1).where(term.notna().all(axis=1))
