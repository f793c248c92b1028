"""The duplicate check: samples far closer to each other than replicates are."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from . import tuning
from .model import LinearModel
from .statistic import squared_distances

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


def find_duplicates(model: LinearModel, n_genes: int) -> Duplicates:
    """Two draws from one library differ by counting noise alone, whatever their depths."""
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
