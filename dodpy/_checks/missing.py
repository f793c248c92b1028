"""The check for samples with far more missing values than the others."""

import numpy as np

from .._core.null import bulk_scatter
from .._notes import caution
from .._prepare.cohort import Cohort
from .._prepare.screen import MORE_MISSING, describe_gaps, usual_deficit
from .._utils.text import listing
from .finding import Checked, Finding

# A sample with this much more missing than is usual is a suspect, if that is also five standard
# deviations. With `MORE_MISSING` more it always is.
_NOTABLE = 0.1


def check(cohort: Cohort) -> Checked:
    if "missing" not in cohort.screening.columns:
        return Checked()
    shares, trusted = cohort.screening.columns["missing"][cohort.rows], cohort.model.trusted
    median = np.median(shares[trusted])
    spread = bulk_scatter(shares[trusted] - median, int(trusted.sum()) - 1)
    limit = np.clip(5 * spread, _NOTABLE, MORE_MISSING)
    usual, where = usual_deficit(shares, cohort.design, trusted)
    suspects = shares > usual + limit
    findings = [
        Finding(row, "missing", describe_gaps(share, usual[row]), np.nan, "suspect", share)
        for row, share in enumerate(shares.tolist())
        if suspects[row]
    ]
    if not (together := (shares > median + MORE_MISSING) & ~suspects & cohort.judged).any():
        return Checked(findings)
    text = (
        f"The samples of {listing(dict.fromkeys(where[together]))} all lack far more values than "
        f"the others (up to {shares[together].max():.0%}), so they were not flagged one by one. "
        "That is expected of negative controls; otherwise it may be a failed batch."
    )
    return Checked(findings, notes=[caution("sparse_level", text)])
