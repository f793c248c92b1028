"""From a matrix and its design to a Gram matrix, with a note on every choice."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.residuals import column_basis
from .._core.stepwise import Cohort
from .._notes import InputError, Untestable
from .._utils.parallel import Workers
from .._utils.text import count
from .allowances import allow, depth_slack
from .census import Census, place, take_census
from .design import Design, as_design
from .gram import gram_sums
from .matrix import Matrix, as_matrix
from .recipe import SCALES, Recipe
from .recognise import recognise
from .screen import failed_libraries, mostly_missing
from .stream import Sums, by_columns, fold, probe
from .transforms import TRANSFORMS, Log, fit_transform


@dataclass(frozen=True)
class Plan:
    """The choices that hold for a whole matrix, even if it is then tested in parts."""

    transform: str
    scale: str | None
    gappy: bool
    note: str


@dataclass(frozen=True)
class Prepared:
    """A cohort that is ready for any procedure."""

    rows: np.ndarray
    """The samples that can be tested. `matrix`, `recipe` and `cohort` hold just these."""
    matrix: Matrix
    recipe: Recipe
    cohort: Cohort
    n_genes: int
    lengths: np.ndarray
    """The samples' squared lengths, by which a later pass can tell that the data is unchanged."""
    reasons: np.ndarray
    """For every sample, why it was set aside, or ""."""
    failed: np.ndarray
    """For every sample, whether it is an empty library."""
    census: Census | None
    notes: list[str]


def make_plan(matrix: Matrix, transform: str, scale: str | None) -> Plan:
    """Check the two options, and settle "auto" from a sample of the values."""
    if transform not in TRANSFORMS:
        raise InputError(f"transform is {transform!r}; choose one of {', '.join(TRANSFORMS)}.")
    if scale is not None and scale not in SCALES:
        raise InputError(f"scale is {scale!r}; choose None, 'sd' or 'mad'.")
    values = probe(matrix)
    note = "The values were used as they are." if transform == "none" else ""
    if transform == "auto":
        transform, kind = recognise(values, matrix.holds)
        action = "were used as they are" if transform == "none" else f"got transform='{transform}'"
        note = f"The values {kind}, so they {action}."
    return Plan(transform, scale, not np.isfinite(values).all(), note)


def prepare(
    matrix: Matrix, design: Design, plan: Plan, workers: Workers, *, allowances: bool
) -> Prepared:
    """Set aside what cannot be tested, then transform the rest and sum its Gram matrix.

    Complete data that needs no transform is read once.
    """
    matrix = by_columns(matrix)
    census = None
    reasons, failed = design.unlabelled(), np.zeros(len(matrix.samples), dtype=bool)
    if matrix.cells is not None:
        reasons[matrix.cells < matrix.min_cells] = f"fewer than {matrix.min_cells} cells"
    if plan.gappy or plan.transform != "none":
        census = take_census(matrix, design.groups, workers)
        reasons, failed = _screen(matrix, plan, census, reasons)
    rows, columns, notes = _testable(design, reasons)
    tested, groups = matrix.take(rows), design.groups[rows]

    recipe = Recipe(groups, column_basis(columns), None, plan.scale, bool(census and census.gaps))
    if census and plan.transform != "none":
        transform, note = fit_transform(plan.transform, tested, groups, census, workers)
        recipe = replace(recipe, transform=transform)
        notes.append(note)
    sums = gram_sums(tested, recipe, workers, allowances=allowances)
    if not np.isfinite(sums["gram"]).all() and census is None:
        return prepare(matrix, design, replace(plan, gappy=True), workers, allowances=allowances)
    check_gram(sums["gram"])

    spread, slack = np.ones(len(rows)), np.zeros(len(rows))
    if allowances:
        missing = census.missing[rows] if census else slack
        with np.errstate(all="ignore"):
            spread, slack = allow(sums, columns, groups, missing, tested.cells)
        if isinstance(recipe.transform, Log) and np.ptp(recipe.transform.depths):
            slack = slack + depth_slack(recipe.transform.depths)
            notes.append("Depths were gauged from each sample's smallest values and allowed for.")
    cohort = Cohort(sums["gram"], columns, groups, spread, slack)
    notes += _notes(tested, plan, census, sums)
    return Prepared(
        rows, tested, recipe, cohort, sums["genes"], sums["lengths"], reasons, failed, census, notes
    )


def check_gram(gram: np.ndarray) -> None:
    """Raise if a Gram matrix overflowed, or holds nothing."""
    if not np.isfinite(gram).all():
        raise InputError("The values are too large to square (over about 1e150). Rescale them.")
    if not gram.any():
        raise Untestable(
            "There is no variation at all: every sample is identical, or all differences are below "
            "about 1e-150. Check that this is the right matrix."
        )


def _screen(
    matrix: Matrix, plan: Plan, census: Census, reasons: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    gappy = mostly_missing(census)
    reasons = np.where(gappy != "", gappy, reasons)
    if plan.transform not in ("counts", "log"):
        return reasons, np.zeros(len(reasons), dtype=bool)
    if census.negative:
        raise InputError(
            f"transform='{plan.transform}' needs values of zero or more, but the one at "
            f"{place(matrix, census.negative)} is negative. Correct it, or pass transform='none'."
        )
    if not census.totals.any():
        raise Untestable("There is no variation at all: every value is zero.")
    empty = failed_libraries(census, matrix.cells is not None)
    failed = (empty != "") & (gappy == "")
    if matrix.cells is not None:
        failed &= matrix.cells >= matrix.min_cells
    return np.where(failed, empty, reasons), failed


def _testable(design: Design, reasons: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The rows to test, their Z and notes on it. Adds to `reasons` the samples left alone."""
    rows = np.flatnonzero(reasons == "")
    if len(rows) >= 3:
        part = design.take(rows)
        columns, notes = part.build()
        reasons[rows] = part.alone(columns)
        columns, rows = columns[reasons[rows] == ""], rows[reasons[rows] == ""]
        if len(rows) >= 3 and len(rows) - column_basis(columns).shape[1] >= 2:
            return rows, columns, notes
    causes = pd.Series(reasons[reasons != ""], dtype=object).value_counts()
    aside = "; ".join(f"{cause} ({number})" for cause, number in causes.head(4).items())
    raise Untestable(
        f"Too few samples can be tested: {len(rows)} of {len(reasons)}"
        + (f" (set aside: {aside})" if aside else "")
        + ". At least one group of three or two groups of two are needed; check the groups, or "
        "use broader ones."
    )


def _notes(matrix: Matrix, plan: Plan, census: Census | None, sums: Sums) -> list[str]:
    notes = []
    if census and census.gaps:
        notes.append(
            f"Missing values: {census.gaps:,}. Genes missing in most samples were dropped, and "
            "each pair of samples was compared on the genes that both have, scaled to full length."
        )
    if plan.scale:
        notes.append(
            f"Each gene was divided by its {plan.scale.upper()}; genes where it is 0 were dropped."
        )
    if "counting" in sums:
        notes.append("The extra counting noise of shallower samples was allowed for.")
    if "cell" in sums:
        notes.append("The extra noise of samples with fewer cells was allowed for.")
    if sums["genes"] < matrix.n_genes:
        notes.append(f"{sums['genes']:,} of {count(matrix.n_genes, 'gene')} were used.")
    return notes


def dense(
    data: Any,
    *,
    layer: str | None = None,
    transform: str = "auto",
    scale: str | None = None,
    groups: Any = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The testable samples as `detect` sees them, in memory, with gaps filled; and the notes."""
    matrix, workers = as_matrix(data, layer=layer), Workers()
    plan, design = make_plan(matrix, transform, scale), as_design(matrix, groups)
    prepared = prepare(matrix, design, plan, workers, allowances=False)

    def collect(raw: np.ndarray, columns: np.ndarray) -> Sums:
        block = prepared.recipe.apply(raw, columns)
        return {"values": [block.values + block.origin], "columns": [block.columns]}

    sums = fold(prepared.matrix, collect, workers)
    genes = matrix.genes[np.concatenate(sums["columns"])]
    frame = pd.DataFrame(np.hstack(sums["values"]), prepared.matrix.samples, genes)
    aside = [
        f"{name} was set aside: {reason}."
        for name, reason in zip(matrix.samples, prepared.reasons, strict=True)
        if reason
    ]
    return frame, [*matrix.notes, *filter(None, [plan.note]), *prepared.notes, *aside]
