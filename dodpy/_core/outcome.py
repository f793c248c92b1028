"""What every procedure returns."""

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
    """The score above which a sample is flagged; for the stepwise test, in its first step."""
    null: np.ndarray = field(default_factory=lambda: np.empty(0))
    """The draws that the threshold comes from."""
    twins: list[np.ndarray] = field(default_factory=list)
    """Sets of samples that the design cannot tell apart."""
    capped: bool = False
    """Whether the last removal allowed was still an outlier."""
    uneven: bool = False
    """Whether samples were judged against the cohort's own scatter in noise levels."""
