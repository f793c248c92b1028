"""The arguments of `detect`, checked and with their defaults filled in."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._core.stepwise import SMALL
from .._notes import InputError

METHODS = ("dod", "dog", "dod1", "dod2", "dod3", "dog1", "dog2", "dog3")
STEPWISE, CLUSTERING, POOLED, FAMILY_WISE = "", "1", "2", "3"
_ALPHAS = {STEPWISE: 0.05, CLUSTERING: 0.3, POOLED: 0.05, FAMILY_WISE: 0.7}

MIN_SAMPLES = 4
# Beyond these, n x n matrices take gigabytes each, or the rotations hours.
MOST_SCORED, MOST_ROTATED = 10_000, 5_000
# Above this many samples the stepwise test runs in blocks, by default of this size.
MOST_EXACT, BLOCK_SIZE = 2_000, 200
MIN_BLOCK_SIZE = 20


@dataclass(frozen=True)
class Settings:
    statistic: str
    procedure: str
    alpha: float
    n_rotations: int | None
    gap: float | None
    seed: int
    block_size: int | None

    @property
    def method(self) -> str:
        return self.statistic + self.procedure


def settle(
    n: int,
    *,
    method: str,
    alpha: float | None,
    n_rotations: int | None,
    gap: float | None,
    rng: Any,
    block_size: int | None,
    families: int = 1,
) -> Settings:
    """Check the settings for `n` samples, which fall into `families` that share the error rate."""
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise InputError(f"method is {method!r}; choose one of {', '.join(METHODS)}.")
    method = method.lower()
    statistic, procedure = method[:3], method[3:]
    if n < MIN_SAMPLES:
        raise InputError(
            f"Too few samples: found {n}, and at least {MIN_SAMPLES} are needed. Samples are the "
            "rows of the matrix."
        )
    alpha = _ALPHAS[procedure] if alpha is None else alpha
    top = 0.5 if procedure == CLUSTERING else 1
    if not _is(alpha, Real) or not 0 < alpha < top:
        raise InputError(f"alpha is {alpha!r}; for {method} it must be above 0 and below {top}.")

    if procedure == CLUSTERING:
        _unused("n_rotations", n_rotations, method, "it makes no rotations")
        gap = 0.1 if gap is None else gap
        if not _is(gap, Real) or not 0 <= gap < math.inf:
            raise InputError(
                f"gap is {gap!r}; it must be a number of 0 or more (the paper's: 0.1)."
            )
    else:
        _unused("gap", gap, method, "only dod1 and dog1 have a gap threshold")
        n_rotations = _rotations(n, procedure, alpha / families, n_rotations)

    if procedure == STEPWISE:
        block_size = _block_size(n, block_size)
    else:
        _unused("block_size", block_size, method, "only dod and dog run in blocks")
        refuse_size(n, MOST_SCORED if procedure == CLUSTERING else MOST_ROTATED, method)
    gap = None if gap is None else float(gap)
    return Settings(statistic, procedure, float(alpha), n_rotations, gap, as_seed(rng), block_size)


def refuse_size(n: int, most: int, what: str) -> None:
    """Raise if n x n matrices are out of reach."""
    if n > most:
        raise InputError(
            f"{n:,} samples are too many for {what}, which works on n x n matrices (the limit is "
            f"{most:,}). Use detect with method='dod', which tests large cohorts in blocks. If the "
            "rows are genes, transpose the matrix; if they are cells, use tl.dod with sample_key."
        )


def check_jobs(n_jobs: int | None) -> None:
    if n_jobs is not None and (not _is(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}; give a number of threads, or None for all cores.")


def as_seed(rng: Any) -> int:
    """A seed that can be stored, and that repeats the run when it is passed as `rng`."""
    if _is(rng, Integral) and rng >= 0:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31 - 1))
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**31 - 1))
    raise InputError(f"rng is {rng!r}; give a whole number of 0 or more, a Generator or None.")


def _rotations(n: int, procedure: str, alpha: float, given: int | None) -> int:
    if given is None and procedure == STEPWISE:
        return max(999 if n <= SMALL else 199, math.ceil(10 / alpha - 1e-9) - 1)
    given = 300 if given is None else given
    if not _is(given, Integral) or given < 1:
        raise InputError(f"n_rotations is {given!r}; it must be a whole number of 1 or more.")
    needed = math.ceil((1 / alpha - 1) / (n if procedure == POOLED else 1) - 1e-9)
    if given < needed:
        raise InputError(
            f"Too few rotations: with n_rotations={given} no p-value can reach alpha={alpha:g}. "
            f"Use at least {needed:,}, or a larger alpha."
        )
    return int(given)


def _block_size(n: int, given: int | None) -> int | None:
    if given is None:
        return BLOCK_SIZE if n > MOST_EXACT else None
    if not _is(given, Integral) or given < MIN_BLOCK_SIZE:
        raise InputError(f"block_size is {given!r}; it must be at least {MIN_BLOCK_SIZE}.")
    refuse_size(min(n, given), MOST_ROTATED, "one block")
    return int(given) if given < n else None


def _unused(name: str, value: Any, method: str, why: str) -> None:
    if value is not None:
        raise InputError(f"{name} does not apply to {method}: {why}. Leave it out.")


def _is(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
