"""Groups and covariates as a design matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.residuals import Fit, column_basis
from .._notes import InputError, Note, caution, info
from .._spelling import option
from .._utils.text import count, listing
from .covariates import typed_covariates
from .formula import read_formula
from .labels import LABELS, SEX_COLUMNS, as_columns, encode, known_columns
from .matrix import Matrix


@dataclass(frozen=True)
class Factor:
    """A categorical term whose labels are checked against the data."""

    name: str
    codes: np.ndarray
    """Positions in `levels`, or -1 for no label."""
    levels: list[str]
    others: list[np.ndarray]
    """The columns of the design's other fitted terms, whose effects are removed first."""
    is_groups: bool = False
    is_covariate: bool = False
    """Whether it is only a covariate, and so neither gives the groups nor was named in `check`."""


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
    sheet: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Every known column, whether or not the design uses it, with a row per sample."""
    reference: np.ndarray | None = None
    """Which samples the design is fitted to, if not all."""

    @property
    def group_names(self) -> list[str]:
        """The columns that the groups came from, where they had names."""
        return [name for name in self.crossed.columns if name != "groups"]

    def take(self, rows: np.ndarray) -> "Design":
        tables = {
            name: table.iloc[rows]
            for name, table in vars(self).items()
            if isinstance(table, pd.DataFrame) and len(table)
        }
        reference = None if self.reference is None else self.reference[rows]
        return replace(self, groups=self.groups[rows], reference=reference, **tables)

    def without_terms(self) -> "Design":
        nothing = self.covariates.iloc[:, :0]
        tables: dict[str, Any] = dict.fromkeys(("covariates", "checked", "crossed"), nothing)
        return replace(self, groups=np.zeros_like(self.groups), labels=[], notes=[], **tables)

    def factors(self) -> list[Factor]:
        """List the labels to check: the groups, their columns, `check`, and categorical covariates.

        A covariate that the design leaves out is neither checked nor removed from the others.
        """
        trusted = (self.unlabelled() == "") & (True if self.reference is None else self.reference)
        fitted = self._fitted_covariates(trusted)[0] if trusted.any() else {}
        name = " / ".join(self.group_names) or "group"
        found = [Factor(name, self.groups, self.labels, [*fitted.values()], is_groups=True)]
        found *= len(self.labels) > 1
        parts = {n: encode(self.crossed[[n]]) for n in self.crossed if self.crossed.shape[1] > 1}
        for name, part in parts.items():
            others = [_indicators(codes) for other, (codes, _) in parts.items() if other != name]
            found.append(Factor(name, *part, [*others, *fitted.values()]))
        columns = {
            name: column
            for name, column in self.covariates.items()
            if name in fitted and (column.dtype == "category" or column[trusted].nunique() == 2)
        }
        columns |= dict(self.checked.items())
        for name, column in columns.items():
            if name not in self.crossed:
                others = [_indicators(self.groups), *(fitted[n] for n in fitted if n != name)]
                codes, levels = encode(column.to_frame())
                found.append(Factor(name, codes, levels, others, False, name not in self.checked))
        return found

    def label_of(self, groups: np.ndarray) -> np.ndarray:
        """Labels for group codes, with "" for -1."""
        return np.array([*self.labels, ""], dtype=object)[groups]

    def unlabelled(self) -> np.ndarray:
        """Return why each sample cannot enter the design, or "" if it can."""
        reasons = np.full(len(self.groups), "", dtype=object)
        for name, column in self.covariates.items():
            reasons[column.isna().to_numpy()] = f"no value for {name}"
        reasons[self.groups < 0] = "no group label"
        return reasons

    def build(self, trusted: np.ndarray) -> tuple[np.ndarray, list[Note]]:
        """Return the design matrix Z of labelled samples, and notes on what it leaves out."""
        fitted, notes = self._fitted_covariates(trusted)
        return np.hstack([_indicators(self.groups), *fitted.values()]), notes

    def _fitted_covariates(self, trusted: np.ndarray) -> tuple[dict[str, np.ndarray], list[Note]]:
        """Return the columns of each covariate that the `trusted` samples can estimate."""
        design, fitted = _indicators(self.groups), {}
        rank, notes = len(np.unique(self.groups[trusted])), []
        where = "" if trusted.all() else "in the reference "
        for name, column in self.covariates.items():
            wider = np.hstack([design, _columns(column)])
            wider_rank = column_basis(wider[trusted]).shape[1]
            covariate = f"The covariate {name}"
            if wider_rank == rank:
                text = (
                    f"{covariate} was left out as redundant: {where}it is constant, or confounded "
                    "with the groups or earlier covariates."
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
                fitted[name] = wider[:, design.shape[1] :]
                design, rank = wider, wider_rank
        return fitted, notes

    def alone(self, design: np.ndarray, trusted: np.ndarray) -> np.ndarray:
        """Return why a sample has no residual to test in the fit to the `trusted` ones, or ""."""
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
    """Match the user's labels to the samples, and make the design from them."""
    notes: list[Note] = []
    given = {"groups": groups, "covariates": covariates, "check": check, "design": formula}
    tables = match_labels(matrix, given, notes, matrix.trusted)
    crossed, checked = tables["groups"], tables["check"]
    table = typed_covariates(tables["covariates"], matrix, notes)
    notes += [_on_check(name, column[matrix.trusted]) for name, column in checked.items()]
    codes, labels = np.zeros(len(matrix.samples), dtype=np.intp), list[str]()
    if crossed.shape[1]:
        codes, labels = encode(crossed)
        if not labels:
            raise InputError("No sample has a group label. Check the groups, or leave them out.")
        sizes = np.bincount(codes[codes >= 0])
        described = listing((f"{label} ({n})" for label, n in zip(labels, sizes, strict=True)), 8)
        notes.append(info("groups", f"Each sample was compared with its own group: {described}."))
    parts = known_columns(matrix), checked, tables["covariates"], crossed
    columns = {name: column for part in parts for name, column in part.items()}
    sheet = pd.DataFrame(columns, index=table.index)
    return Design(codes, table, checked, crossed, labels, notes, sheet, matrix.reference)


def match_labels(
    matrix: Matrix, given: Mapping[str, Any], notes: list[Note], deciding: np.ndarray
) -> dict[str, pd.DataFrame]:
    """Return the groups, covariates and checked labels as tables, also if a formula names them."""
    labels = {name: given.get(name) for name in LABELS}
    if given.get("design") is not None:
        if labels["groups"] is not None or labels["covariates"] is not None:
            raise InputError(
                f"{option('design')} takes the place of {option('groups')} and "
                f"{option('covariates')}. Give one or the other."
            )
        terms = read_formula(given["design"], matrix, notes, deciding)
        labels["groups"], labels["covariates"] = terms
    return {name: as_columns(matrix, value, name, notes) for name, value in labels.items()}


def _on_check(name: str, column: pd.Series) -> Note:
    sizes = column.value_counts()
    if (sizes >= 2).sum() < 2:
        text = (
            f"The levels of {name} could not be checked against each other: that needs two levels "
            "with two samples each."
        )
        # A recorded sex is also compared with the sex genes, which needs no second level.
        return (info if name.lower() in SEX_COLUMNS else caution)("unchecked", text)
    levels = count(int((sizes > 0).sum()), "level")
    return info("checked", f"The label {name} ({levels}) was checked.")


def _indicators(codes: np.ndarray) -> np.ndarray:
    return (codes[:, None] == np.unique(codes)).astype(np.float64)


def _columns(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _indicators(column.cat.codes.to_numpy())
    values = column - column.median()
    return ((values - values.mean()) / (values.std(ddof=0) or 1)).fillna(0).to_numpy()[:, None]
