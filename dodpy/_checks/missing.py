"""The check for samples with far more missing values than the others."""

import numpy as np

from .._prepare.cohort import Cohort
from .finding import Checked, Finding


def check(cohort: Cohort) -> Checked:
    if "missing" not in cohort.screening.columns:
        return Checked()
    shares = cohort.screening.columns["missing"][cohort.rows]
    usual = np.median(shares[cohort.model.trusted])
    reason = "{:.0%} of its values are missing, against {:.0%} in most"
    return Checked(
        [
            Finding(row, "missing", reason.format(share, usual), verdict="suspect", effect=share)
            for row, share in enumerate(shares.tolist())
            if share > usual + 0.25
        ]
    )
