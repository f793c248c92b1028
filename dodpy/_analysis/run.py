"""A whole analysis: one cohort, or several parts that share the error rate."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from .._core.residuals import column_basis, residual_gram
from .._core.rotation import Rotator
from .._core.statistic import score_gram
from .._notes import Untestable
from .._prepare.design import Design
from .._prepare.pipeline import Prepared
from .._prepare.stream import by_rows
from .._result import Result
from .._result.diagnostics import Evidence, picture, thin
from .._utils.parallel import single_threaded_blas
from .._utils.progress import progress
from . import remarks
from .assemble import join_tables, make_result
from .drivers import Drivers, find_drivers
from .job import Job, Part
from .settings import STEPWISE

_MOST_IN_PCA = 1000


@dataclass(frozen=True)
class _Finding:
    """What is kept of one part."""

    table: pd.DataFrame
    preparation: list[str]
    remarks: list[str]
    threshold: float = np.nan
    null: np.ndarray | None = None
    n_genes: int = 0


def analyse_whole(job: Job, notes: list[str]) -> Result:
    """Test all samples together."""
    settings, n = job.settings, len(job.matrix.samples)
    total = None if settings.procedure == STEPWISE else settings.n_rotations
    with single_threaded_blas(), progress(total, "Rotations") as bar:
        rotator = Rotator(np.random.SeedSequence(settings.seed), job.workers, bar.update)
        tested = job.test(Part(np.arange(n)), rotator)
        prepared, outcome = tested.prepared, tested.outcome
        table = join_tables(job, [tested.table])
        evidence = picture(
            n, prepared.rows, prepared.cohort.gram, outcome.delta, _flagged(table), outcome.null
        )
        notes = [*notes, *prepared.notes, *remarks.on_cohort(tested, job.design.labels, settings)]
        notes += _on_clusters(job, prepared, outcome.outlier)
    finder = partial(find_drivers, prepared, outcome.outlier, job.most_drivers, job.workers)
    evidence.source = lambda: _stack(n, job.most_drivers, [(prepared.rows, finder())])
    return make_result(job, table, evidence, outcome.threshold, prepared.n_genes, notes)


def analyse_parts(job: Job, parts: list[Part], notes: list[str]) -> Result:
    """Test each part on its own, with the error rate shared by Bonferroni's rule."""
    job = replace(job, matrix=by_rows(job.matrix))
    seeds = np.random.SeedSequence(job.settings.seed).spawn(len(parts))
    findings = []
    with single_threaded_blas(), progress(len(parts), "Testing") as bar:
        for part, seed in zip(parts, seeds, strict=True):
            findings.append(_test_part(job, part, Rotator(seed, job.workers), len(parts)))
            bar.update()
        done = [(part, f) for part, f in zip(parts, findings, strict=True) if f.null is not None]
        if not done:
            raise Untestable(findings[0].remarks[0])
        table = join_tables(job, [finding.table for finding in findings])
        evidence, on_clusters = _overview(job, table, done)

    part, first = done[0]
    example = f"In {part.name}, for example" if part.name else "In the first block, for example"
    notes = [*notes, *([f"{example}: {' '.join(first.preparation)}"] if first.preparation else [])]
    where: dict[str, list[str]] = {}
    for number, (part, finding) in enumerate(zip(parts, findings, strict=True), 1):
        for remark in finding.remarks:
            where.setdefault(remark, []).append(part.name or f"block {number}")
    notes += remarks.by_place(where, len(parts)) + on_clusters
    evidence.source = partial(
        _drivers_of_parts, job, [part for part, _ in done], table["outlier"].to_numpy()
    )
    threshold = float(np.median([finding.threshold for _, finding in done]))
    return make_result(job, table, evidence, threshold, max(f.n_genes for f in findings), notes)


def _test_part(job: Job, part: Part, rotator: Rotator, families: int) -> _Finding:
    try:
        tested = job.test(part, rotator, families)
    except Untestable as error:
        reason = f"too little to compare in {part.name or 'its block'}"
        return _Finding(pd.DataFrame({"reason": reason}, index=part.rows), [], [str(error)])
    prepared, outcome = tested.prepared, tested.outcome
    found = remarks.on_cohort(tested, job.design.labels, job.settings)
    return _Finding(
        tested.table, prepared.notes, found, outcome.threshold, outcome.null, prepared.n_genes
    )


def _overview(
    job: Job, table: pd.DataFrame, done: list[tuple[Part, _Finding]]
) -> tuple[Evidence, list[str]]:
    """A picture across parts, from a subset of the samples that includes flagged ones."""
    scored, flagged = np.flatnonzero(table["score"].notna()), _flagged(table)
    rows = scored[thin(flagged[scored], _MOST_IN_PCA)]
    plain = Design(np.zeros(len(table), dtype=np.intp), job.design.covariates.iloc[:, :0])
    prepared = replace(job, design=plain).prepare(Part(rows), allowances=False)
    rows = rows[prepared.rows]
    strata = np.zeros(len(table), dtype=np.intp)
    for number, (part, _) in enumerate(done):
        strata[part.rows] = number if part.name else 0
    cells = np.unique(
        strata[rows] * (len(table) + 1) + job.design.groups[rows], return_inverse=True
    )[1]
    gram = prepared.cohort.gram
    _, delta = score_gram(
        residual_gram(gram, column_basis(np.eye(cells.max() + 1)[cells])), job.settings.statistic
    )
    null = np.concatenate([finding.null for _, finding in done if finding.null is not None])
    on_clusters = (
        [] if strata.any() else _on_clusters(job, prepared, table["outlier"].to_numpy()[rows])
    )
    return picture(len(table), rows, gram, delta, flagged, null), on_clusters


def _on_clusters(job: Job, prepared: Prepared, out: np.ndarray) -> list[str]:
    if job.design.labels:
        return []
    return remarks.on_clusters(
        prepared.cohort.gram[np.ix_(~out, ~out)], prepared.cohort.design[~out]
    )


def _drivers_of_parts(job: Job, parts: list[Part], outlier: np.ndarray) -> Drivers:
    found = []
    for part in parts:
        prepared = job.prepare(part)
        rows = part.rows[prepared.rows]
        found.append((rows, find_drivers(prepared, outlier[rows], job.most_drivers, job.workers)))
    return _stack(len(outlier), job.most_drivers, found)


def _stack(n: int, most: int, found: list[tuple[np.ndarray, Drivers]]) -> Drivers:
    whole = Drivers(np.full((n, most), -1), np.zeros((n, most)), np.zeros((n, most)))
    for rows, drivers in found:
        for name, values in vars(drivers).items():
            getattr(whole, name)[rows, : values.shape[1]] = values
    return whole


def _flagged(table: pd.DataFrame) -> np.ndarray:
    return table["verdict"].isin(["outlier", "suspect"]).to_numpy()
