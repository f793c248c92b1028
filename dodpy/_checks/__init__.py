"""The checks. Each takes a cohort and returns findings, and none of them gives a verdict."""

from collections.abc import Callable

from .._prepare.cohort import Cohort
from . import depth, distance, duplicates, genes, labels, length, missing, sex, signatures
from .finding import Checked

Check = Callable[[Cohort], Checked]

CHECKS: dict[str, Check] = {
    "distance": distance.check,
    "sex": sex.check,
    "signatures": signatures.check,
    "length": length.check,
    "labels": labels.check,
    "genes": genes.check,
    "duplicates": duplicates.check,
    "depth": depth.check,
    "missing": missing.check,
}
