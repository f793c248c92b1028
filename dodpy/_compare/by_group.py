"""A user's data, made ready for methods that take nothing but a plain matrix."""

from typing import Any

import numpy as np

from .._analysis.settings import MIN_SAMPLES, MOST_ROTATED, refuse_size
from .._notes import InputError
from .._prepare.dense import dense
from .._prepare.design import as_design
from .._prepare.matrix import as_matrix, transposition_warning
from .._utils.text import listing
from . import bridge
from .competitors import catalogue

# A flag for every sample, and remarks on how they came about.
Verdicts = tuple[np.ndarray, list[str]]


class Cohort:
    """The matrix as `detect` prepares it, cut into its groups."""

    def __init__(self, X: Any, *, groups: Any, layer: str | None, **preparation: Any) -> None:
        matrix = as_matrix(X, layer=layer)
        refuse_size(len(matrix.samples), MOST_ROTATED, "compare")
        frame, notes = dense(X, groups=groups, layer=layer, **preparation)
        design = as_design(matrix, groups)
        self.notes = [note.text for note in [transposition_warning(matrix), *notes] if note]
        self.samples = matrix.samples
        self._values = frame.to_numpy(float)
        self._rows = matrix.samples.get_indexer(frame.index)
        codes = design.groups[self._rows]
        self._groups = {
            label: np.flatnonzero(codes == code) for code, label in enumerate(design.labels or [""])
        }

    def judge(self, method: str, seed: int) -> Verdicts:
        """Run a method, of Python's or R's, on each group that is large enough."""
        groups = {label: rows for label, rows in self._groups.items() if len(rows) >= MIN_SAMPLES}
        if not groups:
            raise InputError(f"It needs a group of at least {MIN_SAMPLES} samples.")
        flags, tested = np.zeros((2, len(self.samples)), dtype=bool)
        remarks = ["run on each group by itself."] if len(self._groups) > 1 else []
        for label, rows in groups.items():
            where = f"In {label}: " if label else ""
            try:
                flags[self._rows[rows]], warnings = _flag(method, self._values[rows], seed)
            except ValueError as error:
                raise InputError(f"{where}{error}") from error
            tested[self._rows[rows]] = True
            remarks += [f"{where}R warned: {warning}" for warning in warnings]
        if not tested.all():
            remarks.append(f"not tested (false in the table): {listing(self.samples[~tested])}.")
        return flags, remarks


def _flag(method: str, X: np.ndarray, seed: int) -> Verdicts:
    if method in bridge.NAMES:
        # R's seeds are 32-bit integers.
        return bridge.flag(method, X, seed=seed % 2**31)
    return catalogue.flag(method, X, seed=seed), []
