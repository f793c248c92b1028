"""The label check: samples that lie in another level of a label, or on the way to it.

A finding must explain its sample: under the other label, or with the other level's share taken out,
the sample has to lie at an ordinary distance. Any other far sample is left to the distance check.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from .._core.null import sidak, tail
from .._core.placement import ACROSS, Pair, estimable, without_effects
from .._prepare.cohort import Cohort
from .._prepare.design import Factor
from .._prepare.panel import Panel
from .._result.diagnostics import Contrast
from . import distance, duplicates
from .finding import Checked, Finding
from .levels import (
    ALL_PAIRS_OF,
    BEST_MARKERS,
    ORDINARY,
    PRIOR_DF,
    SEPARATE,
    Compared,
    Levels,
    Misplaced,
)
from .mixtures import find_mixtures

# The odds of this check's p-values are divided by this, which `dodpy bench fit` gives.
CALIBRATION = 1.1
# Markers are sought among this many of the most variable genes. More add nothing.
_GENES = 2000
# The prior standard deviation of positions, for levels that are a typical distance apart. It falls
# as the levels lie farther apart.
_PRIOR = 0.2
# A finding with this p-value, before the correction for the number of samples, is plain enough to
# explain a distance.
_PLAIN = 0.01


def check(cohort: Cohort) -> Checked:
    factors = cohort.design.factors()
    if not factors or not len((panel := _variable_genes(cohort)).columns):
        return Checked()
    found = [f for factor in factors for f in _check_factor(cohort, panel, factor)]
    # Where another label has told which of two replicates is wrong, the other one is cleared.
    sure = [f.row for f in found if f.across and not f.ambiguous and f.pvalue <= _PLAIN]
    found = [f for f in found if not (f.ambiguous and f.own in f.levels.factor.codes[sure])]
    best: dict[int, Misplaced] = {}
    for f in sorted(found, key=_precedence):
        best.setdefault(f.row, f)
    contrasts: dict[int, Contrast] = {}
    for f in best.values():
        shown = contrasts.get(id(f.contrast), f.contrast)
        contrasts[id(f.contrast)] = replace(shown, about=np.append(shown.about, f.row))
    findings = [_finding(cohort, f, len(factors), list(best.values())) for f in best.values()]
    return Checked(findings, contrasts=list(contrasts.values()))


def _precedence(found: Misplaced) -> tuple[bool, bool, float]:
    """A plainly wrong label comes first, and a covariate's last, since it may mirror the groups."""
    plain = found.across and found.pvalue <= _PLAIN
    return not plain, plain and found.levels.factor.is_covariate, found.pvalue


def _variable_genes(cohort: Cohort) -> Panel:
    panel, trusted = cohort.panel, cohort.model.trusted
    variances = (panel.values[trusted] if cohort.has_reference else panel.values).var(axis=0)
    genes = np.argsort(-variances, kind="stable")[:_GENES]
    return panel.take(np.sort(genes[variances[genes] > 1e-6 * variances.mean()]))


def _check_factor(cohort: Cohort, panel: Panel, factor: Factor) -> list[Misplaced]:
    codes, trusted = factor.codes, duplicates.distinct(cohort) & (factor.codes >= 0)
    sizes = np.bincount(codes[trusted], minlength=len(factor.levels))
    if np.sum(sizes >= 2) < 2:
        return []
    trusted &= sizes[codes] >= 2
    if any(np.ptp(term[trusted], axis=0).any() for term in factor.others):
        panel = _adjusted(cohort, panel, factor, trusted)
    levels, by_row = Levels.of(factor, panel, trusted), defaultdict(list)
    pairs = levels.pairs()
    for pair in pairs:
        compared = Compared.of(levels, pair, search=not cohort.has_reference)
        # A sample between two batches or ages is no mixture of them.
        mixtures = () if factor.is_covariate else find_mixtures(cohort, compared, CALIBRATION)
        for found in *_wrong_labels(cohort, compared), *mixtures:
            by_row[found.row].append(found)
    # A sample is compared with so many other levels.
    tests = len(levels.able) - 1 if cohort.has_reference else 2 * len(pairs) / len(levels.able)
    best = [_best_level(findings, max(tests, 1)) for findings in by_row.values()]
    moves = [(f.own, f.other) if f.across else None for f in best]
    for i, f in enumerate(best):
        if f.across and moves.count((f.own, f.other)) == moves.count((f.other, f.own)) == 1:
            best[i] = replace(f, partner=best[moves.index((f.other, f.own))].row)
    return best


def _adjusted(cohort: Cohort, panel: Panel, factor: Factor, trusted: np.ndarray) -> Panel:
    """The values less the effects of the design's other terms.

    If a whole batch is mislabelled, its fitted effect absorbs the error. So labels are first
    corrected where the unadjusted values leave no doubt, in the genes that follow the label most.
    """
    codes, sound = factor.codes, trusted & ~distance.is_gross(cohort)
    fitted = sound | trusted & (np.bincount(codes[sound], minlength=len(factor.levels)) < 2)[codes]
    # The effect of a donor with two or three samples would absorb much of a wrong group label.
    most = max(3, trusted.sum() // 4) if factor.is_groups else np.inf
    coarse = [term for term in factor.others if term.shape[1] <= most]
    terms, able = estimable(codes, coarse, fitted), np.unique(codes[trusted])
    values, labels = without_effects(panel.values, codes, terms, fitted), codes.copy()
    if terms and len(able) <= ALL_PAIRS_OF and not cohort.has_reference:
        between = np.var([values[fitted & (codes == level)].mean(axis=0) for level in able], axis=0)
        genes = np.argsort(-between / panel.values[trusted].var(axis=0))[:BEST_MARKERS]
        for pair in combinations(able.tolist(), 2):
            rows = np.flatnonzero(trusted & np.isin(codes, pair))
            two = Pair(panel.values[np.ix_(rows, genes)], None, codes[rows] == pair[1])
            best = two.best_labels(everyone := np.ones(len(rows), dtype=bool))
            if two.misfit(best, everyone) < len(rows) * (SEPARATE / 2) ** 2:
                labels[rows[best != two.second]] = np.where(best, *pair[::-1])[best != two.second]
        # Labels that have come to follow a batch are that batch's effect, and no correction.
        if (labels != codes).any() and len(estimable(labels, terms, fitted)) == len(terms):
            values = without_effects(panel.values, labels, terms, fitted)
    return replace(panel, values=values)


def _wrong_labels(cohort: Cohort, compared: Compared) -> Iterator[Misplaced]:
    """The evidence for wrong labels is how much the misfit falls once they are corrected."""
    two, labels, train, ratios = compared.two, compared.labels, compared.train, compared.ratios
    given, (positions, markers) = two.second, two.place(labels, train)
    moved, n, misfit = labels != given, int(train.sum()), two.misfit(labels, train)
    gains = np.where(train | (positions <= ACROSS), 0, 2 * np.minimum(positions, 1) - 1)
    # Where two pairs are crossed, nothing tells which two of the four samples were swapped.
    crossed, k = bool(n == 4 and moved.sum() == 2), max(int(moved.sum()), 1)
    gains[train if crossed else moved] = (two.misfit(given, train) - misfit) / k
    gains[np.where(given, ratios[:, 0], ratios[:, 1]) > ORDINARY] = 0
    if compared.rms(train) > SEPARATE or not (gains > 0).any():
        return
    prior = _PRIOR / max(np.median(ratios.max(axis=1)[train]), 1)
    z = np.sqrt(np.maximum(gains, 0) * (n + PRIOR_DF) / (misfit + PRIOR_DF * prior**2))
    # The more labels have moved, the more ways there were to choose them.
    pvalues = sidak(tail(z, max(n - 2, PRIOR_DF), CALIBRATION), np.where(train, k * k, 1))
    contrast = compared.contrast(cohort, np.where(labels, 1 - positions, positions), markers)
    for i in np.flatnonzero(gains > 0).tolist():
        found = compared.misplaced(i, z[i], pvalues[i], contrast, markers)
        if crossed and train[i]:
            partner = np.flatnonzero(train & (given != given[i]) & (labels != labels[i]))[0]
            found = replace(found, partner=int(compared.rows[partner]), ambiguous=True)
        elif np.sum(train & (labels == given[i])) == 1:
            found = replace(found, ambiguous=True)
        yield found


def _best_level(findings: list[Misplaced], tests: float) -> Misplaced:
    """Return a sample's finding for the level that fits it best, with the smallest p-value of all.

    A sample from far along a time course lies beyond several levels, of which only one is its own.
    """
    findings = [f for f in findings if f.across] or findings
    best = surest = min(findings, key=lambda f: f.pvalue)
    if surest.across:
        best = min(findings, key=lambda f: f.levels.distances[f.row, f.other])
    return replace(best, z=surest.z, pvalue=float(sidak(surest.pvalue, tests)))


def _finding(cohort: Cohort, found: Misplaced, n_labels: int, others: list[Misplaced]) -> Finding:
    factor, names = found.levels.factor, cohort.matrix.samples
    own, other = factor.levels[found.own], factor.levels[found.other]
    own = own if factor.is_groups else f"{factor.name} {own}"
    together = sum(f.across and f.contrast is found.contrast and not f.ambiguous for f in others)
    if not found.across:
        reason = f"lies between {own} and {other}, as if about {found.share:.0%} of it were {other}"
    elif found.partner >= 0:
        reason = (
            f"labelled {own}, but resembles {other}; likely swapped with {names[found.partner]}"
        )
        reason += " (or else their two replicates were)" * found.ambiguous
    else:
        reason = f"labelled {own}, but resembles {other}"
        reason += ", though its only replicate may be the wrong one" * found.ambiguous
        reason += f"; one of {together} labels mixed up between these two" * (together > 2)
    return Finding(
        found.row,
        "label" if found.across else "mixture",
        reason,
        float(sidak(found.pvalue, n_labels)),
        "outlier" if found.across and not found.ambiguous else "suspect",
        effect=found.z,
        partner=found.partner,
        genes=found.markers[:BEST_MARKERS],
        resembles=other,
        share=found.share,
        explains=("distance",) * bool(found.pvalue <= _PLAIN),
    )
