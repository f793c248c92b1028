"""The label check across cell types, which the tests within each type cannot make."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._notes import Untestable
from .._prepare.design import Design
from .._result.verdicts import VERDICTS
from .blocks import random_blocks
from .checks import Checks
from .overview import Details, details_of
from .parts import Run
from .procedures import Family, by_labels
from .settings import BLOCK_SIZE, MOST_TOGETHER
from .table import tabulate

_VERDICT = ["score", "pvalue", "outlier", "verdict"]
_FINDING = ["cause", "reason", "resembles", "partner", "share"]


def check_cell_types(run: Run, family: Family, table: pd.DataFrame) -> list[Details]:
    """Mark in `table` the tested samples that lie in, or towards, another cell type."""
    n, nothing = len(table), run.design.covariates.iloc[:, :0]
    types = np.empty(n, dtype=np.intp)
    for code, rows in enumerate(run.matrix.strata.values()):
        types[rows] = code
    named = pd.DataFrame({"cell type": types})
    design = Design(types, nothing, nothing, named, list(run.matrix.strata))
    blocks = [np.arange(n)] if n <= MOST_TOGETHER else random_blocks(design, BLOCK_SIZE, 0)
    severity = {verdict: rank for rank, verdict in enumerate(VERDICTS)}
    details = []
    for rows in blocks:
        try:
            checks = Checks.of(replace(run, design=design).cohort(rows, checked=True))
            # This label shares the label check's part of alpha with those of the design.
            verdicts = by_labels(checks, run.settings, family, len(run.design.factors()) + 1)
        except Untestable:
            continue
        found = tabulate(checks, verdicts, True).set_axis(rows)
        own = table.iloc[rows].set_axis(rows)
        flagged = (found["resembles"] != "") & own["score"].notna()
        worse = flagged & (found["score"] > own["score"])
        worse &= found["verdict"].map(severity) <= own["verdict"].map(severity)
        for chosen, columns in (worse, _VERDICT), (flagged, _FINDING):
            for name in columns:
                table.loc[table.index[rows[chosen]], name] = found[name][chosen].to_numpy()
        found["resembles"] = found["resembles"].where(flagged, "")
        details.append(details_of(checks, found, rows[checks.cohort.rows], measured=False))
    return details
