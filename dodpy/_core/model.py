"""What the stepwise test is given."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class LinearModel:
    """The samples, by their Gram matrix, and what is expected of them."""

    gram: np.ndarray
    design: np.ndarray
    """Z. It spans the intercept and fits no sample exactly."""
    groups: np.ndarray
    """Each sample's group, as a small integer."""
    spread: np.ndarray
    """The standard deviation expected of each sample, relative to the others of its group."""
    slack: np.ndarray
    """By how much each sample's log variance may differ from that with nothing amiss."""
