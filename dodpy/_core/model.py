"""What the checks are given."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class LinearModel:
    """The samples, by their Gram matrix, and what is expected of them."""

    gram: np.ndarray
    design: np.ndarray
    """Z. It spans the intercept and fits no trusted sample exactly."""
    groups: np.ndarray
    """Each sample's group, as a small integer."""
    trusted: np.ndarray
    """Which samples the others may be compared with: those of the reference, or else all."""
    counting: np.ndarray
    """Each sample's variance from counting reads, summed over genes; 0 for other data."""
    extra_noise: np.ndarray
    """The variance beyond its group's that its depth and its number of cells can explain."""
    spread: np.ndarray
    """The standard deviation that those make expected, relative to the others of its group."""

    @classmethod
    def of(cls, gram: np.ndarray, design: np.ndarray, groups: np.ndarray) -> "LinearModel":
        """Samples that are all trusted and equally noisy."""
        n = len(gram)
        return cls(
            gram, design, groups, np.ones(n, dtype=bool), np.zeros(n), np.zeros(n), np.ones(n)
        )
