"""Every label held against the data: the groups, the columns that they cross, and `check`."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .._core import tuning
from .._core.labels import (
    Placement,
    crossed_pairs,
    label_pvalues,
    level_pairs,
    mixed_share,
    placements,
    without_effects,
)
from .._core.scatter import sidak, tail
from .._prepare.cohort import Cohort
from .._prepare.design import Factor
from .._prepare.panel import Panel
from .._result.diagnostics import Contrast
from . import distance
from .finding import Checked, Finding

# Genes missing in more samples than this would be placed by their filled-in values.
_MOST_GAPS = 0.2
_GENES_SHOWN = 6


@dataclass(frozen=True)
class Misplaced:
    """A sample that lies in another level, or on the way to it."""

    row: int
    factor: Factor = field(repr=False)
    other: int
    position: float
    z: float
    df: int
    away: float
    """Its distance from the other level, which chooses among several."""
    share: float
    contrast: Contrast = field(repr=False)
    markers: np.ndarray = field(repr=False)
    """The positions in the matrix of the genes that place it."""
    partner: int = -1
    ambiguous: bool = False
    """Whether it could as well be its only replicate that is wrong."""

    @property
    def own(self) -> int:
        return int(self.factor.codes[self.row])

    @property
    def across(self) -> bool:
        return self.position > tuning.ACROSS


def check(cohort: Cohort) -> Checked:
    factors, names = cohort.design.factors(), cohort.matrix.samples
    findings = []
    contrasts: dict[int, Contrast] = {}
    for row, found in check_labels(cohort, factors).items():
        factor = found.factor
        own, other = (factor.levels[level] for level in (found.own, found.other))
        of = "" if factor.is_groups else f"{factor.name} "
        if found.across:
            pvalue = label_pvalues(found.z, found.df, tuning.LABEL)
            reason = f"labelled {of}{own}, but resembles {other}"
            if found.partner >= 0:
                reason += f"; likely swapped with {names[found.partner]}"
                reason += " (or else their two replicates were)" * found.ambiguous
            else:
                reason += ", though its only replicate may be the wrong one" * found.ambiguous
        else:
            pvalue = tail(found.z, found.df + tuning.LABEL.prior_df)
            reason = f"lies between {of}{own} and {other}, "
            reason += f"as if about {found.share:.0%} of it were {other}"
        findings.append(
            Finding(
                row,
                "label" if found.across else "mixture",
                reason,
                float(sidak(pvalue, len(factors))),
                "outlier" if found.across and not found.ambiguous else "suspect",
                found.position,
                found.partner,
                found.markers,
                other,
                np.nan if found.across else found.share,
                explains=("distance",) * bool(found.z > tuning.PLAIN),
            )
        )
        shown = contrasts.get(id(found.contrast), found.contrast)
        contrasts[id(found.contrast)] = replace(shown, about=np.append(shown.about, row))
    return Checked(findings, contrasts=list(contrasts.values()))


def check_labels(cohort: Cohort, factors: list[Factor]) -> dict[int, Misplaced]:
    """Each sample's most telling finding, if any, given how `far` each lies from its group."""
    if not factors:
        return {}
    trusted, panel, far = cohort.model.trusted, cohort.panel, distance.far(cohort)
    variances = (panel.values if trusted.all() else panel.values[trusted]).var(axis=0)
    if panel.seen is not None:
        complete = panel.seen[trusted].mean(axis=0) >= 1 - _MOST_GAPS
        variances *= complete if complete.sum() >= tuning.FEW_GENES else 1
    genes = np.argsort(-variances, kind="stable")[: tuning.LABEL_GENES]
    panel = panel.take(np.sort(genes[variances[genes] > 0]))
    if not len(panel.columns):
        return {}
    best: dict[int, Misplaced] = {}
    for factor in factors:
        for row, new in _check_factor(cohort, panel, factor, far).items():
            if row not in best or _rank(new) > _rank(best[row]):
                best[row] = new
    # Where another column has told which of a pair is wrong, its mate is cleared.
    sure = [row for row, f in best.items() if f.across and not f.ambiguous and f.z > tuning.GROSS]
    return {
        row: f for row, f in best.items() if not (f.ambiguous and f.own in f.factor.codes[sure])
    }


def _rank(finding: Misplaced) -> tuple[bool, bool, float]:
    return finding.across and finding.z > tuning.PLAIN, not finding.ambiguous, finding.z


def _check_factor(
    cohort: Cohort, panel: Panel, factor: Factor, far: np.ndarray
) -> dict[int, Misplaced]:
    codes, trusted = factor.codes, cohort.model.trusted & (factor.codes >= 0)
    sizes = np.bincount(codes[trusted], minlength=len(factor.levels))
    if np.sum(sizes >= 2) < 2:
        return {}
    sound = far < tuning.GROSS
    # Gross outliers choose no genes, but stay in where a level would have too few.
    enough = np.bincount(codes[trusted & sound], minlength=len(sizes)) >= 2
    train = trusted & (sound | ~enough[codes])
    panel = replace(panel, values=without_effects(panel.values, codes, factor.others, train))

    found: dict[int, list[Misplaced]] = {}
    for levels in level_pairs(panel.values, codes, train):
        rows = np.flatnonzero(np.isin(codes, levels))
        second = codes[rows] == levels[1]
        for placed in placements(panel.values, panel.seen, rows, second, train[rows]):
            for new in _misplaced(cohort, panel, factor, levels, placed, train[rows], sound[rows]):
                found.setdefault(new.row, []).append(new)

    best = {row: _most_telling(findings) for row, findings in found.items()}
    # A far sample drags the mean of a small level, and its mates then seem to lie off it.
    small = train & (sizes[codes] <= tuning.SMALL_GROUP)
    for row, f in list(best.items()):
        if not f.across and (far[small & (codes == f.own)] > far[row] + tuning.DRAGGING).any():
            del best[row]
    # Beside a far mate, one of a pair resembles every other level if the levels are all alike.
    others = np.sum(sizes >= 2) - 1
    for row, findings in found.items():
        if sizes[codes[row]] == 2 and len({f.other for f in findings if f.across}) == others > 1:
            best.pop(row, None)
    across = [f for f in best.values() if f.across]
    for f in across:
        mates = [g.row for g in across if g.own == f.own and g.other == f.other]
        partners = [g.row for g in across if (g.own, g.other) == (f.other, f.own)]
        partner = partners[0] if len(partners) == len(mates) == 1 else f.partner
        best[f.row] = replace(
            f, partner=partner, ambiguous=bool(sizes[f.own] == 2 and trusted[f.row])
        )
    return best


def _most_telling(findings: list[Misplaced]) -> Misplaced:
    """Of a sample's plain findings the one with the nearest level, as sure as the surest."""
    if crossed := [f for f in findings if f.partner >= 0]:
        return crossed[0]
    strongest = max(findings, key=lambda f: (f.across and f.z > tuning.PLAIN, f.z))
    plain = [f for f in findings if f.across == strongest.across and f.z > tuning.PLAIN]
    level = min(plain, key=lambda f: f.away).other if plain else strongest.other
    nearest = max((f for f in plain if f.other == level), key=lambda f: f.z, default=strongest)
    return replace(nearest, z=strongest.z, df=strongest.df)


def _misplaced(
    cohort: Cohort,
    panel: Panel,
    factor: Factor,
    levels: tuple[int, int],
    placed: Placement,
    train: np.ndarray,
    sound: np.ndarray,
) -> Iterator[Misplaced]:
    rows, second, positions = placed.rows, placed.second, placed.positions
    across, left_out = positions > tuning.ACROSS, train & ~placed.trained
    z = np.where(across, placed.z(tuning.LABEL.prior), placed.z(tuning.MIXTURE_PRIOR))
    if sorted(second[left_out & across]) == [False, True] and left_out.sum() == 2:
        z[left_out] = z[left_out].min() * tuning.SWAP_BONUS
    judged = ~placed.trained | (not left_out.any())
    # A sample that is far from everything lies somewhere along the line too, but its genes differ.
    judged &= (sound & across) | placed.coherent
    judged &= (z > 0) & placed.separate & (across | (placed.excess > tuning.LEAST_MIXTURE))
    partners = crossed_pairs(panel.values[rows], second) if train.all() else None
    if partners is not None and not left_out.any():
        judged[:], z[:], positions = True, tuning.CROSSED_Z, np.maximum(positions, 1)
        # Genes chosen by the wrong labels would seem to confirm them.
        mended = second ^ np.isin(np.arange(4), [0, partners[0]])
        genes = placements(panel.values, panel.seen, rows, mended, train)[0].genes
        placed = replace(placed, genes=genes)
    else:
        partners = None
    if not judged.any():
        return

    values, shown = panel.values[rows], placed.genes[:_GENES_SHOWN]
    means = np.array([values[placed.trained & side].mean(axis=0) for side in (~second, second)])
    columns, matrix = panel.columns[shown], cohort.matrix
    names = matrix.genes[columns].astype(str).to_numpy(object)
    if matrix.symbols is not None:
        names = np.where(matrix.symbols[columns] != "", matrix.symbols[columns], names)
    heights = panel.restored(values[:, shown], shown)
    contrast = Contrast(
        column=factor.name,
        levels=np.array([factor.levels[level] for level in levels], dtype=object),
        rows=rows,
        second=second,
        positions=np.where(second, 1 - positions, positions),
        genes=names.astype(object),
        values=heights
        if panel.seen is None
        else np.where(panel.seen[rows][:, shown], heights, np.nan),
    )
    markers = placed.genes[: tuning.SHARE_MARKERS]
    for i in np.flatnonzero(judged):
        other = int(not second[i])
        sample, home, there = (
            panel.restored(a[markers], markers) for a in (values[i], means[1 - other], means[other])
        )
        yield Misplaced(
            row=int(rows[i]),
            factor=factor,
            other=levels[other],
            position=float(positions[i]),
            z=float(z[i]),
            df=placed.df,
            away=float(np.linalg.norm(values[i] - means[other])),
            share=mixed_share(sample, home, there, logged=cohort.in_log2),
            contrast=contrast,
            markers=panel.columns[markers],
            partner=-1 if partners is None else int(rows[partners[i]]),
        )
