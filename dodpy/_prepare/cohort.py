"""From a matrix and its design to a Gram matrix, with a note on every choice."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._core.model import LinearModel
from .._core.residuals import Fit
from .._notes import InputError, Note, Untestable, caution, info
from .._options import SCALES, TRANSFORMS
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.text import count
from .design import Design
from .genes import KnownGenes
from .gram import Products, sum_products
from .matrix import Matrix
from .metrics import Metrics, qc_metrics
from .noise import with_noise
from .panel import Panel
from .preprocess import Preprocessor
from .recognise import recognise
from .screen import Screening, screen
from .stream import by_columns, probe, read_genes
from .transforms import fit_transform

T = TypeVar("T")

# With fewer genes, chance alone puts samples close together or a gene far out.
FEW_GENES = 20


@dataclass(frozen=True)
class Preprocessing:
    """The choices that hold for a whole matrix, even if it is then tested in parts."""

    transform: str
    scale: str | None
    gappy: bool
    notes: list[Note]


@dataclass(frozen=True)
class Cohort:
    """Samples that are tested together, with all that the checks need to know of them."""

    rows: np.ndarray
    """The samples that can be tested. All else but `screening` holds just these."""
    matrix: Matrix
    design: Design
    transform: str
    preprocessor: Preprocessor
    model: LinearModel
    n_genes: int
    n_varying: int
    """The genes that vary among the trusted samples. Constant ones change no check."""
    lengths: np.ndarray
    """The samples' squared lengths, by which a later pass can tell that the data is unchanged."""
    screening: Screening
    panel: Panel
    weight_panel: Panel
    notes: list[Note]
    known_genes: KnownGenes = field(default_factory=KnownGenes)
    scatter: float | None = None
    """The scatter of the sound samples' log noise levels, if the user has given it."""
    memo: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def has_reference(self) -> bool:
        return self.matrix.reference is not None

    @property
    def judged(self) -> np.ndarray:
        """Which samples get a verdict: all but those of a reference."""
        return self.matrix.trusted != self.has_reference

    @property
    def in_log2(self) -> bool:
        return self.transform in ("counts", "log") and not self.preprocessor.scale

    def raw(self, genes: np.ndarray) -> np.ndarray:
        """The untransformed values of the genes at these positions of the matrix."""
        distinct, order = np.unique(genes, return_inverse=True)
        if not distinct.size:
            return np.empty((len(self.rows), 0))
        return read_genes(self.matrix, distinct, Workers(1))[:, order]

    def gene_names(self, genes: np.ndarray) -> np.ndarray:
        return gene_names(self.matrix, genes)


def gene_names(matrix: Matrix, genes: np.ndarray) -> np.ndarray:
    """The symbols of the genes at these positions, or their ids where they have none."""
    names = matrix.genes[genes].astype(str).to_numpy(object)
    if matrix.symbols is None:
        return names
    return np.where(matrix.symbols[genes] != "", matrix.symbols[genes], names).astype(object)


def once(measure: Callable[[Cohort], T]) -> Callable[[Cohort], T]:
    """Keep a measurement that several checks need, so that it is made once for each cohort."""

    @wraps(measure)
    def remembered(cohort: Cohort) -> T:
        if measure not in cohort.memo:
            cohort.memo[measure] = measure(cohort)
        return cohort.memo[measure]

    return remembered


class TooFewLeft(Untestable):
    """Too few samples are left to test, though some may have failed outright."""

    def __init__(self, message: str, screening: Screening) -> None:
        super().__init__(message)
        self.screening = screening


def choose_preprocessing(matrix: Matrix, transform: str, scale: str | None) -> Preprocessing:
    """Decide "auto" from a sample of the values."""
    for name, value, choices in ("transform", transform, TRANSFORMS), ("scale", scale, SCALES):
        if value not in choices and (name, value) != ("scale", None):
            raise InputError(f"{option(name)} is {value!r}; choose one of {', '.join(choices)}.")
    values = probe(matrix.take(np.flatnonzero(matrix.trusted)))
    notes = [info("transform", "The values were used as they are.")] * (transform == "none")
    if transform == "auto":
        transform, kind = recognise(values, matrix.holds)
        action = f"got {option('transform', transform)}"
        action = "were used as they are" if transform == "none" else action
        notes = [info("transform", f"The values {kind}, so they {action}.")]
        if transform == "none" and matrix.counts_layer:
            text = (
                "X does not hold raw counts, but a layer seems to. Only counts show how deep each "
                f"library was, so {option('layer', matrix.counts_layer)} gives a sharper test."
            )
            notes.append(caution("counts_layer", text))
    return Preprocessing(transform, scale, not np.isfinite(values).all(), notes)


def prepare(
    matrix: Matrix,
    design: Design,
    choices: Preprocessing,
    workers: Workers,
    *,
    noise: bool,
    panel: bool = False,
) -> Cohort:
    """Set aside what cannot be tested, then transform the rest and sum its Gram matrix.

    Complete data that needs no transform is read once.
    """
    matrix = by_columns(matrix)
    metrics = None
    if choices.gappy or choices.transform != "none":
        metrics = qc_metrics(matrix, design.groups, workers)
    screening = screen(matrix, choices.transform, metrics, design, gaps_fail=noise)
    rows, columns, notes = _testable(design, matrix.trusted, screening)
    tested, groups = matrix.take(rows), design.groups[rows]

    transform, gappy = None, bool(metrics and metrics.gaps)
    if metrics and choices.transform != "none":
        transform, note = fit_transform(choices.transform, tested, groups, metrics, workers)
        notes.append(note)
    preprocessor = Preprocessor(
        groups, Fit(columns, tested.trusted), transform, choices.scale, gappy
    )
    products = sum_products(tested, preprocessor, workers, noise=noise, panel=panel)
    gram = products.corrected_gram()
    if not np.isfinite(gram).all() and metrics is None:
        return prepare(
            matrix, design, replace(choices, gappy=True), workers, noise=noise, panel=panel
        )
    check_gram(gram)
    with np.errstate(all="ignore"):
        model = (
            with_noise(gram, columns, groups, products, tested)
            if noise
            else LinearModel.of(gram, columns, groups)
        )
    kept = Panel.join(products.panels) if panel else Panel.empty()
    return Cohort(
        rows=rows,
        matrix=tested,
        design=design.take(rows),
        transform=choices.transform,
        preprocessor=preprocessor,
        model=model,
        n_genes=products.n_genes,
        n_varying=max(products.n_varying, 1),
        lengths=np.diag(products.gram).copy(),
        screening=screening,
        panel=kept,
        weight_panel=Panel.join(products.even_panels) if products.even_panels else kept,
        notes=notes + _notes(tested, choices, metrics, products),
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


def _testable(
    design: Design, trusted: np.ndarray, screening: Screening
) -> tuple[np.ndarray, np.ndarray, list[Note]]:
    """The rows to test, their Z and notes on it. The samples left alone get their reasons."""
    reasons = screening.reasons
    rows = np.flatnonzero(reasons == "")
    if trusted[rows].sum() >= 3:
        part = design.take(rows)
        columns, notes = part.build(trusted[rows])
        reasons[rows] = part.alone(columns, trusted[rows])
        columns, rows = columns[reasons[rows] == ""], rows[reasons[rows] == ""]
        fitted = int(trusted[rows].sum())
        judged = trusted.all() or fitted < len(rows)
        if fitted >= 3 and judged and fitted - Fit(columns, trusted[rows]).rank >= 2:
            return rows, columns, notes
    kinds = np.where(screening.causes == "", reasons, "too little data")
    causes = pd.Series(kinds[reasons != ""], dtype=object).value_counts()
    aside = "; ".join(f"{cause} ({number})" for cause, number in causes.head(4).items())
    raise TooFewLeft(
        f"Too few samples can be tested: {len(rows)} of {len(reasons)}"
        + (f" (set aside: {aside})" if aside else "")
        + ". At least one group of three or two groups of two are needed; check the groups, or "
        "use broader ones.",
        screening,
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
