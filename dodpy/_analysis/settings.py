"""The options of `detect`, checked and with their defaults filled in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._core.stepwise import ONE_AT_A_TIME
from .._methods import METHODS, Method
from .._notes import InputError
from .._options import SCALES, TRANSFORMS
from .._spelling import constant, option, phrase
from .verdicts import EXACT_SUSPECT_LEVEL, SUSPECT_LEVEL

MIN_SAMPLES = 4
# Beyond these, n x n matrices take gigabytes each, or the rotations hours.
MOST_SCORED, MOST_ROTATED = 10_000, 5_000
# Above this many samples the stepwise test runs in blocks, by default of this size.
MOST_TOGETHER, BLOCK_SIZE = 2_000, 200
MIN_BLOCK_SIZE = 20


@dataclass(frozen=True)
class Settings:
    method: Method
    alpha: float
    n_rotations: int | None
    """As given, or the method's default. `rotations` has the number to use."""
    gap: float | None
    seed: int
    block_size: int | None
    transform: str
    scale: str | None
    n_jobs: int | None
    scatter: float | None
    """None leaves it to real studies and the cohort's own bulk."""
    exact: bool
    """Whether distances are tested by rotation."""
    gene_sets: Any = "auto"
    fixed_family: bool = False
    """Whether p-values are corrected for the size of the reference, however many are judged."""

    @property
    def suspect_level(self) -> float:
        level = EXACT_SUSPECT_LEVEL if self.exact else SUSPECT_LEVEL
        # Under a lenient alpha the suspects still need a band of their own.
        return max(level, self.alpha + (1 - self.alpha) / 100)

    def rotations(self, n: int, strata: int = 1) -> int:
        """The most rotations for `n` samples in each of `strata` that share the error rate."""
        alpha = self.alpha / strata
        if self.n_rotations is None:
            return max(999 if n <= ONE_AT_A_TIME else 199, math.ceil(10 / alpha - 1e-9) - 1)
        needed = math.ceil((1 / alpha - 1) / (n if self.method.procedure == "pooled" else 1) - 1e-9)
        if self.n_rotations < needed:
            raise InputError(
                f"Too few rotations: with {option('n_rotations', self.n_rotations)} no p-value can "
                f"reach {alpha:g}. Use at least {needed:,}, or a larger {option('alpha')}."
            )
        return self.n_rotations


def check_settings(n: int, given: Mapping[str, Any]) -> Settings:
    """The settings for `n` samples, from every option's value."""
    name = given["method"]
    method = METHODS[_choice("method", name.lower() if isinstance(name, str) else name, METHODS)]
    if n < MIN_SAMPLES:
        raise InputError(
            f"Too few samples: found {n}, and at least {MIN_SAMPLES} are needed. Samples are the "
            "rows of the matrix."
        )
    check_jobs(given["n_jobs"])
    scatter, judged_apart = _scatter(method, given), given["reference"] is not None
    if judged_apart and given["block_size"] is not None:
        raise InputError(f"{option('block_size')} does not apply with a {option('reference')}.")
    settings = Settings(
        method=method,
        alpha=_alpha(method, given["alpha"]),
        n_rotations=_rotations(method, given["n_rotations"]),
        gap=_gap(method, given["gap"]),
        seed=as_seed(given["rng"]),
        block_size=None if judged_apart else _block_size(method, n, given["block_size"]),
        transform=_choice("transform", given["transform"], TRANSFORMS),
        scale=None if given["scale"] is None else _choice("scale", given["scale"], SCALES),
        n_jobs=given["n_jobs"],
        scatter=scatter,
        exact=scatter == 0 and not judged_apart,
        gene_sets=given["gene_sets"],
    )
    settings.rotations(n)
    return settings


def refuse_size(n: int, most: int, what: str) -> None:
    """Raise if n x n matrices are out of reach."""
    if n > most:
        detect = phrase("detect with ", shell="", r="dod_detect with ")
        transpose = phrase("transpose the matrix", shell=f"change {option('samples_in')}")
        raise InputError(
            f"{n:,} samples are too many for {what}, which works on n x n matrices (the limit is "
            f"{most:,}). Use {detect}{option('method', 'dod')}, which tests large cohorts in "
            f"blocks. If the rows are genes, {transpose}; if they are cells, use "
            f"{phrase('tl.dod with ', shell='', r='')}{option('sample_key')}."
        )


def check_jobs(n_jobs: int | None) -> None:
    if n_jobs is not None and (not _is(n_jobs, Integral) or n_jobs == 0):
        raise _refusal("n_jobs", n_jobs, "give a number of threads, or leave it out for all cores")


def as_seed(rng: Any) -> int:
    """A seed that can be stored, and that repeats the run when it is passed as `rng`."""
    if _is(rng, Integral) and rng >= 0:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31 - 1))
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**31 - 1))
    others = phrase(", a Generator or None", shell="", r="")
    raise _refusal("rng", rng, f"give a whole number of 0 or more{others}")


def _choice(name: str, value: Any, choices: Any) -> str:
    if not isinstance(value, str) or value not in choices:
        raise _refusal(name, value, f"choose one of {', '.join(choices)}")
    return value


def _alpha(method: Method, given: Any) -> float:
    alpha = method.alpha if given is None else given
    top = 0.5 if method.procedure == "clustering" else 1
    if not _is(alpha, Real) or not 0 < alpha < top:
        raise _refusal("alpha", alpha, f"for {method.name} it must be above 0 and below {top}")
    return float(alpha)


def _scatter(method: Method, given: Mapping[str, Any]) -> float | None:
    scatter = (
        None
        if isinstance(given["scatter"], str) and given["scatter"] == "auto"
        else given["scatter"]
    )
    if scatter is not None and (not _is(scatter, Real) or not 0 <= scatter < math.inf):
        raise _refusal("scatter", scatter, "give 'auto' or a number of 0 or more, such as 0.15")
    if not method.stepwise:
        for name, value in (
            ("scatter", scatter),
            ("check", given["check"]),
            (
                "gene_sets",
                None if str(given["gene_sets"]) in ("auto", "none") else given["gene_sets"],
            ),
            ("reference", given["reference"]),
        ):
            if value is not None:
                raise _unused(name, method, "the paper's algorithms are kept as they are")
    elif method.statistic == "dog":
        if scatter or given["reference"] is not None:
            raise _unused(
                "scatter" if scatter else "reference", method, "it has the exact test alone"
            )
        return 0.0
    return None if scatter is None else float(scatter)


def _gap(method: Method, given: Any) -> float | None:
    if given is None:
        return method.gap
    if method.gap is None:
        raise _unused("gap", method, "only dod1 and dog1 have a gap threshold")
    if not _is(given, Real) or not 0 <= given < math.inf:
        raise _refusal("gap", given, "it must be a number of 0 or more (the paper's: 0.1)")
    return float(given)


def _rotations(method: Method, given: Any) -> int | None:
    if given is None:
        return method.n_rotations
    if method.procedure == "clustering":
        raise _unused("n_rotations", method, "it makes no rotations")
    if not _is(given, Integral) or given < 1:
        raise _refusal("n_rotations", given, "it must be a whole number of 1 or more")
    return int(given)


def _block_size(method: Method, n: int, given: Any) -> int | None:
    if not method.stepwise:
        if given is not None:
            raise _unused("block_size", method, "only dod and dog run in blocks")
        refuse_size(
            n, MOST_SCORED if method.procedure == "clustering" else MOST_ROTATED, method.name
        )
        return None
    if given is None:
        return BLOCK_SIZE if n > MOST_TOGETHER else None
    if not _is(given, Integral) or given < MIN_BLOCK_SIZE:
        raise _refusal("block_size", given, f"it must be at least {MIN_BLOCK_SIZE}")
    refuse_size(min(n, given), MOST_ROTATED, "one block")
    return int(given) if given < n else None


def _refusal(name: str, value: Any, remedy: str) -> InputError:
    return InputError(f"{option(name)} is {constant(value)}; {remedy}.")


def _unused(name: str, method: Method, why: str) -> InputError:
    return InputError(f"{option(name)} does not apply to {method.name}: {why}. Leave it out.")


def _is(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
