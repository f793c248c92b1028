"""What every check returns."""

from dataclasses import dataclass, field

import numpy as np

from .._notes import Note
from .._result.diagnostics import Contrast, Markers


@dataclass(frozen=True)
class Finding:
    """One thing that a check has seen in one sample. `verdicts.decide` tells whether it counts."""

    row: int
    """The sample's position in the cohort."""
    cause: str
    reason: str
    pvalue: float = np.nan
    """Not yet corrected for the number of samples or of checks. NaN if the check is a rule."""
    verdict: str = "outlier"
    """With a p-value, the worst verdict that the finding can give; without one, the verdict that
    it gives. A finding with the verdict "ok" only describes a sample that another finding flags."""
    effect: float = np.nan
    partner: int = -1
    genes: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """The positions in the matrix of the genes behind it, strongest first."""
    resembles: str = ""
    share: float = np.nan
    signature: str = ""
    explains: tuple[str, ...] = ()
    """The causes that this finding accounts for, and therefore outranks."""


@dataclass(frozen=True)
class Checked:
    """A check's findings, and what it adds to the result. Arrays follow the cohort's samples."""

    findings: list[Finding] = field(default_factory=list)
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    """Further columns of the result's table."""
    measures: dict[str, np.ndarray] = field(default_factory=dict)
    """What the plots show of each sample."""
    notes: list[Note] = field(default_factory=list)
    contrasts: list[Contrast] = field(default_factory=list)
    markers: list[Markers] = field(default_factory=list)
