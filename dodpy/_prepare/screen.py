"""Samples with too little data: those that have failed, and those that deserve a look."""

from dataclasses import dataclass, field

import numpy as np

from .._core import tuning
from .._core.scatter import bulk_scatter
from .._notes import InputError, Untestable
from .._spelling import option
from .matrix import Matrix
from .metrics import Metrics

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
    doubts: dict[str, np.ndarray] = field(default_factory=dict)
    """For those two causes, why it is a suspect whatever the test finds, or ""."""
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    """Its depth and its missing share, where they apply."""


def screen(
    matrix: Matrix, transform: str, metrics: Metrics | None, reasons: np.ndarray, gaps_fail: bool
) -> Screening:
    """Add the samples with too little data to those that already have `reasons` to stay out.

    Unless `gaps_fail`, as under the paper's procedures, a mostly missing sample is just untested.
    """
    found = Screening(reasons.copy(), np.full(len(reasons), "", dtype=object))
    few = np.zeros(len(reasons), dtype=bool) if matrix.cells is None else matrix.cells.too_few
    if matrix.cells is not None:
        found.reasons[few] = f"fewer than {matrix.cells.minimum} cells"
    if metrics is None:
        return found
    trusted, aside = matrix.trusted, few
    if metrics.gaps:
        gappy, aside, failed = _gappy_samples(metrics, trusted)
        found.reasons[aside], found.causes[failed & gaps_fail] = gappy[aside], "missing"
        found.doubts["missing"], found.columns["missing"] = gappy, metrics.missing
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
        if matrix.cells is None and (usual := metrics.totals[trusted & (empty == "")]).size:
            found.doubts["depth"] = _shallow_libraries(metrics.totals, usual)
    return found


def _failed_libraries(metrics: Metrics, trusted: np.ndarray, pseudobulk: bool) -> np.ndarray:
    """Why each library is an outlier without a test, or ""."""
    totals, detected = metrics.totals, metrics.detected
    reasons = np.full(len(totals), "", dtype=object)
    # Dead libraries may be the majority, so the usual is taken from those that are not.
    deepest = np.sort(totals[trusted])[-1 - trusted.sum() // _ONE_IN]
    alive = trusted & (totals >= min(tuning.DEAD_READS, tuning.DEAD_SHARE * deepest))
    depth, usual = np.median(totals[alive]), np.median(detected[alive])
    thin = (totals < tuning.DEAD_SHARE * depth) & (detected < tuning.FEWEST_DETECTED * usual)
    for i in np.flatnonzero(thin & (not pseudobulk)):
        reasons[i] = (
            f"nearly empty library: {totals[i] / depth:.2%} of the usual depth and "
            f"{detected[i] / usual:.0%} of the usual number of genes"
        )
    reasons[totals == 0] = "empty library: every value is zero"
    return reasons


def _shallow_libraries(totals: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Why each library is a suspect, given the depths that are `usual`, or ""."""
    logs = np.log(usual)
    spread = bulk_scatter(logs - np.median(logs), len(logs) - 1)
    shares, limit = totals / np.median(usual), np.clip(np.exp(-3 * spread), *tuning.SHALLOW)
    texts = [f"only {share:.0%} of the median depth" if share <= limit else "" for share in shares]
    return np.array(texts, dtype=object)


def _gappy_samples(
    metrics: Metrics, trusted: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Why each sample has too many gaps, or ""; which cannot be tested; and which have failed."""
    shares = metrics.missing
    usual = np.median(shares[trusted])
    more = shares > usual + tuning.MORE_MISSING
    failed = more & (shares > tuning.MOST_MISSING)
    aside = failed | (shares > _NOTHING_LEFT)
    texts = [
        f"{share:.0%} of its values are missing, against {usual:.0%} in most" if odd else ""
        for share, odd in zip(shares, more | aside, strict=True)
    ]
    return np.array(texts, dtype=object), aside, failed
