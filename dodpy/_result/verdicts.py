"""The four verdicts, and the order in which samples deserve attention."""

import numpy as np
import pandas as pd

FLAGGED = ("outlier", "suspect")
VERDICTS = (*FLAGGED, "untested", "ok")
"""Worst first."""
CAUSES = ("label", "mixture", "genes", "distance", "duplicate", "depth", "missing")
BY_LABEL = ("label", "mixture")
"""The causes for which a sample is picked because it resembles another group."""
MEASURED = (
    "In 23 studies that had no part in its design, the test at alpha 0.05 found 60% of the samples "
    "that the authors had named as bad (95% interval 38% to 82%). It also called a sample that "
    "they had not named in 30% of those studies (13% to 48%), or in 48% if suspects count too."
)
"""What `dodpy bench studies` finds in the held-out studies, as notes and reports say it."""


def by_concern(table: pd.DataFrame) -> np.ndarray:
    """Row positions: outliers, suspects, untested and ok, each with its worst first."""
    ranks = table["verdict"].map({verdict: rank for rank, verdict in enumerate(VERDICTS)})
    return np.lexsort((-table["score"].fillna(np.inf), table["pvalue"].fillna(1), ranks))


def findings_in(table: pd.DataFrame) -> pd.DataFrame:
    """Each flagged sample's leading finding, for a result that has recorded no others."""
    flagged = table[table["verdict"].isin(FLAGGED)]
    causes = flagged.get("cause", pd.Series("", flagged.index))
    # The table's p-value is the sample's least, which is not that of a finding made by a rule.
    by_rule = causes.isin(("duplicate", "depth", "missing"))
    by_rule |= (causes == "mixture") & (flagged["verdict"] == "suspect")
    columns = {
        "sample": flagged.index,
        "cause": causes,
        "pvalue": flagged["pvalue"].where(flagged["score"].notna() & ~by_rule),
        "reason": flagged["reason"],
        "verdict": flagged["verdict"],
        "effect": np.nan,
        "partner": flagged.get("partner", ""),
        "genes": "",
        "signature": flagged.get("signature", ""),
    }
    return pd.DataFrame(columns, index=flagged.index).reset_index(drop=True)
