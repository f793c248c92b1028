"""From findings to verdicts: the correction of p-values, the leading cause and the suspects."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._checks.finding import Finding
from .._core.null import sidak

# How alpha is divided. Distance gets most, since it finds most of the samples that analysts named.
ALPHA_SHARES = {"distance": 0.5, "genes": 0.15, "label": 0.35}
# Whoever asks for the exact test wants it, so it gets this share and the other checks the rest.
_EXACT_SHARE = 0.8
# A corrected p-value up to this makes a suspect, in the default test and in the exact one.
SUSPECT_LEVEL, EXACT_SUSPECT_LEVEL = 0.1, 0.25
# A new sample counts as this many tests, because half of a real study lies farther from the other
# half than its samples do from all the rest. It was chosen on splits of the larger studies.
REFERENCE_MULTIPLIER = 10.0

_SEVERITY = {"outlier": 0, "suspect": 1, "ok": 2}
# Among findings with one verdict, the more specific cause leads.
_PRECEDENCE = ("duplicate", "label", "mixture", "genes", "distance", "missing", "depth")


@dataclass(frozen=True)
class Family:
    """The tests that share one error rate."""

    alpha: float
    suspect_level: float
    n_samples: int
    shares: Mapping[str, float]
    """The share of alpha for each cause that has a p-value. Mixtures use that of labels."""

    @classmethod
    def of(
        cls, alpha: float, suspect_level: float, n_judged: int, n_reference: int, rotations: int
    ) -> "Family":
        """The family of one run. `rotations` are those of the exact test, or 0 without it."""
        shares = ALPHA_SHARES
        if rotations:
            # With few rotations, the exact test needs more of alpha to reach it at all.
            own = min(
                max(_EXACT_SHARE, 1.01 * np.log1p(-1 / (rotations + 1)) / np.log1p(-alpha)), 1
            )
            rest = (1 - own) / (1 - shares["distance"])
            shares = {cause: share * rest for cause, share in shares.items()} | {"distance": own}
        if n_reference:
            shares = {cause: share / REFERENCE_MULTIPLIER for cause, share in shares.items()}
        # Counting at least the reference's size keeps a verdict from depending on its companions.
        return cls(alpha, suspect_level, max(n_judged, n_reference, 1), shares)

    def score_at(self, pvalue: np.ndarray | float) -> np.ndarray:
        """The score of a sample whose corrected p-value is `pvalue`."""
        return _score(sidak(pvalue, 1 / self.n_samples))


@dataclass(frozen=True)
class Verdicts:
    """Each sample's verdict, with the findings that justify it."""

    verdicts: np.ndarray
    pvalues: np.ndarray
    """The least p-value among a sample's findings, corrected for the checks and the samples."""
    measured: np.ndarray
    """-log10 of that p-value before the correction for the number of samples."""
    scores: np.ndarray
    """`measured`, moved into the band of its verdict where a rule has decided the verdict."""
    findings: dict[int, list[Finding]]
    """Each flagged sample's findings with their corrected p-values, the leading one first."""


def decide(findings: list[Finding], n: int, family: Family) -> Verdicts:
    """Give each of `n` samples the worst verdict among its findings."""
    rows = np.array([finding.row for finding in findings], dtype=np.intp)
    shares = [family.shares.get("label" if f.cause == "mixture" else f.cause, 1) for f in findings]
    with np.errstate(divide="ignore"):
        per_sample = sidak(np.array([f.pvalue for f in findings]), 1 / np.array(shares, float))
    pvalues = sidak(per_sample, family.n_samples)
    least = np.ones(n)
    np.fmin.at(least, rows, per_sample)

    notable = np.isin(rows, rows[~(pvalues > family.suspect_level)])
    by_sample = defaultdict(list)
    for i in np.flatnonzero(notable).tolist():
        by_sample[findings[i].row].append(replace(findings[i], pvalue=float(pvalues[i])))
    shown = {row: found for row in sorted(by_sample) if (found := _ranked(by_sample[row], family))}

    verdicts, measured = np.full(n, "ok", dtype=object), _score(least)
    for row, found in shown.items():
        verdicts[row] = found[0].verdict
    scores = _in_bands(measured, verdicts, family)
    return Verdicts(verdicts, sidak(least, family.n_samples), measured, scores, shown)


def _ranked(findings: list[Finding], family: Family) -> list[Finding]:
    """Return the findings that count for one sample, with their verdicts and the leading one first.

    A finding takes the place of a less specific one that it explains, and inherits its verdict,
    unless it can make a suspect at most. A distance is a plain measurement, so it stays listed.
    """
    given = sorted(findings, key=lambda f: (not f.signature, _PRECEDENCE.index(f.cause)))
    verdicts = {i: _verdict(finding, family) for i, finding in enumerate(given)}
    for i, finding in enumerate(given):
        explaining = [j for j in verdicts if j < i and _explains(given[j], finding)]
        if explaining:
            j, stays = explaining[0], finding.cause == "distance"
            inherited = verdicts[i] if stays else verdicts.pop(i)
            if not stays and given[j].verdict == "ok" and inherited != "ok":
                genes = np.r_[given[j].genes, finding.genes]
                given[j] = replace(given[j], pvalue=finding.pvalue, genes=genes)
            if given[j].verdict == "suspect" and not stays:
                inherited = max(inherited, "suspect", key=_SEVERITY.__getitem__)
            verdicts[j] = min(verdicts[j], inherited, key=_SEVERITY.__getitem__)
    if set(verdicts.values()) <= {"ok"}:
        return []
    counted = [i for i in verdicts if verdicts[i] != "ok" or given[i].verdict == "ok"]
    counted.sort(key=lambda i: _SEVERITY[verdicts[i]])
    # Two tests that have come to the same words are one finding.
    distinct = {given[i].reason: i for i in reversed(counted)}.values()
    return [replace(given[i], verdict=verdicts[i]) for i in counted if i in distinct]


def _explains(finding: Finding, other: Finding) -> bool:
    """A signature accounts for a finding about genes only if the two have a gene in common."""
    if other.cause not in finding.explains or other.signature:
        return False
    by_genes = finding.signature and other.cause != "distance"
    return not by_genes or bool(np.isin(other.genes, finding.genes).any())


def _verdict(finding: Finding, family: Family) -> str:
    """The verdict that a finding with a corrected p-value gives on its own."""
    if finding.pvalue > family.suspect_level:
        return "ok"
    by_pvalue = "suspect" if finding.pvalue > family.alpha else "outlier"
    return max(finding.verdict, by_pvalue, key=_SEVERITY.__getitem__)


def _score(pvalues: np.ndarray | float) -> np.ndarray:
    return np.abs(np.log10(np.maximum(pvalues, 1e-300)))


def _in_bands(scores: np.ndarray, verdicts: np.ndarray, family: Family) -> np.ndarray:
    """Move each score that lies outside its verdict's band just inside it, keeping the order."""
    low, high = family.score_at(family.suspect_level), family.score_at(family.alpha)
    edge = (high - low) / 20
    raised = edge * (1 + scores / high) / 2
    lowered = high - edge * high / np.maximum(scores, high)
    suspects = np.select([scores < low, scores >= high], [low + raised, lowered], scores)
    outliers = np.where(scores < high, high + raised, scores)
    kinds = [verdicts == "outlier", verdicts == "suspect"]
    return np.select(kinds, [outliers, suspects], np.minimum(scores, low * (1 - 1e-9)))
