"""The one function from findings to verdicts."""

import numpy as np
import pytest

from dodpy._analysis.verdicts import Family, decide
from dodpy._checks.finding import Finding

FAMILY = Family.of(0.05, 0.15, n_judged=10, n_reference=0, rotations=0)


def shown(*findings):
    found = decide(list(findings), 10, FAMILY).findings.get(0, [])
    return [(finding.reason, finding.verdict) for finding in found]


@pytest.mark.parametrize(("cause", "share"), [("distance", 0.5), ("genes", 0.15), ("label", 0.35)])
def test_a_pvalue_is_corrected_for_its_share_of_alpha_and_for_the_samples(cause, share):
    pvalues = [1e-6, 0.01 * share, 0.2]
    decided = decide([Finding(i, cause, "", p) for i, p in enumerate(pvalues)], 10, FAMILY)
    np.testing.assert_allclose(decided.pvalues[:3], [1 - (1 - p) ** (10 / share) for p in pvalues])
    assert decided.verdicts[:4].tolist() == ["outlier", "suspect", "ok", "ok"]


@pytest.mark.parametrize("rotations", [0, 19, 22, 999])
def test_the_shares_add_up_to_alpha_and_the_exact_test_can_reach_it(rotations):
    family = Family.of(0.05, 0.25, 10, 0, rotations)
    assert sum(family.shares.values()) == pytest.approx(1)
    if rotations:
        least = 1 - (1 - 0.999999 / (rotations + 1)) ** (1 / 10)
        assert decide([Finding(0, "distance", "", least)], 10, family).verdicts[0] == "outlier"


def test_every_finding_is_kept_and_the_worst_leads():
    assert shown(
        Finding(0, "depth", "shallow", verdict="suspect"),
        Finding(0, "mixture", "mixed", 1e-9, "suspect"),
        Finding(0, "genes", "high", 1e-6),
        Finding(0, "distance", "far", 0.4),
    ) == [("high", "outlier"), ("mixed", "suspect"), ("shallow", "suspect")]


def test_a_label_that_explains_a_distance_leads_it():
    label = Finding(0, "label", "label", 0.02, explains=("distance",))
    assert shown(label) == []
    far = Finding(0, "distance", "far", 1e-6)
    assert shown(far, label) == [("label", "outlier"), ("far", "outlier")]


@pytest.mark.parametrize(
    ("verdict", "genes", "expected"),
    [
        ("ok", [1], [("named", "outlier")]),
        ("suspect", [1], [("named", "suspect")]),
        ("ok", [7], [("high", "outlier"), ("named", "ok")]),
    ],
)
def test_a_signature_replaces_a_finding_about_its_own_genes(verdict, genes, expected):
    named = Finding(
        0,
        "genes",
        "named",
        verdict=verdict,
        genes=np.array(genes),
        signature="x",
        explains=("genes",),
    )
    assert shown(Finding(0, "genes", "high", 1e-6, genes=np.array([1, 2])), named) == expected


def test_a_rule_moves_the_score_but_not_what_was_measured():
    findings = [Finding(0, "depth", "", verdict="suspect"), Finding(1, "label", "")]
    decided = decide(findings, 10, FAMILY)
    assert FAMILY.score_at(0.15) < decided.scores[0] < FAMILY.score_at(0.05) < decided.scores[1]
    assert not decided.measured.any()
    assert np.isnan(decided.findings[0][0].pvalue)
