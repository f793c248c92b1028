"""Testing a run's samples together, or in blocks or cell types that share the error rate."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._core.rotation import Rotator
from .._notes import InputError, Note, Untestable, caution
from .._prepare.cohort import Cohort, Preprocessing, TooFewLeft, prepare
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.stream import load_rows
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.progress import progress
from . import caveats
from .blocks import random_blocks
from .checks import Checks
from .overview import Details, details_of
from .procedures import Family, Verdicts, by_checks, by_paper, paper_verdicts
from .settings import Settings
from .table import screened, tabulate

# New samples that meet their reference at a time. It changes no result.
_NEW_AT_ONCE = 500


@dataclass(frozen=True)
class Run:
    matrix: Matrix
    design: Design
    preprocessing: Preprocessing
    settings: Settings
    workers: Workers

    def cohort(self, rows: np.ndarray, *, checked: bool = False) -> Cohort:
        matrix, design = load_rows(self.matrix.take(rows)), self.design.take(rows)
        noise = self.settings.method.stepwise
        return prepare(matrix, design, self.preprocessing, self.workers, noise=noise, panel=checked)


@dataclass(frozen=True)
class Part:
    """Samples that were tested together."""

    name: str
    rows: np.ndarray
    table: pd.DataFrame
    caveats: list[Note]
    preparation: list[Note] = field(default_factory=list)
    n_genes: int = 0
    verdicts: Verdicts | None = None
    details: Details | None = None
    cohort: Cohort | None = None
    """Kept only if it is the whole run, since many would fill the memory."""


def test_parts(run: Run) -> tuple[list[Part], Family]:
    """Test each part. Cell types and samples that cannot be tested take none of the error rate."""
    split, matrix, settings = _split(run), run.matrix, run.settings
    samples, n_parts = len(matrix.samples), len(split)
    while True:
        rotations = settings.rotations(matrix.largest_stratum, n_parts if matrix.strata else 1)
        family = Family(_family_size(matrix.trusted, samples), n_parts, rotations)
        if "" in split:
            with progress(None if settings.method.stepwise else rotations, "Rotations") as bar:
                rotator = Rotator(np.random.SeedSequence(settings.seed), run.workers, bar.update)
                parts = [_test(run, "", split[""], family, rotator)]
        else:
            parts = _test_each(run, split, family)
        tested = [part for part in parts if part.verdicts]
        if not tested and not any(part.table["outlier"].any() for part in parts):
            raise Untestable(parts[0].caveats[0].text)
        scored = sum(part.table["score"].count() for part in tested)
        if not matrix.strata or not tested or (scored, len(tested)) == (samples, n_parts):
            return parts, family
        samples, n_parts = scored, len(tested)


def _family_size(trusted: np.ndarray, tested: int) -> int:
    # Counting at least the reference's size keeps a verdict from depending on its few companions.
    return tested if trusted.all() else int(max(trusted.sum(), (~trusted).sum()))


def _split(run: Run) -> dict[str, np.ndarray]:
    """The samples to test together, by name. A run in one piece has no name."""
    matrix, settings = run.matrix, run.settings
    if matrix.strata:
        if not settings.method.stepwise or settings.block_size:
            raise InputError(
                f"Testing within cell types needs {option('method')} 'dod' or 'dog', without "
                "blocks: only they can share the error rate among the types."
            )
        return matrix.strata
    new, blocks = np.flatnonzero(~matrix.trusted), [np.arange(len(matrix.samples))]
    if len(new):
        pieces = np.array_split(new, -(-len(new) // _NEW_AT_ONCE))
        blocks = [np.union1d(np.flatnonzero(matrix.trusted), piece) for piece in pieces]
    elif settings.block_size:
        blocks = random_blocks(run.design, settings.block_size, settings.seed)
    if len(blocks) == 1 and not settings.block_size:
        return {"": blocks[0]}
    return {f"block {number}": rows for number, rows in enumerate(blocks, 1)}


def _test_each(run: Run, split: dict[str, np.ndarray], family: Family) -> list[Part]:
    seed = np.random.SeedSequence(run.settings.seed)
    # Rotations spread over the workers by themselves. Without them, whole parts do that better.
    outer, inner = (Workers(1), run.workers) if run.settings.exact else (run.workers, Workers(1))

    def test(task: tuple[str, np.random.SeedSequence]) -> Part:
        name, own = task
        return _test(replace(run, workers=inner), name, split[name], family, Rotator(own, inner))

    parts = []
    with progress(len(split), "Testing") as bar:
        for part in outer.map(test, zip(split, seed.spawn(len(split)), strict=True)):
            parts.append(part)
            bar.update()
    return parts


def _test(run: Run, name: str, rows: np.ndarray, family: Family, rotator: Rotator) -> Part:
    try:
        cohort = run.cohort(rows, checked=True)
        if not name:
            family = replace(family, samples=_family_size(cohort.model.trusted, len(cohort.rows)))
        checks = Checks.of(cohort)
        if run.settings.method.stepwise:
            verdicts = by_checks(checks, run.settings, family, rotator)
        else:
            found = by_paper(checks.cohort, run.settings, family.rotations, rotator)
            verdicts = paper_verdicts(found, checks)
    except Untestable as error:
        table = pd.DataFrame({"outlier": False, "verdict": "untested", "reason": ""}, index=rows)
        if isinstance(error, TooFewLeft):
            table = screened(error.screening).set_axis(rows)
        left = f"too little to compare in {name}" if name else "too few samples are left to compare"
        table["reason"] = table["reason"].replace("", left)
        return Part(name, rows, table, [caution("untestable", str(error))])
    table = tabulate(checks, verdicts, bool(run.design.labels)).set_axis(rows)
    return Part(
        name,
        rows,
        table,
        caveats.on_cohort(checks, verdicts, run.design, run.settings),
        cohort.notes,
        cohort.n_genes,
        verdicts,
        details_of(checks, table, rows[cohort.rows], run.settings.method.stepwise),
        None if name else checks.cohort,
    )
