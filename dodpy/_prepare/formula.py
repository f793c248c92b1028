"""A design formula as groups and covariates."""

import re

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import option
from .covariates import as_numbers
from .labels import obs_columns
from .matrix import Matrix

_TOKEN = re.compile(r"`[^`]*`|[-+*:()]|[^-+*:()`]+")
_FACTOR = re.compile(r"(?:factor|as\.factor|C)\((.*)\)")
# Names of terms that are usually compared, and of terms that are usually only adjusted for.
_COMPARED = re.compile("group|condition|treat|genotype|disease|diagnosis|status", re.IGNORECASE)
_NUISANCE = re.compile(
    r"(?<![a-z])(batch|lane|run|plate|donor|patient|subject|rep|replicate|sex)(?![a-z])",
    re.IGNORECASE,
)


def read_formula(
    formula: object, matrix: Matrix, notes: list[Note], deciding: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the columns of the last term, which give the groups, and the other terms.

    The rows `deciding` tell labels from numbers: the trusted samples, or one cell of each sample.
    """
    if not isinstance(formula, str) or "~" in formula.strip().removeprefix("~"):
        raise InputError(
            f"{option('design')} is {formula!r}; give a formula with nothing before the ~, such "
            "as '~ batch + condition'."
        )

    def is_label(column: pd.Series) -> bool:
        return _is_label(column.iloc[deciding])

    nothing, terms = pd.DataFrame(index=matrix.samples), []
    texts = _split(formula.strip().removeprefix("~"), "+-")
    intercept = not {"0", "-1"} & {text.replace(" ", "") for text in texts}
    for text in texts:
        if text.replace(" ", "") in ("", "0", "1", "-1"):
            continue
        columns = [_column(name, matrix) for name in _split(text, "*:")]
        usable = [column for column in columns if column is not None]
        if len(usable) == len(columns) and (len(usable) == 1 or all(map(is_label, usable))):
            terms.append(pd.concat(usable, axis=1))
        else:
            text = (
                f"The design's term {text} was left out: only columns and their crossings are used."
            )
            notes.append(caution("design_term", text))

    groups = terms.pop() if terms and is_label(terms[-1].iloc[:, 0]) else nothing
    covariates = {":".join(term): term for term in terms if not set(term) <= set(groups.columns)}
    labels = [name for name, term in covariates.items() if is_label(term.iloc[:, 0])]
    if covariates:
        notes += _on_order(":".join(groups), labels, list(covariates)[-1], intercept)
    crossed = {name: _crossed(term) for name, term in covariates.items()}
    return groups, pd.DataFrame(crossed, index=matrix.samples)


def _on_order(groups: str, labels: list[str], last: str, intercept: bool) -> list[Note]:
    """Caution if the term of interest seems to come first, as in limma, and not last.

    `labels` are the categorical terms that became covariates, and `last` the last covariate.
    """
    if groups:
        text = f"The groups are those of {groups}, the design's last term."
    else:
        text = f"The design's last term, {last}, is a number, so there are no groups."
    compared = [name for name in labels if _COMPARED.search(name)]
    odd = compared or not intercept or not groups or _NUISANCE.search(groups)
    if labels and odd and not _COMPARED.search(groups):
        meant = (compared or labels)[0]
        text += f" If {meant} holds the conditions that you compare, put it last."
        return [caution("design_order", text)]
    return [] if groups else [info("design_without_groups", text)]


def _split(text: str, operators: str) -> list[str]:
    """Split at those `operators` that stand outside brackets and backticks."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token == "(") - (token == ")")
        if token in list(operators) and not depth:
            pieces.append("-" * (token == "-"))
        else:
            pieces[-1] += token
    return [piece.strip() for piece in pieces]


def _column(text: str, matrix: Matrix) -> pd.Series | None:
    """Return the column that a piece of a term names, or None if it is an expression."""
    factor = _FACTOR.fullmatch(text)
    inner = factor[1].strip() if factor else text
    name = inner.strip("`")
    known = matrix.obs is not None and name in matrix.obs.columns
    if not known and name == inner and re.search(r"[-()|/^%,]", name):
        return None
    column = obs_columns(matrix, [name], "design").iloc[:, 0]
    return column.astype("category") if factor else column


def _is_label(column: pd.Series) -> bool:
    """Whether a column can give groups: it is no number, or most samples have two replicates."""
    values = as_numbers(column, np.arange(len(column)))
    return (
        values is None or values.nunique() <= 2 or values.map(values.value_counts()).median() >= 3
    )


def _crossed(term: pd.DataFrame) -> pd.Series:
    if term.shape[1] == 1:
        return term.iloc[:, 0]
    return term.astype(str).agg(" / ".join, axis=1).where(term.notna().all(axis=1))
