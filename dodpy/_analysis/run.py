"""One run, from a matrix and its design to the Result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from .._notes import Note, Untestable
from .._prepare.cohort import choose_preprocessing
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.stream import by_rows
from .._result import Result
from .._result.diagnostics import Diagnostics, Drivers
from .._result.verdicts import FLAGGED
from .._utils.parallel import Workers, single_threaded_blas
from . import caveats
from .cell_types import check_cell_types
from .drivers import find_drivers, stack
from .overview import MOST_IN_PCA, Details, draw_cohort, gather, thin
from .parts import Part, Run, test_parts
from .settings import MOST_TOGETHER, Settings
from .table import join_tables

# Up to this many entries, driving genes are found at once and the Result holds no data.
_EAGER_ENTRIES = 1_000_000


def analyse(matrix: Matrix, design: Design, settings: Settings) -> Result:
    """Test the samples, and put the Result together."""
    matrix = by_rows(matrix) if settings.block_size else matrix
    preprocessing = choose_preprocessing(matrix, settings.transform, settings.scale)
    run = Run(matrix, design, preprocessing, settings, Workers(settings.n_jobs))
    with single_threaded_blas():
        parts, family = test_parts(run)
        tested = [part for part in parts if part.verdicts]
        table = join_tables(matrix, design, [part.table for part in parts])
        details = [part.details for part in tested if part.details]
        if len(matrix.strata) > 1 and tested:
            details += check_cell_types(run, family, table)
        diagnostics, on_clusters = _diagnose(run, tested, details, table)
    if matrix.reported is not None:
        table = table.iloc[: len(matrix.reported)].set_axis(matrix.reported.rename("sample"))
    if len(matrix.samples) * len(matrix.genes) <= _EAGER_ENTRIES:
        diagnostics.drivers()
    notes = [
        *matrix.notes,
        *design.notes,
        *preprocessing.notes,
        *caveats.on_parts(matrix, settings, len(tested), len(parts)),
        *(caveats.for_example(tested[0].name, tested[0].preparation) if tested else []),
        *caveats.by_place({part.name: part.caveats for part in parts}),
        *on_clusters,
        *caveats.on_method(settings, family.rotations, design),
        *caveats.on_samples(table, matrix.trusted[: len(table)]),
    ]
    return Result(table, _params(run, tested, family.rotations, len(table)), notes, diagnostics)


def _params(run: Run, tested: list[Part], rotations: int, n: int) -> dict[str, Any]:
    settings, design, method = run.settings, run.design, run.settings.method
    verdicts = tested[0].verdicts if tested else None
    rotated = settings.exact if method.stepwise else method.procedure != "clustering"
    scatter = "auto" if settings.scatter is None else settings.scatter
    return {
        "method": method.name,
        "alpha": settings.alpha,
        "n_rotations": rotations if rotated else settings.n_rotations,
        "gap": settings.gap,
        "block_size": settings.block_size,
        "rng": settings.seed,
        "transform": run.preprocessing.transform,
        "scale": run.preprocessing.scale,
        "groups": design.group_names or ["groups"] * bool(design.labels),
        "covariates": list(design.covariates.columns),
        "n_samples": n,
        "n_genes": max((part.n_genes for part in tested), default=0),
        "threshold": float(verdicts.threshold) if verdicts else np.nan,
        "version": __version__,
        "scatter": scatter if method.stepwise else None,
        "check": list(design.checked.columns),
        "n_reference": None if run.matrix.reference is None else int(run.matrix.reference.sum()),
        "suspect_threshold": verdicts.suspect_threshold if verdicts else None,
    }


def _diagnose(
    run: Run, tested: list[Part], details: list[Details], table: pd.DataFrame
) -> tuple[Diagnostics, list[Note]]:
    """What the plots need, and a note if the samples form clusters that were not given."""
    matrix, design = run.matrix, run.design
    flagged, outlier = table["verdict"].isin(FLAGGED).to_numpy(), table["outlier"].to_numpy()
    verdicts = tested[0].verdicts if tested else None
    diagnostics = gather(
        matrix,
        details,
        verdicts.null if verdicts else np.empty(0),
        partial(_drivers, run, tested, outlier | ~matrix.trusted),
    )
    if not verdicts:
        return diagnostics, []
    if (cohort := tested[0].cohort) is not None:
        rows = cohort.rows
    else:
        scored = np.flatnonzero(table["score"].notna() | (matrix.trusted & ~matrix.trusted.all()))
        rows = scored[thin(flagged[scored], MOST_IN_PCA)]
        try:
            cohort = replace(run, design=design.without_terms()).cohort(rows)
        except Untestable:
            return diagnostics, []
        rows = rows[cohort.rows]
    statistic = run.settings.method.statistic
    diagnostics = draw_cohort(
        diagnostics, cohort, rows, run.matrix, design, flagged, statistic, verdicts.delta
    )
    if design.labels or matrix.strata:
        return diagnostics, []
    return diagnostics, caveats.on_clusters(cohort, (outlier | ~matrix.trusted)[rows])


def _drivers(run: Run, parts: list[Part], out: np.ndarray) -> Drivers:
    most = 100 if len(out) <= MOST_TOGETHER else 20
    found = []
    for part in parts:
        cohort = part.cohort or run.cohort(part.rows)
        rows, first = part.rows[cohort.rows], part.details.first_genes if part.details else {}
        found.append((rows, find_drivers(cohort, out[rows], first, most, run.workers)))
    whole = stack(len(out), most, found)
    return Drivers(*(values[: run.matrix.n_reported] for values in vars(whole).values()))
