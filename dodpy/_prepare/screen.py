"""Setting aside the samples that have too little data to be tested."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._notes import InputError, Untestable
from .._spelling import option
from .design import Design
from .matrix import Matrix
from .metrics import Metrics

# A library has failed if it has under this share of the median depth and under that share of the
# usual number of genes. Depth alone does not make it fail.
_DEAD_DEPTH, _DEAD_GENES = 0.01, 0.5
# A library with fewer reads does not count towards the median depth, unless all are as shallow.
DEAD_READS = 2000
# A sample has failed if it lacks most values, and this much more of them than is usual.
MORE_MISSING = 0.25
# With more than this missing, nothing is left to compare, however gappy the others are.
_NOTHING_LEFT = 0.9
# One library in so many may be far deeper than the rest without making those look dead.
_ONE_IN = 20


@dataclass(frozen=True)
class Screening:
    """What is known of every sample before the test."""

    reasons: np.ndarray
    """Why it is set aside, or ""."""
    causes: np.ndarray
    """If that makes it an outlier, "depth" or "missing"; else ""."""
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    """Its depth and its missing share, where they apply."""

    @classmethod
    def of(cls, reasons: np.ndarray) -> "Screening":
        """Samples of which none has failed, though some may have `reasons` to stay out."""
        return cls(reasons.copy(), np.full(len(reasons), "", dtype=object))


def screen(
    matrix: Matrix, transform: str, metrics: Metrics | None, design: Design, gaps_fail: bool
) -> Screening:
    """Set aside the samples that have too little data, or no label.

    Unless `gaps_fail`, as under the paper's procedures, a mostly missing sample is just untested.
    """
    found = Screening.of(design.unlabelled())
    few = (
        np.zeros(len(matrix.samples), dtype=bool) if matrix.cells is None else matrix.cells.too_few
    )
    if matrix.cells is not None:
        found.reasons[few] = f"fewer than {matrix.cells.minimum} cells"
    if metrics is None:
        return found
    trusted, aside = matrix.trusted, few
    if metrics.gaps:
        gappy, aside, failed = _gappy_samples(metrics, design, trusted)
        found.reasons[aside], found.causes[failed & gaps_fail] = gappy[aside], "missing"
        found.columns["missing"] = metrics.missing
    if transform not in ("counts", "log"):
        return found
    if metrics.negative:
        raise InputError(
            f"{option('transform', transform)} needs values of zero or more, but the one at "
            f"{metrics.negative} is negative. Correct it, or pass {option('transform', 'none')}."
        )
    if not metrics.totals[trusted].any():
        raise Untestable("There is no variation at all: every value is zero.")
    empty = _failed_libraries(metrics, trusted, matrix.cells is not None)
    failed = (empty != "") & ~aside
    found.reasons[failed], found.causes[failed] = empty[failed], "depth"
    if transform == "counts":
        found.columns["depth"] = metrics.totals
    return found


def _failed_libraries(metrics: Metrics, trusted: np.ndarray, pseudobulk: bool) -> np.ndarray:
    """Why each library is an outlier without a test, or ""."""
    totals, detected = metrics.totals, metrics.detected
    reasons = np.full(len(totals), "", dtype=object)
    # Dead libraries may be the majority, so the usual is taken from those that are not.
    deepest = np.sort(totals[trusted])[-1 - trusted.sum() // _ONE_IN]
    alive = trusted & (totals >= min(DEAD_READS, _DEAD_DEPTH * deepest))
    depth, usual = np.median(totals[alive]), np.median(detected[alive])
    thin = (totals < _DEAD_DEPTH * depth) & (detected < _DEAD_GENES * usual)
    for i in np.flatnonzero(thin & (not pseudobulk)):
        reasons[i] = (
            f"nearly empty library: {totals[i] / depth:.2%} of the usual depth and "
            f"{detected[i] / usual:.0%} of the usual number of genes"
        )
    reasons[totals == 0] = "empty library: every value is zero"
    return reasons


def _gappy_samples(
    metrics: Metrics, design: Design, trusted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Why each sample has too many gaps, or ""; which cannot be tested; and which have failed."""
    shares = metrics.missing
    usual = usual_deficit(shares, design, trusted)[0]
    failed = shares > np.maximum(usual + MORE_MISSING, 0.5)
    aside, texts = failed | (shares > _NOTHING_LEFT), np.full(len(shares), "", dtype=object)
    texts[aside] = [describe_gaps(shares[i], usual[i]) for i in np.flatnonzero(aside)]
    return texts, aside, failed


def describe_gaps(share: float, usual: float) -> str:
    return f"{share:.0%} of its values are missing, against {usual:.0%} in most"


def usual_deficit(
    deficits: np.ndarray, design: Design, trusted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The deficit to expect of each sample, such as its share of gaps, and the level that sets it.

    That is the cohort's median, unless the sample's group or batch is worse throughout: its better
    quarter then sets the standard. Equally sparse controls are so by design, and no outliers.
    """
    usual = np.full(len(deficits), np.median(deficits[trusted]))
    where = np.full(len(deficits), "", dtype=object)
    factors = design.covariates.select_dtypes("category").items()
    for name, labels in [("group", pd.Series(design.label_of(design.groups))), *factors]:
        codes, levels = pd.factorize(labels.where(labels != ""))
        known = trusted & (codes >= 0)
        by_level = pd.Series(deficits[known]).groupby(codes[known])
        better = by_level.quantile(0.25, interpolation="lower")[by_level.size() > 1]
        standard = better.reindex(codes).to_numpy()
        worse = standard > usual
        usual[worse], where[worse] = standard[worse], [f"{name} {levels[c]}" for c in codes[worse]]
    return usual, where
