"""A user's data, prepared for the methods that take only a plain matrix and know no groups."""

from typing import Any

import numpy as np

from .._analysis.settings import MIN_SAMPLES, MOST_ROTATED, refuse_size
from .._notes import InputError, Note, caution, info
from .._prepare.dense import dense
from .._prepare.design import as_design
from .._prepare.matrix import Matrix, transposition_warning
from .._utils.text import listing
from . import bridge
from .competitors import catalogue

# A flag for every sample, and notes on how they came about, to follow the method's name.
Flags = tuple[np.ndarray, list[Note]]


class GroupedMatrix:
    """The matrix as `detect` prepares it, cut into its groups."""

    def __init__(self, matrix: Matrix, *, groups: Any, **preparation: Any) -> None:
        refuse_size(len(matrix.samples), MOST_ROTATED, "compare")
        frame, notes = dense(matrix, groups=groups, **preparation)
        design = as_design(matrix, groups)
        self.notes = [note for note in [transposition_warning(matrix), *notes] if note]
        self.samples = matrix.samples
        self._values = frame.to_numpy(float)
        self._rows = matrix.samples.get_indexer(frame.index)
        codes = design.groups[self._rows]
        self._groups = {
            label: np.flatnonzero(codes == code) for code, label in enumerate(design.labels or [""])
        }

    def flag(self, method: str, seed: int) -> Flags:
        """Run a competing method, in Python or in R, on each group that is large enough."""
        groups = {label: rows for label, rows in self._groups.items() if len(rows) >= MIN_SAMPLES}
        if not groups:
            raise InputError(f"It needs a group of at least {MIN_SAMPLES} samples.")
        flags, tested = np.zeros((2, len(self.samples)), dtype=bool)
        notes = [info("by_group", "run on each group by itself.")] * (len(self._groups) > 1)
        for label, rows in groups.items():
            where = f"In {label}: " if label else ""
            try:
                flags[self._rows[rows]], warnings = _flag(method, self._values[rows], seed)
            except InputError as error:
                raise InputError(f"{where}{error}") from error
            tested[self._rows[rows]] = True
            notes += [caution("r_warning", f"{where}R warned: {text}") for text in warnings]
        if not tested.all():
            names = listing(self.samples[~tested])
            notes.append(caution("untested", f"not tested (false in the table): {names}."))
        return flags, notes


def _flag(method: str, X: np.ndarray, seed: int) -> tuple[np.ndarray, list[str]]:
    if method in bridge.NAMES:
        # R's seeds are 32-bit integers.
        return bridge.flag(method, X, seed=seed % 2**31)
    return catalogue.flag(method, X, seed=seed), []
