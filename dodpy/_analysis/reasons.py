"""Each finding in plain words."""

import numpy as np

from .._utils.text import listing
from .checks import Checks


def reason(kind: str, row: int, checks: Checks, ratio: float, grouped: bool) -> str:
    """Why the sample `row` shows a finding of this `kind`. `ratio` is its distance ratio."""
    cohort = checks.cohort
    if kind in cohort.screening.doubts:
        return str(cohort.screening.doubts[kind][cohort.rows[row]])
    if kind in ("label", "mixture"):
        return _misplaced(checks, row)
    if kind == "genes":
        return _high_genes(checks, row)
    if kind == "duplicate":
        other, closeness = (
            cohort.matrix.samples[partner_of(checks, row)],
            checks.duplicates.ratios[row],
        )
        if closeness == 0:
            return f"identical to {other}"
        return f"far closer to {other} than replicates are, as if one library was loaded twice"
    peers = "its group" if grouped else "the others"
    peers = peers if cohort.model.trusted.all() else f"{'its group in ' * grouped}the reference"
    if np.isnan(ratio):
        return f"differs from {peers}, whose samples are otherwise identical"
    if kind == "quiet" or ratio < 0.95:
        return f"unusually close to the average of {peers} ({ratio:.2f} times the typical distance)"
    return f"{ratio:.2f} times the typical distance to {peers}"


def partner_of(checks: Checks, row: int) -> int:
    """The sample that `row` duplicates."""
    sets, nearest = checks.duplicates.sets, checks.duplicates.nearest[row]
    others = np.flatnonzero((sets == sets[row]) & (np.arange(len(sets)) != row))
    return int(nearest if nearest in others else others[0])


def disagreement(checks: Checks, row: int) -> str:
    names = checks.cohort.matrix.samples[sorted([row, checks.distances.twins[row]])]
    return f"{names[0]} and {names[1]} disagree, and nothing tells which of the two is wrong"


def _misplaced(checks: Checks, row: int) -> str:
    found = checks.labels[row]
    factor, names = found.factor, checks.cohort.matrix.samples
    own, other = (factor.levels[level] for level in (found.own, found.other))
    of = "" if factor.is_groups else f"{factor.name} "
    if not found.across:
        return (
            f"lies between {of}{own} and {other}, as if about {found.share:.0%} of it were {other}"
        )
    text = f"labelled {of}{own}, but resembles {other}"
    if found.partner >= 0:
        text += f"; likely swapped with {names[found.partner]}"
    return (
        text
        + " (or else their two replicates were)" * (found.ambiguous and found.partner >= 0)
        + (
            ", though its only replicate may be the wrong one"
            * (found.ambiguous and found.partner < 0)
        )
    )


def _high_genes(checks: Checks, row: int) -> str:
    matrix, columns = checks.cohort.matrix, checks.panel.columns[checks.genes.genes[row, :3]]
    names = matrix.genes[columns].to_numpy(object)
    if matrix.symbols is not None:
        names = np.where(matrix.symbols[columns] != "", matrix.symbols[columns], names)
    return f"a few genes are far too high, as foreign material gives (first {listing(names)})"
