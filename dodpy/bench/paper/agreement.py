"""Our rates, the published ones, and whether chance explains the difference."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from .scenarios import Scenario

# Among some 300 cells, about one passes three standard errors by chance.
STANDARD_ERRORS = 3
# The paper prints three decimals.
ROUNDING = 0.0005


def cells(
    scenario: Scenario, method: str, counts: Sequence[tuple[int, int]]
) -> Iterator[dict[str, Any]]:
    """A row for each rate that the scenario's table gives for one method."""
    true, false = np.array(counts).T
    measures = {
        "TPR": (true, scenario.n_outliers),
        "FPR": (false, scenario.n_inliers),
        "FWFP": (false > 0, 1),
    }
    for measure, (flagged, out_of) in measures.items():
        if out_of:
            where = (scenario.table, scenario.setting, method)
            paper = float(published()[measure].get(where, math.nan))
            yield {
                **dict(zip(("table", "setting", "method"), where, strict=True)),
                "measure": measure,
                "replicates": len(counts),
                **_agreement(flagged / out_of, out_of, paper, scenario),
            }


@cache
def published() -> pd.DataFrame:
    """The paper's figures, indexed by table, setting and method."""
    with files(__package__).joinpath("published.tsv").open() as text:
        return pd.read_csv(text, sep="\t", comment="#", index_col=[0, 1, 2]).sort_index()


def _agreement(rates: np.ndarray, out_of: int, paper: float, scenario: Scenario) -> dict[str, Any]:
    ours, ran, theirs = float(rates.mean()), len(rates), scenario.replicates
    # The strata are the same in every run, so only the variance within them is chance.
    variance = float(rates.reshape(-1, scenario.strata).var(axis=0, ddof=1).mean())
    row = {"ours": ours, "ours_error": math.sqrt(variance / ran), "paper": paper}
    if math.isnan(paper):
        return {**row, "difference_error": math.nan, "agrees": None}
    variance = max(variance, _least_variance(paper, out_of, scenario.strata))
    error = math.sqrt(variance * (1 / ran + 1 / theirs))
    agrees = abs(ours - paper) <= STANDARD_ERRORS * error + ROUNDING + 1e-12
    return {**row, "difference_error": error, "agrees": agrees}


def _least_variance(mean: float, out_of: int, strata: int) -> float:
    """The least that rates k / `out_of` with this overall mean can vary within their strata.

    It stands in where an event is so rare that our own replicates never showed it.
    """
    part = mean * out_of * strata % 1
    return part * (1 - part) / (out_of**2 * strata)
