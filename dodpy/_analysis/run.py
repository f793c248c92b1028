"""One run, from a matrix and its design to the Result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from .._notes import Note, Untestable, caution
from .._prepare.cohort import choose_preprocessing
from .._prepare.design import Design
from .._prepare.genes import KnownGenes, identify
from .._prepare.matrix import Matrix
from .._prepare.stream import by_rows
from .._result import Result
from .._result.diagnostics import Diagnostics, Drivers
from .._result.verdicts import FLAGGED
from .._utils.parallel import Workers, single_threaded_blas
from .._utils.text import listing
from . import caveats
from .drivers import find_drivers, stack
from .factors import examine_sheet
from .impact import impact
from .later import held
from .overview import MOST_IN_PCA, distributions, draw_cohort, gather, thin
from .parts import Part, Run, check_cell_types, check_parts
from .settings import MOST_TOGETHER, Settings
from .table import findings_table, sample_table
from .verdicts import Family, Verdicts, decide

# Up to this size, driving genes are found at once and the Result holds a copy of the data.
_EAGER_ENTRIES = 1_000_000
_NULL_QUANTILES = (np.arange(1000) + 0.5) / 1000


def analyse(matrix: Matrix, design: Design, settings: Settings) -> Result:
    """Test the samples, and put the Result together."""
    matrix = by_rows(matrix) if settings.block_size else matrix
    preprocessing = choose_preprocessing(matrix, settings.transform, settings.scale)
    known = identify(matrix, settings.gene_sets) if settings.method.stepwise else KnownGenes()
    run = Run(matrix, design, preprocessing, settings, Workers(settings.n_jobs), known)
    with single_threaded_blas():
        parts, rotations = check_parts(run)
        tested = [part for part in parts if part.checked]
        across = check_cell_types(run) if len(matrix.strata) > 1 and tested else []
        judged, family, decided = _decide(run, parts, across, rotations)
        table = sample_table(matrix, design, parts, judged, decided)
        diagnostics, on_sheet = _diagnose(run, tested, across, family, decided, table)
    if matrix.reported is not None:
        table = table.iloc[: len(matrix.reported)].set_axis(matrix.reported.rename("sample"))
    diagnostics.findings = findings_table(matrix, table.index, decided)
    if settings.method.stepwise:
        diagnostics.measures["score"] = np.where(judged, decided.measured, np.nan)[: len(table)]
    if _is_small(matrix):
        diagnostics.drivers()
    notes = [
        *matrix.notes,
        *design.notes,
        *preprocessing.notes,
        *known.notes,
        *caveats.on_parts(matrix, settings, len(tested), len(parts)),
        *(caveats.for_example(tested[0].name, tested[0].preparation) if tested else []),
        *caveats.by_place({part.name: part.caveats for part in parts}),
        *_on_undecided(diagnostics.findings, settings.alpha),
        *on_sheet,
        *caveats.on_method(settings, rotations, design),
        *caveats.on_samples(table, matrix.reference),
    ]
    return Result(table, _params(run, tested, family, rotations, len(table)), notes, diagnostics)


def _decide(
    run: Run, parts: list[Part], across: list[Part], rotations: int
) -> tuple[np.ndarray, Family, Verdicts]:
    """Which samples were tested for a verdict, the family that they form, and the verdicts."""
    matrix, settings = run.matrix, run.settings
    tested = np.zeros(len(matrix.samples), dtype=bool)
    tested[np.concatenate([part.tested for part in parts])] = True
    reference = np.zeros_like(tested) if matrix.reference is None else matrix.reference
    judged = tested & ~reference
    findings = [f for part in parts for f in part.findings() if not reference[f.row]]
    findings += [f for part in across for f in part.findings() if judged[f.row]]
    family = Family.of(
        settings.alpha,
        settings.suspect_level,
        n_judged=0 if settings.fixed_family else int(judged.sum()),
        n_reference=int((tested & reference).sum()),
        rotations=rotations if settings.exact else 0,
    )
    return judged, family, decide(findings, len(judged), family)


def _params(run: Run, tested: list[Part], family: Family, rotations: int, n: int) -> dict[str, Any]:
    settings, design, method = run.settings, run.design, run.settings.method
    threshold, suspect_threshold = np.nan, None
    if tested and tested[0].outcome:
        threshold = tested[0].outcome.threshold
    elif tested:
        threshold = float(family.score_at(family.alpha))
        suspect_threshold = float(family.score_at(family.suspect_level))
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
        "threshold": float(threshold),
        "version": __version__,
        "scatter": scatter if method.stepwise else None,
        "check": list(design.checked.columns),
        "n_reference": None if run.matrix.reference is None else int(run.matrix.reference.sum()),
        "suspect_threshold": suspect_threshold,
    }


def _diagnose(
    run: Run,
    tested: list[Part],
    across: list[Part],
    family: Family,
    decided: Verdicts,
    table: pd.DataFrame,
) -> tuple[Diagnostics, list[Note]]:
    """What the plots and explanations need, and the notes on the sample sheet."""
    matrix, design = run.matrix, run.design
    flagged, outlier = table["verdict"].isin(FLAGGED).to_numpy(), table["outlier"].to_numpy()
    outcome = tested[0].outcome if tested else None
    null = outcome.null if outcome else family.score_at(_NULL_QUANTILES) if tested else np.empty(0)
    drivers = partial(_drivers, run, tested, decided, outlier | ~matrix.trusted)
    diagnostics = gather(matrix, tested + across, decided, null, drivers)
    if not tested:
        return diagnostics, []
    if (cohort := tested[0].cohort) is not None:
        rows = cohort.rows
    else:
        scored = np.flatnonzero(
            table["score"].notna() | (matrix.trusted & (matrix.reference is not None))
        )
        rows = scored[thin(flagged[scored], MOST_IN_PCA)]
        try:
            cohort = replace(run, design=design.without_terms()).cohort(rows)
        except Untestable:
            return diagnostics, []
        rows = rows[cohort.rows]
    statistic = run.settings.method.statistic
    diagnostics = draw_cohort(
        diagnostics,
        cohort,
        rows,
        run.matrix,
        design,
        flagged,
        statistic,
        outcome.delta if outcome else None,
    )
    sheet, diagnostics.factors, notes = examine_sheet(
        matrix, design, table, rows, cohort.model.gram, run.settings.seed
    )
    diagnostics.sheet = sheet.iloc[: matrix.n_reported]
    # These two hold no cohort, and a copy of a small matrix, which the user may go on to change.
    later, transform = held(matrix, copy=_is_small(matrix)), cohort.preprocessor.transform
    shown, verdicts = diagnostics.delta_rows, table.iloc[: matrix.n_reported]
    name, workers = run.preprocessing.transform, run.workers
    diagnostics.distributions = lambda: distributions(later(), transform, rows, shown, flagged)
    if len(design.labels) > 1:
        diagnostics.comparisons = lambda: impact(later(), design, name, verdicts, workers)
    return diagnostics, notes


def _is_small(matrix: Matrix) -> bool:
    return len(matrix.samples) * len(matrix.genes) <= _EAGER_ENTRIES


def _drivers(run: Run, parts: list[Part], decided: Verdicts, out: np.ndarray) -> Drivers:
    most = 100 if len(out) <= MOST_TOGETHER else 20
    found = []
    for part in parts:
        cohort = part.cohort or run.cohort(part.rows)
        rows = part.tested
        first = {
            i: _in_turns([finding.genes for finding in decided.findings[row]])
            for i, row in enumerate(rows.tolist())
            if row in decided.findings
        }
        found.append((rows, find_drivers(cohort, out[rows], first, most, run.workers)))
    whole = stack(len(out), most, found)
    return Drivers(*(values[: run.matrix.n_reported] for values in vars(whole).values()))


def _in_turns(genes: list[np.ndarray]) -> np.ndarray:
    """The first gene of each finding, then the second of each, so that none hides another."""
    ranks = np.concatenate([np.arange(len(own)) for own in genes])
    return pd.unique(np.concatenate(genes).astype(np.intp)[np.argsort(ranks, kind="stable")])


def _on_undecided(findings: pd.DataFrame, alpha: float) -> list[Note]:
    """A caution on the suspects that would be outliers, were it known which is at fault."""
    paired = (findings["partner"] != "") & findings["cause"].isin(("label", "distance"))
    sure = findings["pvalue"] <= alpha
    leading = ~findings["sample"].duplicated()
    names = findings["sample"][leading & paired & sure & (findings["verdict"] == "suspect")]
    text = (
        f"Something is wrong among {listing(names)}, but they have too few replicates to tell "
        "which of them is at fault. That is why they are only suspects. Check their records before "
        "you compare the groups."
    )
    return [caution("undecided", text)] * bool(len(names))
