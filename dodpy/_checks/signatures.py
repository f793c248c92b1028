"""The signatures check: foreign tissue, the user's gene sets, and the marks of technical faults."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._notes import Note, caution
from .._prepare.cohort import Cohort
from .._prepare.genes import MIN_GENES
from .._prepare.labels import encode
from .._result.diagnostics import Markers
from .._utils.text import listing
from .expression import Levels, expression, median
from .finding import Checked, Finding

# A set's score is the log2 fold rise that this share of its genes reach. Species and parts of an
# organ differ, so a real admixture never raises all.
_RAISED_SHARE = 0.4
# Of a tissue's markers, only so many count: those in which it would show first in this cohort.
_MARKERS = 10
# A score must exceed this, plus two standard deviations of the cohort's scores. Technical
# signatures raise no alarm, so they need less.
_LEAST_RISE, _LEAST_TECHNICAL_RISE = 2.0, 1.0
# Added before the log, so that noise near zero is no rise: so many reads, so many per million, or
# this share of the pure tissue, whichever is most.
_FLOOR_READS, _FLOOR, _FLOOR_SHARE = 2, 0.25, 1e-4
# Less than this share is a trace, which changes the tissue's own genes and little else.
_TRACE = 0.01
# A tissue is the study's own if a level of three samples has the first share of it, or a pair the
# second. Two samples can have been contaminated together.
_OWN, _OWN_IN_A_PAIR = 0.05, 1 / 3


@dataclass(frozen=True)
class _Rise:
    """How far one set's genes stand above their usual levels."""

    name: str
    kind: str
    levels: Levels
    logs: np.ndarray
    """Samples x genes: log2 of the value plus its floor."""
    folds: np.ndarray
    """Samples x genes, in log2."""
    usual: np.ndarray
    scores: np.ndarray

    @property
    def content(self) -> np.ndarray:
        """The share of each sample that is this tissue, or 0 if the set is no tissue."""
        if self.kind != "tissue":
            return np.zeros(len(self.folds))
        return np.fmax(median((self.levels.values / self.levels.in_tissue).T), 0)

    def raised(self, row: int) -> np.ndarray:
        """The genes that are at least doubled, strongest first."""
        order = np.argsort(-self.folds[row], kind="stable")
        return order[: (self.folds[row] >= min(1, self.scores[row])).sum()]

    def picture(self, rows: np.ndarray) -> Markers:
        order = np.argsort(-self.folds[rows].mean(axis=0), kind="stable")
        symbols, logs = self.levels.symbols[order], self.logs[:, order]
        return Markers(self.name, symbols, logs, "log2 of the level per million", rows)

    def added_share(self, row: int) -> float:
        genes = self.raised(row)
        added = (self.levels.values[row] - self.usual)[genes] / self.levels.in_tissue[genes]
        return min(float(np.median(added)), 1.0)


def check(cohort: Cohort) -> Checked:
    known = cohort.known_genes
    sets = {"tissue": known.tissue, "user": known.user, "technical": known.technical}
    rises = [
        rise
        for kind, named in sets.items()
        for name, genes in named.items()
        if (rise := _rise(name, kind, expression(cohort).of(genes), cohort.matrix.trusted))
    ]
    found = _compare(cohort, rises) if rises else Checked()
    if known.sex or any(sets.values()):
        found.notes.extend(expression(cohort).notes)
    return found


def _rise(name: str, kind: str, levels: Levels, trusted: np.ndarray) -> _Rise | None:
    # Most tables have only two genes of ribosomal RNA.
    least = 2 if kind == "technical" else MIN_GENES
    if len(levels.symbols) < least:
        return None
    usual = _lower_third(levels.values[trusted])
    own_floor = np.maximum(_FLOOR_SHARE * levels.in_tissue, _FLOOR)
    floor = np.maximum(own_floor, _FLOOR_READS * levels.one_read[:, None])
    logs = np.log2(levels.values + floor)
    folds = logs - np.log2(usual + floor)
    folds[np.isnan(folds)] = 0
    if kind == "tissue":
        telling = np.argsort((usual + own_floor) / levels.in_tissue, kind="stable")
        folds[:, telling[_MARKERS:]] = 0
        counted = np.full(len(folds), len(telling[:_MARKERS]))
        # Weak markers can rise together for other reasons, so one of the best third must rise too.
        cap = folds[:, np.array_split(telling, 3)[0]].max(axis=1)
    else:
        # Many a small RNA is never counted at all, and so says nothing.
        counted = ((np.fmax(levels.values, usual) > floor) | (kind == "user")).sum(axis=1)
        cap = np.inf
    needed = np.maximum(np.ceil(_RAISED_SHARE * counted), least).astype(np.intp)
    scores = np.minimum(np.sort(folds, axis=1)[np.arange(len(folds)), -needed], cap)
    return _Rise(name, kind, levels, logs, folds, usual, scores)


def _compare(cohort: Cohort, rises: list[_Rise]) -> Checked:
    """Hold each sample's scores against the cohort's, and against those of its group and batch.

    The arrays are samples x sets.
    """
    trusted = cohort.matrix.trusted
    scores = np.column_stack([rise.scores for rise in rises])
    contents = np.column_stack([rise.content for rise in rises])
    own = np.quantile(contents[trusted], 0.75, axis=0, method="lower") >= _OWN
    expected = np.tile(np.median(scores[trusted], axis=0), (len(scores), 1))
    of_pair = np.zeros_like(scores)
    followed: dict[int, list[str]] = {}
    for label, members, is_group in _levels(cohort):
        known = members & trusted
        if known.sum() == 2 and is_group:
            own |= contents[known].min(axis=0) >= _OWN_IN_A_PAIR
            of_pair[members] = scores[known].min(axis=0)
        elif known.sum() > 2:
            own |= _lower_third(contents[known]) >= _OWN
            shared = _lower_third(scores[known])
            expected[members] = np.maximum(expected[members], shared)
            for j in np.flatnonzero(shared > _LEAST_RISE).tolist():
                followed.setdefault(j, []).append(label)

    excess = scores - expected
    spreads = 1.4826 * median(np.abs(excess[trusted] - median(excess[trusted])))
    least = np.where([r.kind == "technical" for r in rises], _LEAST_TECHNICAL_RISE, _LEAST_RISE)
    margins = (excess - least - 2 * spreads) * _nameable(rises, excess, contents, own)
    # A narrow margin may be chance, and what both samples of a pair have may be their biology.
    sure = (margins > least) & (scores - of_pair > least)

    found = Checked()
    for j, rise in enumerate(rises):
        if (rows := np.flatnonzero((margins[:, j] > 0) & cohort.judged)).size:
            found.markers.append(rise.picture(rows))
            found.findings.extend(
                _finding(rise, row, 2 ** excess[row, j], sure[row, j]) for row in rows.tolist()
            )
        if j in followed and rise.kind != "technical" and not own[j]:
            found.notes.append(_follows(rise.name, followed[j]))
    found.findings.sort(key=lambda f: (f.verdict == "ok", -np.nan_to_num(f.share), -f.effect))
    return found


def _nameable(
    rises: list[_Rise], excess: np.ndarray, contents: np.ndarray, own: np.ndarray
) -> np.ndarray:
    """Where a rise can mean a foreign tissue, as it cannot for the study's `own` tissues."""
    nameable = np.tile(~own, (len(excess), 1))
    column = {rise.name: j for j, rise in enumerate(rises) if rise.kind == "tissue"}
    if "blood" in column:
        # Every tissue holds a trace of blood.
        nameable[:, column["blood"]] &= contents[:, column["blood"]] >= _TRACE
    if column.keys() >= {"heart", "muscle"}:
        # The two share abundant genes. So only the stronger is named, and neither in the other.
        both = [column["heart"], column["muscle"]]
        stronger = excess[:, both] == excess[:, both].max(axis=1, keepdims=True)
        nameable[:, both] = stronger & ~own[both].any()
    return nameable


def _finding(rise: _Rise, row: int, fold: float, sure: bool) -> Finding:
    raised = rise.raised(row)
    names = ", ".join(rise.levels.symbols[raised[:3]])
    reason = f"its {rise.name} genes are {fold:.0f} times as high as usual ({names})"
    genes = rise.levels.positions[raised]
    finding = Finding(row, "genes", reason, effect=fold, genes=genes, signature=rise.name)
    if rise.kind == "user":
        return replace(finding, verdict="suspect")
    if rise.kind == "technical":
        return replace(finding, verdict="ok", explains=("genes",))
    share = rise.added_share(row)
    amount = "is mostly" if share > 0.5 else f"contains about {float(f'{share:.1g}') * 100:g}%"
    return replace(
        finding,
        reason=f"{amount} {rise.name} ({names})",
        verdict="outlier" if sure and share >= _TRACE else "suspect",
        share=share,
        explains=("genes", "label", "mixture") + ("distance",) * (share >= _TRACE),
    )


def _levels(cohort: Cohort) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Each group and each level of a covariate: its label, its members and whether a group."""
    design = cohort.design
    for code, label in enumerate(design.labels):
        yield label, design.groups == code, True
    for name in design.covariates.select_dtypes("category"):
        codes, labels = encode(design.covariates[[name]])
        yield from ((f"{name} {label}", codes == i, False) for i, label in enumerate(labels))


def _lower_third(values: np.ndarray) -> np.ndarray:
    """In each column, the highest value that more than two thirds of the samples reach."""
    ranks = ((~np.isnan(values)).sum(axis=0) - 1) // 3
    return np.sort(values, axis=0)[ranks, np.arange(len(ranks))]


def _follows(name: str, labels: list[str]) -> Note:
    return caution(
        "signature_follows_group",
        f"The {name} genes are high in most samples of {listing(labels)}, and low in others. "
        "Unless that is the biology, these samples were contaminated together, and those genes "
        "will come out as differences between the groups.",
    )
