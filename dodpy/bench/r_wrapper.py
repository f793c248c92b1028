"""How much time the R package dodr adds to `detect`."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError
from .._r import operations

_TARGET = 0.3
_REMEDY = "Install R and reticulate, then run in a clone of dodpy: R CMD INSTALL rwrapper"
_SCRIPT = """
sizes <- as.integer(commandArgs(TRUE))
set.seed(0)
names <- list(paste0("s", seq_len(sizes[1])), paste0("g", seq_len(sizes[2])))
x <- matrix(rnorm(sizes[1] * sizes[2]), sizes[1], dimnames = names)
invisible(dodr::dod_detect(x[1:10, 1:100]))
last <- reticulate::import("dodpy.bench.r_wrapper")$time_python_side()
for (round in seq_len(sizes[3])) {
  whole <- system.time(dodr::dod_detect(x, seed = 0))[["elapsed"]]
  cat(whole, last(), "\\n")
}
"""


def run(quick: bool = False) -> pd.DataFrame:
    """Time `dod_detect` at 200 x 20,000 (50 x 2,000 if `quick`), once Python has started."""
    n, p, rounds = (50, 2_000, 3) if quick else (200, 20_000, 7)
    whole, detecting, storing = _timings(n, p, rounds).T
    rows = [
        (f"dod_detect in R, {n} x {p:,} (s)", whole, ""),
        ("detect within it (s)", detecting, ""),
        ("added by the wrapper (s)", whole - detecting, "" if quick else f"< {_TARGET}"),
        ("of that, finding the driving genes and storing them (s)", storing, ""),
    ]
    medians = [(measure, round(np.median(values), 3), target) for measure, values, target in rows]
    return pd.DataFrame(medians, columns=["measure", "value", "target"])


def time_python_side() -> Callable[[], list[float]]:
    """For the R script: a function that tells the last call's seconds in detecting and storing.

    They are taken inside the call that R times, so a busy machine slows both alike.
    """
    seconds = {"detect_cells": 0.0, "dumps": 0.0}

    def clocked(name: str, work: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*args: Any, **kwargs: Any) -> Any:
            start = time.perf_counter()
            value = work(*args, **kwargs)
            seconds[name] = time.perf_counter() - start
            return value

        return timed

    for name in seconds:
        setattr(operations, name, clocked(name, getattr(operations, name)))
    return lambda: list(seconds.values())


def _timings(*sizes: int) -> np.ndarray:
    rscript = shutil.which("Rscript")
    if rscript is None:
        raise InputError(f"This timing needs R, but Rscript is not on the PATH. {_REMEDY}")
    done = subprocess.run(
        [rscript, "-", *map(str, sizes)],
        input=_SCRIPT,
        env=os.environ | {"RETICULATE_PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise InputError(f"This timing needs the R package dodr. {_REMEDY}\n{done.stderr.strip()}")
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)
