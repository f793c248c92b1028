"""The duplicate check: samples far closer to each other than replicates are."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._core.residuals import can_fit
from .._core.statistic import squared_distances
from .._notes import caution
from .._prepare.cohort import FEW_GENES, Cohort, once
from .._prepare.noise import COUNTING_DOUBT
from .finding import Checked, Finding

# Duplicates lie within this share of the distance between replicates. Biological replicates in
# real studies stay above it.
_DUPLICATE_RATIO = 0.35
# If most samples have a neighbour this near, as repeated injections do, the study was made so.
_REPLICATED_RATIO = 0.6
# The least variance between replicates that can be measured, as a share of the counting noise.
_LEAST_BIOLOGICAL = 0.15
# The nearest neighbour that is taken to be no duplicate.
_NEIGHBOUR = 4
# Only a copy has the ratio 0.
_LEAST_RATIO = 0.01


@dataclass(frozen=True)
class Duplicates:
    nearest: np.ndarray
    """Each sample's nearest neighbour."""
    ratios: np.ndarray
    """The distance to it over that between replicates, both without counting noise."""
    sets: np.ndarray
    """A number shared by the samples of each set of duplicates; -1 for the others."""
    replicated: bool
    """Whether most samples come in tight sets, as technical replicates do. Only copies count."""


def check(cohort: Cohort) -> Checked:
    found, names, findings = measure(cohort), cohort.matrix.samples, []
    for row in np.flatnonzero(found.sets >= 0).tolist():
        others = np.setdiff1d(np.flatnonzero(found.sets == found.sets[row]), row)
        partner = int(found.nearest[row] if found.nearest[row] in others else others[0])
        reason = (
            f"far closer to {names[partner]} than replicates are, "
            "as if one library was loaded twice"
            if found.ratios[row]
            else f"identical to {names[partner]}"
        )
        findings.append(
            Finding(
                row,
                "duplicate",
                reason,
                verdict="suspect",
                effect=found.ratios[row],
                partner=partner,
            )
        )
    text = (
        "Most samples come in tight sets, as technical replicates do, so only exact copies "
        "count as duplicates. Technical replicates are not independent: sum or average them "
        "before you compare groups. If the sets are conditions or donors, give those too."
    )
    notes = [caution("technical_replicates", text)] * found.replicated
    return Checked(findings, measures={"nearest": found.ratios}, notes=notes)


@once
def distinct(cohort: Cohort) -> np.ndarray:
    """The trusted samples with each duplicate once, since its copy would make others look far."""
    model, sets = cohort.model, measure(cohort).sets
    rows = np.flatnonzero(model.trusted & (sets >= 0))
    firsts = np.unique(np.c_[sets, model.groups][rows], axis=0, return_index=True)[1]
    kept = model.trusted.copy()
    kept[np.delete(rows, firsts)] = False
    return kept if can_fit(model.design[kept]) else model.trusted


@once
def measure(cohort: Cohort) -> Duplicates:
    """Two draws from one library differ by counting noise alone, whatever their depths."""
    model, n_genes = cohort.model, cohort.n_varying
    n, trusted = len(model.gram), np.flatnonzero(model.trusted)
    raw = squared_distances(model.gram)
    same = raw <= 1e-14 * np.maximum.outer(np.diag(model.gram), np.diag(model.gram))
    counting = model.counting[:, None] + model.counting
    squares = np.maximum(raw - (1 - COUNTING_DOUBT / 2) * counting, 0) * ~same
    np.fill_diagonal(squares, np.inf)

    to_trusted = squares[:, trusted] if cohort.has_reference else squares
    usual = _between_replicates(to_trusted, trusted, model.groups)
    if len(trusted) > _NEIGHBOUR + 1:
        # A sample's true replicates are its neighbours, even if their labels say otherwise.
        ranks = np.clip(np.bincount(model.groups, model.trusted) - 1, 2, _NEIGHBOUR).astype(np.intp)
        nearest = np.sort(np.partition(to_trusted, _NEIGHBOUR - 1, axis=1)[:, :_NEIGHBOUR])
        usual = np.minimum(usual, nearest[np.arange(n), ranks[model.groups] - 1])
    usual = np.minimum(usual[:, None], usual)
    if model.counting.any():
        # Where replicates differ by little but counting noise, only a copy can be told from them.
        deeper = np.minimum(model.counting[:, None], model.counting)
        blurred = usual < _LEAST_BIOLOGICAL * 2 * deeper
        squares, usual = squares + blurred * raw * ~same, usual + blurred * counting
    ratios = np.sqrt(squares / np.maximum(usual, 1e-30 * (raw.max() or 1)))
    ratios = np.where(same & (squares == 0), 0, np.maximum(ratios, _LEAST_RATIO))
    enough, among_trusted = n_genes >= FEW_GENES, ratios.min(axis=1, where=model.trusted, initial=9)
    tight = np.sum(among_trusted[trusted] <= _REPLICATED_RATIO)
    replicated = bool(enough and tight > max(len(trusted) / 2, 3))
    links, sets = ratios <= (_DUPLICATE_RATIO if enough and not replicated else 0), np.full(n, -1)
    if (linked := links.any(axis=0) | links.any(axis=1)).any():
        sets[linked] = connected_components(links[np.ix_(linked, linked)], directed=False)[1]
    return Duplicates(ratios.argmin(axis=1), ratios.min(axis=1), sets, replicated)


def _between_replicates(squares: np.ndarray, trusted: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each sample, the median within its group or, if that is less, within all groups."""
    within = {}
    for group in np.unique(groups[trusted]):
        members = np.flatnonzero(groups[trusted] == group)
        members = members[:: -(-len(members) // 200)]
        within[group] = squares[np.ix_(trusted[members], members)][np.triu_indices(len(members), 1)]
    usual = np.full(groups.max() + 1, np.median(np.concatenate(list(within.values()))))
    for group, pairs in within.items():
        if len(pairs) > 1:
            usual[group] = min(usual[group], np.median(pairs))
    return usual[groups]
