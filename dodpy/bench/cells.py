"""False alarms and power for pseudobulk samples whose numbers of cells differ widely."""

import numpy as np
import pandas as pd

from .. import tl
from .._utils.progress import progress
from .scenarios import cells


def run(quick: bool = False) -> pd.DataFrame:
    """16 donors with 10 to 1,000 cells each; the outlier, where there is one, has 200."""
    runs, rng, rows = 2 if quick else 100, np.random.default_rng(0), []
    with progress(runs, "Cohorts") as bar:
        for seed in range(runs):
            for outlier in (False, True):
                sizes = np.exp(rng.uniform(np.log(10), np.log(1000), 15)).astype(int)
                adata = cells([200, *sizes], rng, outlier=outlier)
                planted = (adata.obs["donor"] == "d0").to_numpy() & outlier
                for test, types in (("whole donors", None), ("within 3 cell types", "cell_type")):
                    tl.dod(adata, sample_key="donor", cell_type_key=types, rng=seed)
                    flagged = adata.obs["dod_outlier"].to_numpy()
                    found = flagged[planted].any() if outlier else np.nan
                    name = "one outlier" if outlier else "clean"
                    rows.append((name, test, flagged[~planted].any(), float(found)))
            bar.update()
    table = pd.DataFrame(rows, columns=["scenario", "test", "false alarm", "found"])
    return table.groupby(["scenario", "test"], sort=False).mean().assign(runs=runs).reset_index()
