"""The one entry point that every front ends in."""

import warnings
from typing import Any

import numpy as np

from ._analysis.blocks import random_blocks
from ._analysis.job import Job, Part
from ._analysis.run import analyse_parts, analyse_whole
from ._analysis.settings import STEPWISE, check_jobs, settle
from ._notes import InputError
from ._prepare.design import as_design
from ._prepare.matrix import Matrix, as_matrix, transposition_warning
from ._prepare.pipeline import make_plan
from ._prepare.stream import by_rows
from ._result import Result
from ._utils.parallel import Workers


def detect(
    X: Any,
    *,
    method: str = "dod",
    alpha: float | None = None,
    groups: Any = None,
    covariates: Any = None,
    layer: str | None = None,
    transform: str = "auto",
    scale: str | None = None,
    n_rotations: int | None = None,
    gap: float | None = None,
    block_size: int | None = None,
    rng: int | np.random.Generator | None = 0,
    n_jobs: int | None = None,
) -> Result:
    """Find the outlying samples of a matrix.

    Parameters
    ----------
    X
        Samples x genes: a DataFrame, an AnnData (also backed), or a dense, sparse, on-disk or Dask
        array. NaN is a missing value. It is never modified.
    method
        ``"dod"`` or ``"dog"``: the stepwise test, on distances or on inner products. ``"dod1"`` to
        ``"dod3"`` and ``"dog1"`` to ``"dog3"``: Algorithms 1 to 3 of Lee and Jeon (2025).
    alpha
        For the stepwise test, the chance of any false outlier in a clean cohort (0.05). For the
        paper's algorithms its own settings: 0.3, 0.05 and 0.7.
    groups
        The conditions within which samples are replicates: a label per sample, a Series matched by
        name, or one or more ``obs`` columns of an AnnData, which are crossed.
    covariates
        Further effects to remove, such as batch or donor, in the same forms or as a DataFrame.
        Numeric columns are fitted as numbers, all others as factors.
    layer
        The layer of an AnnData to use in place of its ``X``.
    transform
        ``"counts"`` and ``"log"`` filter, normalise and log raw counts and unlogged intensities;
        ``"rank"`` ranks within each sample; ``"none"`` does nothing; ``"auto"`` chooses.
    scale
        Divide each gene by its ``"sd"`` or ``"mad"``.
    n_rotations
        Random rotations. The paper's algorithms use 300. The stepwise test uses up to 999 a step,
        199 above 100 samples, and more if `alpha` needs them.
    gap
        The factor in the gap threshold of dod1 and dog1, which is ``gap * sqrt(p * n)`` and
        ``gap * p * sqrt(n)`` (0.1).
    block_size
        Run the stepwise test in random blocks of this size, an approximation whose cost is linear
        in the number of samples. By default, blocks of 200 above 2,000 samples. A size that holds
        all samples gives the exact test.
    rng
        Seed or generator. A seed gives the same result on every run, whatever `n_jobs`.
    n_jobs
        Threads; None uses every core. Inside ``joblib.parallel_config(backend="dask")`` the
        rotations go to the cluster.

    Returns
    -------
    A :class:`Result`.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> result.outliers
    ['control_04', 'control_09', 'treated_07']
    """
    return detect_within(
        as_matrix(X, layer=layer),
        None,
        method=method,
        alpha=alpha,
        groups=groups,
        covariates=covariates,
        transform=transform,
        scale=scale,
        n_rotations=n_rotations,
        gap=gap,
        block_size=block_size,
        rng=rng,
        n_jobs=n_jobs,
    )


def detect_within(
    matrix: Matrix,
    strata: list[Part] | None,
    *,
    groups: Any,
    covariates: Any,
    transform: str,
    scale: str | None,
    n_jobs: int | None,
    **options: Any,
) -> Result:
    """`detect`, separately in each of the `strata` if there are any."""
    n = max(len(part.rows) for part in strata) if strata else len(matrix.samples)
    transposed = transposition_warning(matrix)
    check_jobs(n_jobs)
    settings = settle(n, families=len(strata) if strata else 1, **options)
    if strata and (settings.procedure != STEPWISE or settings.block_size):
        raise InputError(
            "Testing within cell types needs method 'dod' or 'dog', without blocks: only they can "
            "share the error rate among the types."
        )
    if transposed:
        warnings.warn(transposed, UserWarning, stacklevel=3)
    notes = [transposed] if transposed else []
    design = as_design(matrix, groups, covariates)
    matrix = by_rows(matrix) if settings.block_size else matrix
    job = Job(matrix, design, make_plan(matrix, transform, scale), settings, Workers(n_jobs))
    if strata:
        return analyse_parts(job, strata, notes)
    if not settings.block_size:
        return analyse_whole(job, notes)
    blocks = random_blocks(design, settings.block_size, settings.seed)
    notes.append(
        f"The {n:,} samples were tested in {len(blocks):,} random blocks of about "
        f"{settings.block_size}, with the error rate shared among them. This approximation to the "
        "exact test has a cost linear in the number of samples."
    )
    return analyse_parts(job, [Part(rows) for rows in blocks], notes)
