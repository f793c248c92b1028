"""The methods of `detect`. Whatever depends on the method looks it up here."""

from dataclasses import dataclass
from typing import Literal

Statistic = Literal["dod", "dog"]
Procedure = Literal["stepwise", "clustering", "pooled", "family_wise"]

STATISTICS = {"dod": "distance-of-distances (DOD)", "dog": "distance-of-inner-products (DOG)"}


@dataclass(frozen=True)
class Method:
    name: str
    statistic: Statistic
    procedure: Procedure
    alpha: float
    """The default."""
    algorithm: int | None = None
    """Its number in Lee and Jeon (2025), or None for dodpy's own test."""
    n_rotations: int | None = None
    """The default, where it does not depend on the cohort."""
    gap: float | None = None
    """The default, for the methods that have a gap threshold."""

    @property
    def label(self) -> str:
        return self.name.upper()

    @property
    def stepwise(self) -> bool:
        return self.procedure == "stepwise"


METHODS = {
    method.name: method
    for method in (
        Method("dod", "dod", "stepwise", 0.05),
        Method("dog", "dog", "stepwise", 0.05),
        Method("dod1", "dod", "clustering", 0.3, algorithm=1, gap=0.1),
        Method("dod2", "dod", "pooled", 0.05, algorithm=2, n_rotations=300),
        Method("dod3", "dod", "family_wise", 0.7, algorithm=3, n_rotations=300),
        Method("dog1", "dog", "clustering", 0.3, algorithm=1, gap=0.1),
        Method("dog2", "dog", "pooled", 0.05, algorithm=2, n_rotations=300),
        Method("dog3", "dog", "family_wise", 0.7, algorithm=3, n_rotations=300),
    )
}
