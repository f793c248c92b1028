"""Running the checks on all samples together, or on blocks or cell types one by one."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._checks import labels
from .._checks.finding import Checked, Finding
from .._core.null import sidak
from .._core.outcome import Outcome
from .._core.rotation import Rotator
from .._core.stepwise import Rules
from .._notes import InputError, Note, Untestable, caution
from .._prepare.cohort import Cohort, Preprocessing, TooFewLeft, prepare
from .._prepare.design import Design
from .._prepare.genes import KnownGenes
from .._prepare.matrix import Matrix
from .._prepare.panel import Panel
from .._prepare.screen import Screening
from .._prepare.stream import load_rows
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.progress import progress
from . import caveats
from .blocks import random_blocks, size_for_levels
from .procedures import run_checks
from .settings import BLOCK_SIZE, MOST_TOGETHER, Settings

# New samples that meet their reference at a time. It changes no result.
_NEW_AT_ONCE = 500


@dataclass(frozen=True)
class Run:
    matrix: Matrix
    design: Design
    preprocessing: Preprocessing
    settings: Settings
    workers: Workers
    known_genes: KnownGenes

    def cohort(self, rows: np.ndarray, *, checked: bool = False) -> Cohort:
        matrix, design = load_rows(self.matrix.take(rows)), self.design.take(rows)
        noise = self.settings.method.stepwise
        cohort = prepare(
            matrix, design, self.preprocessing, self.workers, noise=noise, panel=checked
        )
        return replace(cohort, known_genes=self.known_genes, scatter=self.settings.scatter)


@dataclass(frozen=True)
class Part:
    """Samples that were checked together, and what the checks returned."""

    name: str
    rows: np.ndarray
    """Their positions in the matrix."""
    screening: Screening
    caveats: list[Note]
    tested: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """The positions in the matrix of the cohort's samples, which the checks count from 0."""
    checked: list[Checked] = field(default_factory=list)
    preparation: list[Note] = field(default_factory=list)
    n_genes: int = 0
    outcome: Outcome | None = None
    cohort: Cohort | None = None
    """Kept only if it is the whole run, since many would fill the memory."""

    def findings(self) -> list[Finding]:
        """The findings, with positions in the matrix. A sample that failed outright has one too."""
        rows, screening = [*self.tested.tolist(), -1], self.screening
        failed = [
            Finding(int(self.rows[i]), screening.causes[i], screening.reasons[i])
            for i in np.flatnonzero(screening.causes != "")
        ]
        found = [finding for checked in self.checked for finding in checked.findings]
        return failed + [replace(f, row=rows[f.row], partner=rows[f.partner]) for f in found]


def check_parts(run: Run) -> tuple[list[Part], int]:
    """Check each part. Also returns the most rotations that a test could make."""
    split, matrix, settings = _split(run), run.matrix, run.settings
    rotations = settings.rotations(matrix.largest_stratum, len(split) if matrix.strata else 1)
    blocked = settings.block_size is not None
    rules = Rules(
        settings.method.statistic,
        settings.alpha,
        rotations,
        len(split),
        blocked,
        settings.suspect_level,
    )
    seed = np.random.SeedSequence(settings.seed)
    if "" in split:
        with progress(None if settings.method.stepwise else rotations, "Rotations") as bar:
            parts = [_check(run, "", split[""], rules, Rotator(seed, run.workers, bar.update))]
    else:
        # Rotations spread over the workers by themselves. Without them, whole parts do that better.
        outer, inner = (Workers(1), run.workers) if settings.exact else (run.workers, Workers(1))

        def check(task: tuple[str, np.random.SeedSequence]) -> Part:
            name, own = task
            return _check(
                replace(run, workers=inner), name, split[name], rules, Rotator(own, inner)
            )

        parts = []
        with progress(len(split), "Testing") as bar:
            for part in outer.map(check, zip(split, seed.spawn(len(split)), strict=True)):
                parts.append(part)
                bar.update()
    if not any(part.checked or (part.screening.causes != "").any() for part in parts):
        raise Untestable(parts[0].caveats[0].text)
    if blocked:
        split_up = caveats.on_split(run.design, list(split.values()))
        parts = [replace(part, caveats=part.caveats + split_up) for part in parts]
    return parts, rotations


def check_cell_types(run: Run) -> list[Part]:
    """The label check across cell types, which the checks within each type cannot make."""
    n, nothing = len(run.matrix.samples), run.design.without_terms()
    types = np.empty(n, dtype=np.intp)
    for code, rows in enumerate(run.matrix.strata.values()):
        types[rows] = code
    named = pd.DataFrame({"cell type": types})
    design = replace(nothing, groups=types, crossed=named, labels=list(run.matrix.strata))
    # This label shares the label check's part of alpha with those of the design.
    n_labels, parts = len(run.design.factors()) + 1, []
    for rows in [np.arange(n)] if n <= MOST_TOGETHER else random_blocks(design, BLOCK_SIZE, 0):
        try:
            cohort = replace(run, design=design).cohort(rows, checked=True)
            checked = labels.check(cohort)
        except Untestable:
            continue
        # Within its type, such a sample also shows the other type's genes as far too high.
        findings = [
            replace(f, pvalue=float(sidak(f.pvalue, n_labels)), explains=(*f.explains, "genes"))
            if f.explains
            else replace(f, pvalue=float(sidak(f.pvalue, n_labels)))
            for f in checked.findings
        ]
        found = [replace(checked, findings=findings)]
        parts.append(Part("", rows[:0], Screening.of(np.empty(0)), [], rows[cohort.rows], found))
    return parts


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
        size = settings.block_size
        if size == BLOCK_SIZE and len(matrix.samples) > MOST_TOGETHER and not settings.exact:
            size = size_for_levels(run.design, size, MOST_TOGETHER // 2)
        blocks = random_blocks(run.design, size, settings.seed)
    if len(blocks) == 1 and not settings.block_size:
        return {"": blocks[0]}
    return {f"block {number}": rows for number, rows in enumerate(blocks, 1)}


def _check(run: Run, name: str, rows: np.ndarray, rules: Rules, rotator: Rotator) -> Part:
    try:
        cohort = run.cohort(rows, checked=True)
        checked, outcome = run_checks(cohort, run.settings, rules, rotator)
    except Untestable as error:
        nothing = Screening.of(np.full(len(rows), "", dtype=object))
        screening = error.screening if isinstance(error, TooFewLeft) else nothing
        left = f"too little to compare in {name}" if name else "too few samples are left to compare"
        screening.reasons[screening.reasons == ""] = left
        return Part(name, rows, screening, [caution("untestable", str(error))])
    notes = caveats.on_cohort(cohort, run.settings) + [n for c in checked for n in c.notes]
    return Part(
        name,
        rows,
        cohort.screening,
        notes,
        rows[cohort.rows],
        checked,
        cohort.notes,
        cohort.n_genes,
        outcome,
        None if name else replace(cohort, panel=Panel.empty(), weight_panel=Panel.empty()),
    )
