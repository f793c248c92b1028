"""One run: a single cohort, or blocks or cell types that share the error rate."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from .. import __version__
from .._core.outcome import Outcome
from .._core.rotation import Rotator
from .._notes import InputError, Note, Untestable, caution
from .._prepare.cohort import Cohort, Preprocessing, choose_preprocessing, prepare
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.stream import by_rows, load_rows
from .._result import Result
from .._result.diagnostics import Drivers
from .._result.verdicts import FLAGGED
from .._spelling import option
from .._utils.parallel import Workers, single_threaded_blas
from .._utils.progress import progress
from . import caveats
from .blocks import random_blocks
from .drivers import find_drivers, stack
from .overview import MOST_IN_PCA, across_parts, diagnostics_of, thin
from .procedures import run_procedure
from .settings import MOST_EXACT, Settings
from .table import join_tables, tabulate

# Up to this many entries, driving genes are found at once and the Result holds no data.
_EAGER_ENTRIES = 1_000_000


@dataclass(frozen=True)
class _Run:
    matrix: Matrix
    design: Design
    preprocessing: Preprocessing
    settings: Settings
    workers: Workers

    def cohort(self, rows: np.ndarray) -> Cohort:
        matrix, design = load_rows(self.matrix.take(rows)), self.design.take(rows)
        noise = self.settings.method.stepwise
        return prepare(matrix, design, self.preprocessing, self.workers, noise=noise)


@dataclass(frozen=True)
class _Part:
    """Samples that were tested together."""

    name: str
    rows: np.ndarray
    table: pd.DataFrame
    caveats: list[Note]
    preparation: list[Note] = field(default_factory=list)
    n_genes: int = 0
    outcome: Outcome | None = None
    cohort: Cohort | None = None
    """Kept only if it is the whole run, since many would fill the memory."""


def analyse(matrix: Matrix, design: Design, settings: Settings) -> Result:
    """Test the samples, and put the Result together."""
    matrix = by_rows(matrix) if settings.block_size else matrix
    preprocessing = choose_preprocessing(matrix, settings.transform, settings.scale)
    run = _Run(matrix, design, preprocessing, settings, Workers(settings.n_jobs))
    with single_threaded_blas():
        parts = _test_parts(run, _split(run))
        tested = [part for part in parts if part.outcome]
        outcomes = [part.outcome for part in tested if part.outcome]
        table = join_tables(matrix, design, [part.table for part in parts])
        flagged = table["verdict"].isin(FLAGGED).to_numpy()
        if (cohort := parts[0].cohort) is not None:
            rows, delta = cohort.rows, outcomes[0].delta
        else:
            scored = np.flatnonzero(table["score"].notna())
            rows = scored[thin(flagged[scored], MOST_IN_PCA)]
            cohort = replace(run, design=design.without_terms()).cohort(rows)
            rows = rows[cohort.rows]
            delta = across_parts(cohort, matrix, design, rows, settings.method.statistic)
        outlier = table["outlier"].to_numpy()
        null = np.concatenate([outcome.null for outcome in outcomes])
        source = partial(_drivers, run, tested, outlier)
        diagnostics = diagnostics_of(matrix, rows, cohort.model.gram, delta, flagged, null, source)
        clusters = (
            [] if design.labels or matrix.strata else caveats.on_clusters(cohort, outlier[rows])
        )
    if len(matrix.samples) * len(matrix.genes) <= _EAGER_ENTRIES:
        diagnostics.drivers()

    strata = len(tested) if matrix.strata else 1
    rotations = settings.rotations(matrix.largest_stratum, strata)
    params = {
        "method": settings.method.name,
        "alpha": settings.alpha,
        "n_rotations": None if settings.method.procedure == "clustering" else rotations,
        "gap": settings.gap,
        "block_size": settings.block_size,
        "rng": settings.seed,
        "transform": preprocessing.transform,
        "scale": preprocessing.scale,
        "groups": design.group_names or ["groups"] * bool(design.labels),
        "covariates": list(design.covariates.columns),
        "n_samples": len(table),
        "n_genes": max(part.n_genes for part in parts),
        "threshold": float(np.median([outcome.threshold for outcome in outcomes])),
        "version": __version__,
    }
    notes = [
        *matrix.notes,
        *design.notes,
        *preprocessing.notes,
        *caveats.on_parts(matrix, settings, len(tested), len(parts)),
        *caveats.for_example(tested[0].name, tested[0].preparation),
        *caveats.by_place({part.name: part.caveats for part in parts}),
        *clusters,
        *caveats.on_method(settings, rotations, design),
        *caveats.on_samples(table),
    ]
    return Result(table, params, notes, diagnostics)


def _split(run: _Run) -> dict[str, np.ndarray]:
    """The samples to test together, by name. A run in one piece has no name."""
    settings = run.settings
    if run.matrix.strata:
        if not settings.method.stepwise or settings.block_size:
            raise InputError(
                f"Testing within cell types needs {option('method')} 'dod' or 'dog', without "
                "blocks: only they can share the error rate among the types."
            )
        return run.matrix.strata
    if settings.block_size:
        blocks = random_blocks(run.design, settings.block_size, settings.seed)
        return {f"block {number}": rows for number, rows in enumerate(blocks, 1)}
    return {"": np.arange(len(run.matrix.samples))}


def _test_parts(run: _Run, split: dict[str, np.ndarray]) -> list[_Part]:
    """Test each part. Only those that can be tested share the error rate, by Bonferroni's rule."""
    whole, families = "" in split, len(split)
    while True:
        seed = np.random.SeedSequence(run.settings.seed)
        seeds = [seed] if whole else seed.spawn(len(split))
        fixed = run.settings.n_rotations if not run.settings.method.stepwise else None
        parts = []
        with progress(fixed if whole else len(split), "Rotations" if whole else "Testing") as bar:
            for (name, rows), seed in zip(split.items(), seeds, strict=True):
                rotator = Rotator(seed, run.workers, bar.update if whole else int)
                parts.append(_test_part(run, name, rows, rotator, families))
                bar.update(not whole)
        tested = sum(part.outcome is not None for part in parts)
        if not tested:
            raise Untestable(parts[0].caveats[0].text)
        if tested == families:
            return parts
        families = tested


def _test_part(run: _Run, name: str, rows: np.ndarray, rotator: Rotator, families: int) -> _Part:
    settings, matrix = run.settings, run.matrix
    rotations = settings.rotations(matrix.largest_stratum, families if matrix.strata else 1)
    try:
        cohort = run.cohort(rows)
        outcome = run_procedure(cohort, settings, rotations, rotator, families)
    except Untestable as error:
        table = pd.DataFrame({"reason": f"too little to compare in {name}"}, index=rows)
        return _Part(name, rows, table, [caution("untestable", str(error))])
    table = tabulate(cohort, outcome, run.design, settings).set_axis(rows)
    found = caveats.on_cohort(cohort, outcome, table, run.design, settings)
    if name:
        outcome = replace(outcome, delta=np.empty((0, 0)))
    return _Part(
        name, rows, table, found, cohort.notes, cohort.n_genes, outcome, None if name else cohort
    )


def _drivers(run: _Run, parts: list[_Part], outlier: np.ndarray) -> Drivers:
    most = 100 if len(outlier) <= MOST_EXACT else 20
    found = []
    for part in parts:
        cohort = part.cohort or run.cohort(part.rows)
        rows = part.rows[cohort.rows]
        found.append((rows, find_drivers(cohort, outlier[rows], most, run.workers)))
    return stack(len(outlier), most, found)
