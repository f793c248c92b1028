"""The score at which a sample becomes an outlier."""

import numpy as np

from .verdicts import Family


def line_at(level: float, family: int) -> np.ndarray:
    """The score at which a sample among `family` has a p-value of `level`."""
    return Family(level, level, family, {}).score_at(level)
