"""Keeping the matrix for the passes that run only when their answer is first wanted."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._notes import InputError
from .._prepare.matrix import Matrix
from .._prepare.stream import by_columns, densify, load_rows


def held(matrix: Matrix, *, copy: bool) -> Callable[[], Matrix]:
    """Return a function that gives the matrix as it is now, or raises if it has changed since."""
    if copy:
        matrix = by_columns(load_rows(matrix))
        matrix = replace(matrix, values=densify(matrix.values).copy(order="K"))
    fingerprint = _fingerprint(matrix.values)

    def unchanged() -> Matrix:
        if _fingerprint(matrix.values) != fingerprint:
            raise InputError(
                "The matrix has changed since detect read it. Run detect again, on a copy if you "
                "go on to change the data in place."
            )
        return matrix

    return unchanged


def _fingerprint(values: Any) -> bytes:
    """A few thousand values in memory, which show a normalisation or a log taken in place."""
    values = getattr(values, "data", None) if sparse.issparse(values) else values
    if not isinstance(values, np.ndarray):
        return b""
    return values.flat[:: values.size // 2003 + 1].tobytes()
