"""The length check: residuals that rise or fall with the length of the gene."""

import math

import numpy as np

from .._core.residuals import Fit
from .._prepare.cohort import Cohort
from .finding import Checked, Finding

# Length must account for this share of the variance of a sample's residuals.
_LEAST_SHARE = 0.1
# With fewer genes chance could do that, and more add nothing.
_FEWEST_GENES, _MOST_GENES = 200, 2000


def check(cohort: Cohort) -> Checked:
    """This describes a sample that another check flags, and raises no alarm."""
    panel, lengths = cohort.panel, cohort.known_genes.lengths
    if lengths is None:
        return Checked()
    # Among weak genes the residuals are mostly counting noise.
    expressed = panel.origin >= np.median(panel.origin)
    usable = np.flatnonzero(expressed & (lengths[panel.columns] > 0))
    if len(usable) < _FEWEST_GENES:
        return Checked()
    genes = usable[:: math.ceil(len(usable) / _MOST_GENES)]
    values, logs = panel.values[:, genes], np.log(lengths[panel.columns[genes]])
    residuals = values - Fit(cohort.model.design, cohort.matrix.trusted).fitted(values)
    residuals, logs = residuals - residuals.mean(axis=1, keepdims=True), logs - logs.mean()
    norms = np.linalg.norm(residuals, axis=1) * np.linalg.norm(logs)
    correlations = residuals @ logs / np.where(norms > 0, norms, np.inf)
    findings = [
        Finding(
            row,
            "distance",
            f"its long genes are too {'high' if r > 0 else 'low'} relative to its short ones "
            f"(correlation {r:.2f} with gene length)",
            verdict="ok",
            effect=r,
            signature="gene length",
        )
        for row, r in enumerate(correlations.tolist())
        if r * r >= _LEAST_SHARE
    ]
    return Checked(findings)
