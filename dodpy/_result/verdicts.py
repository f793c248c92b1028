"""The four verdicts, and the order in which samples deserve attention."""

import numpy as np
import pandas as pd

FLAGGED = ("outlier", "suspect")
VERDICTS = (*FLAGGED, "untested", "ok")
"""Worst first."""
CAUSES = ("label", "mixture", "genes", "distance", "duplicate", "depth", "missing")


def by_concern(table: pd.DataFrame) -> np.ndarray:
    """Row positions: outliers, suspects, untested and ok, each with its worst first."""
    ranks = table["verdict"].map({verdict: rank for rank, verdict in enumerate(VERDICTS)})
    return np.lexsort((-table["score"].fillna(np.inf), table["pvalue"].fillna(1), ranks))
