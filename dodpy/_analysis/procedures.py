"""From a method to the procedure that it names, and from that to each sample's verdict."""

from dataclasses import dataclass

import numpy as np

from .._core import paper, tuning
from .._core.outcome import Outcome
from .._core.residuals import column_basis, residual_gram
from .._core.rotation import Rotator
from .._core.stepwise import Rules, stepwise
from .._notes import InputError
from .._prepare.cohort import Cohort
from .chances import beyond_bulk, chances_of, corrected, in_bands, label_chances, line_at, score_of
from .checks import Checks
from .settings import Settings

_NULL_QUANTILES = (np.arange(1000) + 0.5) / 1000


@dataclass(frozen=True)
class Family:
    """What shares the error rate."""

    samples: int
    parts: int
    rotations: int


@dataclass(frozen=True)
class Verdicts:
    scores: np.ndarray
    pvalues: np.ndarray
    outlier: np.ndarray
    suspect: np.ndarray
    signs: dict[str, np.ndarray]
    """For each kind of finding, which samples show it. A sample's first is its cause."""
    threshold: float
    null: np.ndarray
    suspect_threshold: float | None = None
    statistic: np.ndarray | None = None
    delta: np.ndarray | None = None
    capped: bool = False


def by_paper(cohort: Cohort, settings: Settings, n_rotations: int, rotator: Rotator) -> Outcome:
    """One of the paper's algorithms."""
    model, method, alpha = cohort.model, settings.method, settings.alpha
    gram = residual_gram(model.gram, column_basis(model.design))
    if np.trace(gram) <= 1e-14 * np.trace(model.gram):
        raise InputError("There is no variation once groups and covariates are accounted for.")
    if settings.gap is not None:
        gap = paper.gap_threshold(method.statistic, len(gram), cohort.n_genes, settings.gap)
        return paper.by_clustering(gram, method.statistic, alpha=alpha, gap=gap)
    return paper.by_rotation(
        gram,
        method.statistic,
        alpha=alpha,
        family_wise=method.procedure == "family_wise",
        n_rotations=n_rotations,
        rotator=rotator,
    )


def paper_verdicts(found: Outcome, checks: Checks) -> Verdicts:
    """The flags of one of the paper's algorithms, with their causes."""
    none = np.zeros(len(found.scores), dtype=bool)
    # The label check only explains the paper's flags, and adds none.
    signs = {**_misplaced(checks), "distance": ~none} if found.outlier.any() else {}
    return Verdicts(
        found.scores,
        found.pvalues,
        found.outlier,
        none,
        signs,
        found.threshold,
        found.null,
        delta=found.delta,
    )


def by_labels(checks: Checks, settings: Settings, family: Family, n_labels: int) -> Verdicts:
    """The label check alone, as one of `n_labels`."""
    chances, level = label_chances(checks, n_labels), settings.suspect_level
    pvalues = {name: corrected(chance, family.samples) for name, chance in chances.items()}
    signs = {name: pvalue <= level for name, pvalue in pvalues.items()}
    outlier = (pvalues["label"] <= settings.alpha) & ~_ambiguous(checks)
    suspect = (signs["label"] | signs["mixture"]) & ~outlier
    low, high = (float(line_at(at, family.samples)) for at in (level, settings.alpha))
    scores = in_bands(score_of(chances["label"]), outlier, suspect, (low, high))
    return Verdicts(scores, pvalues["label"], outlier, suspect, signs, high, np.empty(0))


def _ambiguous(checks: Checks) -> np.ndarray:
    rows = [row for row, found in checks.labels.items() if found.ambiguous]
    return np.isin(np.arange(len(checks.far)), rows)


def _misplaced(checks: Checks) -> dict[str, np.ndarray]:
    """Where the label check's finding is plain enough to explain a flag."""
    signs = {name: np.zeros(len(checks.far), dtype=bool) for name in ("label", "mixture")}
    for row, found in checks.labels.items():
        signs["label" if found.across else "mixture"][row] = found.z > tuning.PLAIN
    return signs


def by_checks(checks: Checks, settings: Settings, family: Family, rotator: Rotator) -> Verdicts:
    cohort, distances, alpha = checks.cohort, checks.distances, settings.alpha
    chances = chances_of(checks, settings.scatter)
    statistic, capped = distances.statistic, distances.capped
    if settings.exact:
        blocked = settings.block_size is not None
        rules = Rules(settings.method.statistic, alpha, family.rotations, family.parts, blocked)
        exact = stepwise(cohort.model, rules, rotator)
        statistic, capped = exact.statistic, exact.capped
        # The samples that it never removed are ranked by their statistic.
        chances["distance"] = corrected(exact.pvalues, 1 / family.samples)
        chances["distance"] *= 1 - 1e-6 * statistic / (statistic.max() or 1)
    level = settings.suspect_level

    def pvalues(chance: np.ndarray) -> np.ndarray:
        return corrected(chance, family.samples)

    # Nothing tells which of two twins is at fault, unless a label does.
    twins = distances.twins >= 0
    unsure = {"label": _ambiguous(checks), "genes": twins, "distance": twins}
    sure = np.min([np.where(unsure[name], 1, chances[name]) for name in unsure], axis=0)
    least = np.min([chances[name] for name in unsure], axis=0)
    outlier = pvalues(sure) <= alpha

    signs = {name: pvalues(chance) <= level for name, chance in chances.items()}
    signs["duplicate"] = checks.duplicates.sets >= 0
    signs["quiet"] = np.zeros_like(outlier)
    if not settings.exact:
        if settings.scatter is None:
            beyond = pvalues(beyond_bulk(checks, (distances.ratios + distances.lengths) / 2))
            signs["distance"] |= beyond <= tuning.EXACT_SUSPECT_LEVEL
        signs["quiet"] = pvalues(beyond_bulk(checks, -distances.lengths)) <= level
        signs["quiet"] &= (distances.lengths < np.log(tuning.QUIET_RATIO)) & (
            checks.duplicates.sets < 0
        )
    signs |= {name: reasons[cohort.rows] != "" for name, reasons in cohort.screening.doubts.items()}
    suspect = np.any(list(signs.values()), axis=0) & ~outlier

    # A wrong label or a mixture explains a distance, and so do high genes unless they say less.
    for name, plain in _misplaced(checks).items():
        signs[name] |= plain
    signs["genes"] &= (pvalues(chances["genes"]) <= alpha) | (
        chances["genes"] <= chances["distance"]
    )
    order = ("duplicate", "label", "mixture", "genes", "distance", "missing", "depth", "quiet")
    low, high = (float(line_at(at, family.samples)) for at in (level, alpha))
    return Verdicts(
        in_bands(score_of(least), outlier, suspect, (low, high)),
        pvalues(least),
        outlier,
        suspect,
        {name: signs[name] for name in order if name in signs},
        threshold=high,
        null=line_at(_NULL_QUANTILES, family.samples),
        suspect_threshold=low,
        statistic=statistic,
        capped=capped,
    )
