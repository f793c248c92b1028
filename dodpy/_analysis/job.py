"""What `detect` was asked, and how it tests some of the samples."""

from dataclasses import dataclass

import numpy as np

from .._core.rotation import Rotator
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.pipeline import Plan, Prepared, prepare
from .._prepare.stream import load_rows
from .._utils.parallel import Workers
from .cohort import Tested, run_procedure, tabulate
from .settings import MOST_EXACT, STEPWISE, Settings


@dataclass(frozen=True)
class Part:
    """Samples that are tested together."""

    rows: np.ndarray
    name: str = ""
    """What the user calls them, such as a cell type. Random blocks have no name."""
    matrix: Matrix | None = None
    """Their matrix, where it is more than rows of the whole."""


@dataclass(frozen=True)
class Job:
    """Everything that `detect` was asked."""

    matrix: Matrix
    design: Design
    plan: Plan
    settings: Settings
    workers: Workers

    def prepare(self, part: Part, allowances: bool = True) -> Prepared:
        matrix = part.matrix or load_rows(self.matrix.take(part.rows))
        allowances &= self.settings.procedure == STEPWISE
        design = self.design.take(part.rows)
        return prepare(matrix, design, self.plan, self.workers, allowances=allowances)

    def test(self, part: Part, rotator: Rotator, families: int = 1) -> Tested:
        prepared = self.prepare(part)
        outcome = run_procedure(prepared, self.settings, rotator, families)
        table = tabulate(prepared, outcome, self.design, self.plan, self.settings)
        return Tested(prepared, outcome, table.set_axis(part.rows))

    @property
    def most_drivers(self) -> int:
        return 100 if len(self.matrix.samples) <= MOST_EXACT else 20
