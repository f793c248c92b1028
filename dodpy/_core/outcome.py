"""What the procedures of the paper return."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Outcome:
    """A procedure's answer for the samples that it was given."""

    scores: np.ndarray
    pvalues: np.ndarray
    outlier: np.ndarray
    delta: np.ndarray
    """Δ, the matrix that the scores come from."""
    threshold: float = np.nan
    """The score above which a sample is flagged."""
    null: np.ndarray = field(default_factory=lambda: np.empty(0))
    """The draws that the threshold comes from."""
