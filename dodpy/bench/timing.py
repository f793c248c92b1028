"""Clocks and tables for the benchmarks."""

import time
from collections.abc import Callable

import pandas as pd

Row = tuple[str, float, str]


def best_time(func: Callable[[], object], repeats: int = 3) -> float:
    """The least of several timings, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        func()
        times.append(time.perf_counter() - start)
    return min(times)


def as_table(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["measure", "value", "target"])
