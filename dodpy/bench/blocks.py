"""The approximation in blocks against the test of all samples together, on the same cohorts."""

from typing import Any

import numpy as np
import pandas as pd

from .._detect import detect
from .._utils.progress import progress
from ..datasets import simulate

# Each scenario's runs and data. The outliers are near the limit of detection: both tests always
# find strong ones.
_SCENARIOS: dict[str, tuple[int, dict[str, Any]]] = {
    "ID, clean": (40, {"structure": "ID"}),
    "MA, clean": (40, {"structure": "MA"}),
    "ID, 6 weak outliers": (15, {"structure": "ID", "n_outliers": 6, "s_mu": 0, "s_sigma": 1.45}),
    "AR, 6 weak outliers": (15, {"structure": "AR", "n_outliers": 6, "s_mu": 0.5, "s_sigma": 1}),
}


def run(quick: bool = False) -> pd.DataFrame:
    """False alarms and power at 600 x 1,000: together, in 3 blocks and in 20."""
    n, sizes = (120, (120, 40)) if quick else (600, (600, 200, 30))
    rng, rows = np.random.default_rng(0), []
    cohorts = [
        (name, seed)
        for name, (runs, _) in _SCENARIOS.items()
        for seed in range(1 if quick else runs)
    ]
    with progress(len(cohorts), "Cohorts") as bar:
        for name, seed in cohorts:
            values, truth = simulate(n=n, p=1000, rng=rng, **_SCENARIOS[name][1])
            for size in sizes:
                flagged = detect(values, block_size=size, rng=seed).table["outlier"]
                test = "together" if size == n else f"blocks of {size}"
                rows.append((name, test, flagged[~truth].any(), flagged[truth].mean()))
            bar.update()
    table = pd.DataFrame(rows, columns=["scenario", "test", "false alarm", "found"])
    tests = table.groupby(["scenario", "test"], sort=False)
    return tests.mean().assign(runs=tests.size()).reset_index()
