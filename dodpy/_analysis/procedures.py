"""From a method to the procedure that it names."""

import numpy as np

from .._core import paper
from .._core.outcome import Outcome
from .._core.residuals import column_basis, residual_gram
from .._core.rotation import Rotator
from .._core.stepwise import Rules, stepwise
from .._notes import InputError
from .._prepare.cohort import Cohort
from .settings import Settings


def run_procedure(
    cohort: Cohort, settings: Settings, n_rotations: int, rotator: Rotator, families: int = 1
) -> Outcome:
    """Test a cohort, which shares the error rate with `families` - 1 others."""
    model, method, alpha = cohort.model, settings.method, settings.alpha
    if method.stepwise:
        blocked = settings.block_size is not None
        return stepwise(
            model, Rules(method.statistic, alpha, n_rotations, families, blocked), rotator
        )
    gram = residual_gram(model.gram, column_basis(model.design))
    if np.trace(gram) <= 1e-14 * np.trace(model.gram):
        raise InputError("There is no variation once groups and covariates are accounted for.")
    if settings.gap is not None:
        gap = paper.gap_threshold(method.statistic, len(gram), cohort.n_genes, settings.gap)
        return paper.by_clustering(gram, method.statistic, alpha=alpha, gap=gap)
    return paper.by_rotation(
        gram,
        method.statistic,
        alpha=alpha,
        family_wise=method.procedure == "family_wise",
        n_rotations=n_rotations,
        rotator=rotator,
    )
