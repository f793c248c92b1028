"""The depth check: libraries far shallower than the others."""

import numpy as np

from .._core.null import bulk_scatter
from .._notes import Note, caution
from .._prepare.cohort import Cohort
from .._prepare.screen import DEAD_READS, usual_deficit
from .._utils.text import listing
from .finding import Checked, Finding

# A library under the first share of the median depth is a suspect, and one under the second if it
# is also three standard deviations below the others. Analysts reject at about a tenth.
_SHALLOW = (0.1, 0.2)


def check(cohort: Cohort) -> Checked:
    if "depth" not in cohort.screening.columns or cohort.matrix.cells is not None:
        return Checked()
    depths = cohort.screening.columns["depth"][cohort.rows]
    trusted, deficits = cohort.model.trusted, -np.log(depths)
    median = np.median(deficits[trusted])
    spread = bulk_scatter(deficits[trusted] - median, int(trusted.sum()) - 1)
    limit = np.clip(np.exp(-3 * spread), *_SHALLOW)
    usual, where = usual_deficit(deficits, cohort.design, trusted)
    shares, suspects = np.exp(median - deficits), np.exp(usual - deficits) <= limit
    findings = [
        Finding(row, "depth", f"only {share:.0%} of the median depth", np.nan, "suspect", share)
        for row, share in enumerate(shares.tolist())
        if suspects[row]
    ]
    notes = _all_shallow(float(np.median(depths)), cohort.matrix.n_genes)
    if (together := (shares <= limit) & ~suspects & cohort.judged).any():
        text = (
            f"The libraries of {listing(dict.fromkeys(where[together]))} are shallow throughout, "
            f"down to {shares[together].min():.0%} of the median depth, so they were not flagged "
            "one by one. Their counts are noisier, and weakly expressed genes may be missed."
        )
        notes.append(caution("shallow_level", text))
    return Checked(findings, notes=notes)


def _all_shallow(depth: float, n_genes: int) -> list[Note]:
    text = (
        f"The typical library has only {depth:,.0f} reads for {n_genes:,} genes. If "
        "these are bulk samples, they have all failed, and an ok means nothing."
    )
    return [caution("all_shallow", text)] * (depth < min(DEAD_READS, n_genes / 2))
