"""Groups and covariates as a design matrix."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.residuals import Fit, column_basis
from .._notes import InputError, Note, caution, info
from .._spelling import option
from .._utils.text import count, listing
from .formula import read_formula
from .labels import as_columns, encode
from .matrix import Matrix


@dataclass(frozen=True)
class Factor:
    """A label to hold against the data."""

    name: str
    codes: np.ndarray
    """Positions in `levels`, or -1 for no label."""
    levels: list[str]
    others: list[np.ndarray]
    """The design's other terms, whose effects would blur it."""
    is_groups: bool = False


@dataclass(frozen=True)
class Design:
    """What is known of each sample."""

    groups: np.ndarray
    """Positions in `labels`, or -1 for no label. Without groups, all 0."""
    covariates: pd.DataFrame
    """Float columns are numbers; the others are categorical."""
    checked: pd.DataFrame
    """Further labels, which take no part in the fit."""
    crossed: pd.DataFrame
    """The columns whose combinations are the groups."""
    labels: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def group_names(self) -> list[str]:
        """The columns that the groups came from, where they had names."""
        return [name for name in self.crossed.columns if name != "groups"]

    def take(self, rows: np.ndarray) -> "Design":
        tables = {
            name: vars(self)[name].iloc[rows] for name in ("covariates", "checked", "crossed")
        }
        return replace(self, groups=self.groups[rows], **tables)

    def without_terms(self) -> "Design":
        nothing = self.covariates.iloc[:, :0]
        return Design(np.zeros_like(self.groups), nothing, nothing, nothing)

    def factors(self) -> list[Factor]:
        """The groups, each of several columns that they cross, and the checked labels."""
        covariates = [_columns(column) for _, column in self.covariates.items()]
        name = " / ".join(self.group_names) or "group"
        found = [Factor(name, self.groups, self.labels, covariates, True)] * (len(self.labels) > 1)
        parts = {n: encode(self.crossed[[n]]) for n in self.crossed if self.crossed.shape[1] > 1}
        for name, part in parts.items():
            others = [_indicators(codes) for other, (codes, _) in parts.items() if other != name]
            found.append(Factor(name, *part, others + covariates))
        for name in self.checked.columns.difference(self.crossed.columns, sort=False):
            found.append(
                Factor(name, *encode(self.checked[[name]]), [_indicators(self.groups), *covariates])
            )
        return found

    def label_of(self, groups: np.ndarray) -> np.ndarray:
        """Labels for group codes, with "" for -1."""
        return np.array([*self.labels, ""], dtype=object)[groups]

    def unlabelled(self) -> np.ndarray:
        """Why each sample cannot enter the design, or ""."""
        reasons = np.full(len(self.groups), "", dtype=object)
        for name, column in self.covariates.items():
            reasons[column.isna().to_numpy()] = f"no value for {name}"
        reasons[self.groups < 0] = "no group label"
        return reasons

    def build(self, trusted: np.ndarray) -> tuple[np.ndarray, list[Note]]:
        """Z for samples that all have labels, and notes on the covariates that it leaves out."""
        design = _indicators(self.groups)
        rank, notes = len(np.unique(self.groups[trusted])), []
        for name, column in self.covariates.items():
            wider = np.hstack([design, _columns(column)])
            wider_rank = column_basis(wider[trusted]).shape[1]
            covariate = f"The covariate {name}"
            if wider_rank == rank:
                text = (
                    f"{covariate} is constant or confounded with the groups or earlier covariates, "
                    "which already account for it."
                )
                notes.append(info("confounded", text))
            elif trusted.sum() - wider_rank < 2:
                text = f"{covariate} was ignored: fitting it would leave too few replicates."
                notes.append(caution("covariate_ignored", text))
            else:
                if wider_rank - rank < wider.shape[1] - design.shape[1] - 1:
                    text = (
                        f"{covariate} is partly confounded with the groups or earlier covariates. "
                        "That is harmless here: only their joint effect is removed."
                    )
                    notes.append(info("confounded", text))
                design, rank = wider, wider_rank
        return design, notes

    def alone(self, design: np.ndarray, trusted: np.ndarray) -> np.ndarray:
        """Why the fit to the `trusted` samples leaves nothing of each to test, or ""."""
        reasons = np.full(len(design), "", dtype=object)
        reasons[Fit(design, trusted).freedom == 0] = "no replicate shares its covariates"
        sizes = np.bincount(self.groups, trusted)[self.groups]
        reasons[sizes == 1] = "alone in its group"
        reasons[(sizes < 2) & ~trusted] = "the reference has fewer than two of its group"
        if not trusted.all() and (kept := trusted & (reasons == "")).any():
            unknown = (Fit(design, kept).freedom == 0) & (reasons == "")
            reasons[unknown] = "no replicate shares its covariates"
        return reasons


def as_design(
    matrix: Matrix,
    groups: Any = None,
    covariates: Any = None,
    formula: Any = None,
    check: Any = None,
) -> Design:
    """Match the user's groups and covariates to the samples."""
    n = len(matrix.samples)
    notes: list[Note] = []
    if formula is not None:
        refuse_both(groups, covariates)
        groups, covariates = read_formula(formula, matrix.obs, notes)
    table = _typed(as_columns(matrix, covariates, "covariates", notes), notes)
    factors = as_columns(matrix, groups, "groups", notes)
    checked = _checked(as_columns(matrix, check, "check", notes), notes)
    if not factors.shape[1]:
        return Design(np.zeros(n, dtype=np.intp), table, checked, factors, notes=notes)
    codes, labels = encode(factors)
    if not labels:
        raise InputError("No sample has a group label. Check the groups, or leave them out.")
    sizes = np.bincount(codes[codes >= 0])
    described = listing((f"{label} ({size})" for label, size in zip(labels, sizes, strict=True)), 8)
    notes.append(info("groups", f"Each sample was compared with its own group: {described}."))
    return Design(codes, table, checked, factors, labels, notes)


def refuse_both(groups: Any, covariates: Any) -> None:
    """Raise if labels were given beside a formula."""
    if groups is not None or covariates is not None:
        raise InputError(
            f"{option('design')} takes the place of {option('groups')} and "
            f"{option('covariates')}. Give one or the other."
        )


def _checked(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    for name, column in table.items():
        sizes = column.value_counts()
        if (sizes >= 2).sum() < 2:
            text = f"The label {name} could not be checked: that needs two levels of two samples."
            notes.append(caution("unchecked", text))
        else:
            text = f"The label {name} ({count(int((sizes > 0).sum()), 'level')}) was checked."
            notes.append(info("checked", text))
    return table


def _typed(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    typed, described = {}, []
    for name, column in table.infer_objects().items():
        if column.dtype.kind in "iuf":
            typed[name] = values = column.astype(np.float64)
            if np.isinf(values).any():
                raise InputError(f"The covariate {name} has infinite values. Correct them.")
            label_like = (
                2 < values.nunique() <= len(values) / 2 and (values.dropna() % 1 == 0).all()
            )
            hint = "; make it text or categorical if it is a label" if label_like else ""
            described.append(f"{name} (as a number{hint})")
        else:
            typed[name] = column.astype("category")
            described.append(f"{name} ({count(column.nunique(), 'level')})")
    if described:
        notes.append(info("covariates", f"Covariates: {', '.join(described)}."))
    return pd.DataFrame(typed, index=table.index)


def _indicators(codes: np.ndarray) -> np.ndarray:
    return (codes[:, None] == np.unique(codes)).astype(np.float64)


def _columns(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _indicators(column.cat.codes.to_numpy())
    values = column.to_numpy() - column.iloc[0]
    return ((values - values.mean()) / (values.std() or 1))[:, None]
