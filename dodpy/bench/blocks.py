"""The approximation in blocks against the exact stepwise test, on the same cohorts."""

from typing import Any

import numpy as np
import pandas as pd

from .._detect import detect
from .._progress import progress
from ..datasets import simulate

# Outliers near the limit of detection: strong ones are always found by both.
_SCENARIOS: dict[str, dict[str, Any]] = {
    "ID, clean": {"structure": "ID"},
    "MA, clean": {"structure": "MA"},
    "ID, 6 weak outliers": {"structure": "ID", "n_outliers": 6, "s_mu": 0.0, "s_sigma": 1.3},
    "AR, 6 weak outliers": {"structure": "AR", "n_outliers": 6, "s_mu": 0.35, "s_sigma": 0.8},
}


def run(quick: bool = False) -> pd.DataFrame:
    """False alarms and power at 600 x 1,000, exact and in blocks of 200 and of 50."""
    n, sizes, runs = (120, (120, 40), 2) if quick else (600, (600, 200, 50), 100)
    rng, rows = np.random.default_rng(0), []
    with progress(len(_SCENARIOS) * runs, "Cohorts") as bar:
        for name, options in _SCENARIOS.items():
            for seed in range(runs):
                values, truth = simulate(n=n, p=1000, rng=rng, **options)
                for size in sizes:
                    flagged = detect(values, block_size=size, rng=seed).table["outlier"]
                    test = "exact" if size == n else f"blocks of {size}"
                    rows.append((name, test, flagged[~truth].any(), flagged[truth].mean()))
                bar.update()
    table = pd.DataFrame(rows, columns=["scenario", "test", "false alarm", "found"])
    return table.groupby(["scenario", "test"], sort=False).mean().assign(runs=runs).reset_index()
