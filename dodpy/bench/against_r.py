"""The two speed targets, each a ratio of timings taken in one run on one machine."""

import numpy as np
import pandas as pd

from .._compare import bridge
from .._detect import detect
from ..datasets import simulate
from .timing import as_table, best_time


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
    return as_table(rows)


def _race(X: np.ndarray, method: str, rival: str, rounds: int) -> tuple[float, float]:
    """The best seconds of each. They take turns, so that a busy spell slows both."""
    ours, theirs = [], []
    for _ in range(rounds):
        ours.append(best_time(lambda: detect(X, method=method)))
        theirs.append(best_time(lambda: bridge.flag(rival, X, seed=0), repeats=1))
    return min(ours), min(theirs)
