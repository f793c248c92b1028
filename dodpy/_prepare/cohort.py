"""From a matrix and its design to a Gram matrix, with a note on every choice."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._core.model import LinearModel
from .._core.residuals import column_basis
from .._notes import InputError, Note, Untestable, info
from .._options import SCALES, TRANSFORMS
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.text import count
from .allowances import allow, depth_slack
from .design import Design
from .gram import Products, sum_products
from .matrix import Matrix
from .metrics import Metrics, qc_metrics
from .preprocess import Preprocessor
from .recognise import recognise
from .screen import failed_libraries, mostly_missing
from .stream import by_columns, probe
from .transforms import Log, fit_transform


@dataclass(frozen=True)
class Preprocessing:
    """The choices that hold for a whole matrix, even if it is then tested in parts."""

    transform: str
    scale: str | None
    gappy: bool
    notes: list[Note]


@dataclass(frozen=True)
class Cohort:
    """Samples that are ready for any procedure."""

    rows: np.ndarray
    """The samples that can be tested. `matrix`, `preprocessor` and `model` hold just these."""
    matrix: Matrix
    preprocessor: Preprocessor
    model: LinearModel
    n_genes: int
    lengths: np.ndarray
    """The samples' squared lengths, by which a later pass can tell that the data is unchanged."""
    reasons: np.ndarray
    """For every sample, why it was set aside, or ""."""
    failed: np.ndarray
    """For every sample, whether it is an empty library."""
    metrics: Metrics | None
    notes: list[Note]


def choose_preprocessing(matrix: Matrix, transform: str, scale: str | None) -> Preprocessing:
    """Decide "auto" from a sample of the values."""
    for name, value, choices in ("transform", transform, TRANSFORMS), ("scale", scale, SCALES):
        if value not in choices and (name, value) != ("scale", None):
            raise InputError(f"{option(name)} is {value!r}; choose one of {', '.join(choices)}.")
    values = probe(matrix)
    notes = [info("transform", "The values were used as they are.")] * (transform == "none")
    if transform == "auto":
        transform, kind = recognise(values, matrix.holds)
        action = f"got {option('transform', transform)}"
        action = "were used as they are" if transform == "none" else action
        notes = [info("transform", f"The values {kind}, so they {action}.")]
    return Preprocessing(transform, scale, not np.isfinite(values).all(), notes)


def prepare(
    matrix: Matrix, design: Design, choices: Preprocessing, workers: Workers, *, noise: bool
) -> Cohort:
    """Set aside what cannot be tested, then transform the rest and sum its Gram matrix.

    Complete data that needs no transform is read once.
    """
    matrix = by_columns(matrix)
    metrics = None
    reasons, failed = design.unlabelled(), np.zeros(len(matrix.samples), dtype=bool)
    if matrix.cells is not None:
        reasons[matrix.cells.too_few] = f"fewer than {matrix.cells.minimum} cells"
    if choices.gappy or choices.transform != "none":
        metrics = qc_metrics(matrix, design.groups, workers)
        reasons, failed = _screen(matrix, choices, metrics, reasons)
    rows, columns, notes = _testable(design, reasons)
    tested, groups = matrix.take(rows), design.groups[rows]

    transform, gappy = None, bool(metrics and metrics.gaps)
    if metrics and choices.transform != "none":
        transform, note = fit_transform(choices.transform, tested, groups, metrics, workers)
        notes.append(note)
    preprocessor = Preprocessor(groups, column_basis(columns), transform, choices.scale, gappy)
    products = sum_products(tested, preprocessor, workers, noise=noise)
    gram = products.corrected_gram()
    if not np.isfinite(gram).all() and metrics is None:
        return prepare(matrix, design, replace(choices, gappy=True), workers, noise=noise)
    check_gram(gram)

    spread, slack = np.ones(len(rows)), np.zeros(len(rows))
    if noise:
        missing = metrics.missing[rows] if metrics else slack
        cells = None if tested.cells is None else tested.cells.counts
        with np.errstate(all="ignore"):
            spread, slack = allow(products, gram, columns, groups, missing, cells)
        if isinstance(transform, Log) and np.ptp(transform.depths):
            slack = slack + depth_slack(transform.depths)
    model = LinearModel(gram, columns, groups, spread, slack)
    notes += _notes(tested, choices, metrics, products)
    lengths, n_genes = np.diag(products.gram).copy(), products.n_genes
    return Cohort(
        rows, tested, preprocessor, model, n_genes, lengths, reasons, failed, metrics, notes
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
    matrix: Matrix, choices: Preprocessing, metrics: Metrics, reasons: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    gappy = mostly_missing(metrics)
    reasons = np.where(gappy != "", gappy, reasons)
    if choices.transform not in ("counts", "log"):
        return reasons, np.zeros(len(reasons), dtype=bool)
    if metrics.negative:
        raise InputError(
            f"{option('transform', choices.transform)} needs values of zero or more, but the one "
            f"at {metrics.negative} is negative. Correct it, or pass {option('transform', 'none')}."
        )
    if not metrics.totals.any():
        raise Untestable("There is no variation at all: every value is zero.")
    empty = failed_libraries(metrics, matrix.cells is not None)
    failed = (empty != "") & (gappy == "")
    if matrix.cells is not None:
        failed &= ~matrix.cells.too_few
    return np.where(failed, empty, reasons), failed


def _testable(design: Design, reasons: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[Note]]:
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


def _notes(
    matrix: Matrix, choices: Preprocessing, metrics: Metrics | None, products: Products
) -> list[Note]:
    notes = []
    if metrics and metrics.gaps:
        text = (
            f"Missing values: {metrics.gaps:,}. Genes missing in most samples were dropped, and "
            "each pair of samples was compared on the genes that both have, scaled to full length."
        )
        notes.append(info("missing_values", text))
    if scale := choices.scale:
        text = f"Each gene was divided by its {scale.upper()}; genes where it is 0 were dropped."
        notes.append(info("scale", text))
    if products.counting is not None:
        text = "The extra counting noise of shallower samples was allowed for."
        notes.append(info("counting_noise", text))
    if products.single_cell is not None:
        text = "The extra noise of samples with fewer cells was allowed for."
        notes.append(info("cell_noise", text))
    if products.n_genes < matrix.n_genes:
        text = f"{products.n_genes:,} of {count(matrix.n_genes, 'gene')} were used."
        notes.append(info("genes_used", text))
    return notes
