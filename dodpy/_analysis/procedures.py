"""The checks that each method runs on a cohort."""

from dataclasses import replace

import numpy as np

from .._checks import CHECKS, distance, duplicates, labels
from .._checks.finding import Checked, Finding
from .._core import paper
from .._core.effects import distance_ratios
from .._core.null import sidak
from .._core.outcome import Outcome
from .._core.residuals import column_basis, residual_gram
from .._core.rotation import Rotator
from .._core.stepwise import Rules, stepwise
from .._core.weights import precision_weights
from .._notes import InputError, caution
from .._prepare.cohort import Cohort
from .._utils.text import listing
from .settings import Settings


def run_checks(
    cohort: Cohort, settings: Settings, rules: Rules, rotator: Rotator
) -> tuple[list[Checked], Outcome | None]:
    """What the checks return, and the outcome if the method is one of the paper's algorithms."""
    panel, model = cohort.weight_panel, cohort.model
    found = precision_weights(panel.values, panel.seen, model.design, model.trusted)
    weights = Checked(columns={"weight": found})
    if not settings.method.stepwise:
        outcome = by_paper(cohort, settings, rules.n_rotations, rotator)
        return [weights, *_explained(cohort, outcome)], outcome
    exact = {"distance": lambda cohort: _exact_distances(cohort, rules, rotator)}
    checks = CHECKS | exact if settings.exact else CHECKS
    return [weights, *(check(cohort) for check in checks.values())], None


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


def _explained(cohort: Cohort, outcome: Outcome) -> list[Checked]:
    """The flags of one of the paper's algorithms as findings. A label may explain one, no more."""
    ratios, flagged = distance_ratios(cohort.model, outcome.outlier), outcome.outlier
    findings = [
        Finding(row, "distance", distance.describe(cohort, ratios[row]), effect=ratios[row])
        for row in np.flatnonzero(flagged).tolist()
    ]
    copies = cohort.matrix.samples[duplicates.measure(cohort).ratios == 0]
    text = f"These samples have an identical copy in the matrix: {listing(copies)}."
    notes = [caution("copies", text)] * bool(len(copies)) + duplicates.check(cohort).notes
    columns = {"score": outcome.scores, "pvalue": outcome.pvalues, "distance_ratio": ratios}
    placed = labels.check(cohort) if flagged.any() else Checked()
    plain = [replace(f, pvalue=np.nan, verdict="ok") for f in placed.findings if f.explains]
    return [Checked(findings, columns, notes=notes), replace(placed, findings=plain)]


def _exact_distances(cohort: Cohort, rules: Rules, rotator: Rotator) -> Checked:
    """The distance check by the rotation test."""
    exact = stepwise(cohort.model, rules, rotator)
    # Its p-values hold for the whole cohort, whereas a finding has that of one sample.
    pvalues = sidak(exact.pvalues, 1 / (len(cohort.rows) * rules.families))
    # The samples that it never removed are ranked by their statistic.
    pvalues *= 1 - 1e-6 * exact.statistic / (exact.statistic.max() or 1)
    out = exact.pvalues <= rules.alpha
    return distance.report(cohort, pvalues, exact.statistic, out, exact.capped)
