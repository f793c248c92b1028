"""The duplicate check: samples far closer to each other than replicates are."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._core import tuning
from .._core.residuals import can_fit
from .._core.statistic import squared_distances
from .._notes import caution
from .._prepare.cohort import Cohort, once
from .finding import Checked, Finding

# Only a copy has the ratio 0.
_LEAST_RATIO = 0.01


@dataclass(frozen=True)
class Duplicates:
    nearest: np.ndarray
    """Each sample's nearest trusted neighbour."""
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
    model, n_genes = cohort.model, cohort.n_genes
    n, trusted = len(model.gram), np.flatnonzero(model.trusted)
    raw = squared_distances(model.gram)[:, trusted]
    same = raw <= 1e-14 * np.diag(model.gram)[:, None]
    counting = model.counting[:, None] + model.counting[trusted]
    squares = np.maximum(raw - (1 - tuning.COUNTING_DOUBT / 2) * counting, 0)
    squares[same], squares[trusted, np.arange(len(trusted))] = 0, np.inf

    usual = _between_replicates(squares[trusted], model.groups[trusted], model.groups)
    if len(trusted) > tuning.NEIGHBOUR + 1:
        # Where the samples form clusters that were not given as groups, replicates are neighbours.
        neighbour = np.partition(squares, tuning.NEIGHBOUR - 1, axis=1)[:, tuning.NEIGHBOUR - 1]
        usual = np.minimum(usual, neighbour)
    usual = np.minimum(usual[:, None], usual[trusted])
    # Where replicates differ by little but counting noise, only a copy can be told from them.
    deeper = np.minimum(model.counting[:, None], model.counting[trusted])
    blurred = (usual < tuning.LEAST_BIOLOGICAL * 2 * deeper) & np.isfinite(squares)
    ratios = np.sqrt(
        (squares + blurred * raw * ~same)
        / np.maximum(usual + blurred * counting, 1e-30 * (raw.max() or 1))
    )
    ratios = np.where(same & (squares == 0), 0, np.maximum(ratios, _LEAST_RATIO))
    nearest, enough = ratios.argmin(axis=1), n_genes >= tuning.FEW_GENES
    least = ratios[np.arange(n), nearest]
    replicated = enough and np.sum(least[trusted] <= tuning.REPLICATED_RATIO) > max(
        len(trusted) / 2, 3
    )
    close = ratios <= (tuning.DUPLICATE_RATIO if enough and not replicated else 0)

    links = np.zeros((n, n), dtype=bool)
    links[:, trusted] = close
    sets = np.full(n, -1)
    if (linked := links.any(axis=0) | links.any(axis=1)).any():
        sets[linked] = connected_components(links[np.ix_(linked, linked)], directed=False)[1]
    return Duplicates(trusted[nearest], least, sets, bool(replicated))


def _between_replicates(squares: np.ndarray, groups: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """For each `wanted` group, the median within it or, if that is less, within all groups."""
    within = {}
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        members = members[:: -(-len(members) // 200)]
        within[group] = squares[np.ix_(members, members)][np.triu_indices(len(members), 1)]
    usual = np.full(wanted.max() + 1, np.median(np.concatenate(list(within.values()))))
    for group, pairs in within.items():
        if len(pairs) > 1:
            usual[group] = min(usual[group], np.median(pairs))
    return usual[wanted]
