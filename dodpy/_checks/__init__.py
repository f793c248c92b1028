"""The checks. Each takes a cohort and returns findings, and none of them gives a verdict."""

from collections.abc import Callable

from .._prepare.cohort import Cohort
from . import depth, distance, duplicates, genes, labels, missing
from .finding import Checked

Check = Callable[[Cohort], Checked]

CHECKS: dict[str, Check] = {
    "distance": distance.check,
    "labels": labels.check,
    "genes": genes.check,
    "duplicates": duplicates.check,
    "depth": depth.check,
    "missing": missing.check,
}
