"""The depth check: libraries far shallower than the others."""

import numpy as np

from .._core.scatter import bulk_scatter
from .._notes import Note, caution
from .._prepare.cohort import Cohort
from .._prepare.screen import DEAD_READS
from .finding import Checked, Finding

# A library under the first share of the median depth is a suspect, and one under the second if it
# is also three standard deviations below the others. Analysts reject at about a tenth.
_SHALLOW = (0.1, 0.2)


def check(cohort: Cohort) -> Checked:
    if "depth" not in cohort.screening.columns or cohort.matrix.cells is not None:
        return Checked()
    depths = cohort.screening.columns["depth"][cohort.rows]
    usual = depths[cohort.model.trusted]
    logs = np.log(usual)
    spread = bulk_scatter(logs - np.median(logs), len(logs) - 1)
    shares, limit = depths / np.median(usual), np.clip(np.exp(-3 * spread), *_SHALLOW)
    findings = [
        Finding(
            row, "depth", f"only {share:.0%} of the median depth", verdict="suspect", effect=share
        )
        for row, share in enumerate(shares.tolist())
        if share <= limit
    ]
    return Checked(findings, notes=_all_shallow(float(np.median(depths)), cohort.matrix.n_genes))


def _all_shallow(depth: float, n_genes: int) -> list[Note]:
    text = (
        f"The typical library has only {depth:,.0f} reads for {n_genes:,} genes. If "
        "these are bulk samples, they have all failed, and an ok means nothing."
    )
    return [caution("all_shallow", text)] * (depth < min(DEAD_READS, n_genes / 2))
