"""The two speed targets, each a ratio of timings taken in one run on one machine."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from .._detect import detect
from ..datasets import simulate
from . import bridge


def run(quick: bool = False) -> pd.DataFrame:
    """Time dodpy against R on simulated data with two outliers.

    Parameters
    ----------
    quick
        Use small matrices. That shows the benchmark works, but says nothing about the targets,
        which are then left empty.

    Returns
    -------
    Columns `measure`, `value` and `target`. For each pair there are the seconds of R and of dodpy,
    then their ratio, whose target is the least it should be.
    """
    contests = [
        ("dod3", "r:dod3", "literal R", (12, 300) if quick else (44, 4026), 200),
        ("dod", "r:pcahubert", "PcaHubert", (30, 1000) if quick else (200, 20_000), 1),
    ]
    for _, rival, *_ in contests:
        bridge.require(rival)
    rows = []
    for method, rival, title, (n, p), least in contests:
        X = simulate(n=n, p=p, n_outliers=2)[0].to_numpy()
        ours, theirs = _race(X, method, rival, rounds=1 if quick else 3)
        size = f"{n} x {p:,}"
        rows += [
            (f"{title}, {size}: seconds", theirs, ""),
            (f"{method}, {size}: seconds", ours, ""),
            (f"{title} / {method}, {size}", theirs / ours, "" if quick else f">= {least}"),
        ]
    return pd.DataFrame(rows, columns=["measure", "value", "target"])


def _race(X: np.ndarray, method: str, rival: str, rounds: int) -> tuple[float, float]:
    """Median seconds of each. They take turns, so that a busy spell slows both."""
    detect(X, method=method)  # the first call pays for imports
    ours, theirs = [], []
    for _ in range(rounds):
        ours += [_seconds(lambda: detect(X, method=method)) for _ in range(3)]
        theirs.append(_seconds(lambda: bridge.flag(rival, X, seed=0)))
    return float(np.median(ours)), float(np.median(theirs))


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
