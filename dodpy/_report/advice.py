"""What to do about each kind of finding."""

import numpy as np
import pandas as pd

from .._result import Result
from .._result.display import judged
from .._result.verdicts import FLAGGED, by_concern
from .._utils.text import listing
from .verdict import inseparable

# Each remedy's title, and advice that reads well for one sample or for several.
_REMEDIES = {
    "failed": ("Failed", "Drop or repeat: there is too little data to analyse."),
    "label": (
        "Wrong label",
        "Check the records, or genotypes if you have them. Relabel if they confirm the mistake, "
        "and run again. Otherwise drop: relabelling by expression alone exaggerates differences.",
    ),
    "mixture": (
        "Mixture",
        "Check for carry-over or pooling, and drop if you find it: a weight does not undo a "
        "mixture. A partial response looks the same, and should stay.",
    ),
    "genes": (
        "A few genes far too high",
        "See what those genes are. If they come from another tissue or organism, drop the sample, "
        "or leave those genes out of the analysis. If they are biology, keep it.",
    ),
    "duplicate": (
        "Duplicates",
        "Check the records. If one library was loaded twice, keep one of the two or sum their "
        "counts; as two replicates they overstate the evidence.",
    ),
    "pair": (
        "Replicates that disagree",
        "Check both closely: they differ more than replicates do, and the data cannot tell which "
        "of the two is wrong.",
    ),
    "noisy": (
        "Far from the replicates",
        "Down-weight with the weight column (limma takes it as weights=), or drop if the records "
        "show a technical fault: RNA quality, mapping rate, batch. Unusual can be real biology.",
    ),
    "thin": (
        "Little data",
        "Measure again if you can, or down-weight with the weight column (limma takes it as "
        "weights=). Drop only what falls below your own limits.",
    ),
    "quiet": (
        "Unusually close to the average",
        "Check the records for a pool or an average of other samples, which is no replicate and "
        "should be dropped. Otherwise keep.",
    ),
    "other": (
        "Unusual",
        "Look for the cause in the driving genes and in the records: RNA quality, mapping rate, "
        "batch. Drop if it is technical; otherwise run your analysis with and without.",
    ),
}


def advice(result: Result, row: pd.Series) -> str:
    """What to do about the flagged sample in this row of the table."""
    remedy = _remedy(result, row)
    text = _REMEDIES[remedy][1]
    if remedy in ("noisy", "thin"):
        return f"{text} Its weight is {row['weight']:.2f}."
    return f"Take it together with {row['partner']}. {text}" if row.get("partner") else text


def next_steps(result: Result) -> list[str]:
    """Advice that fits what was found, the worst first."""
    table = judged(result._table, result._notes)
    flagged = table.iloc[by_concern(table)[: table["verdict"].isin(FLAGGED).sum()]]
    found: dict[str, list[str]] = {}
    for name, row in flagged.iterrows():
        remedy = _remedy(result, row)
        found.setdefault(remedy, []).append(f"{name}{_detail(remedy, row)}")
    steps = [
        f"{_REMEDIES[remedy][0]}: {listing(names)}. {_REMEDIES[remedy][1]}"
        for remedy, names in found.items()
    ]
    paired = inseparable(result)
    if len(result.suspects) > len(paired):
        steps.append("Look at a suspect, but do not drop it for the verdict alone: many are sound.")
    if result.outliers:
        steps.append("Say in your methods what you dropped, relabelled or down-weighted.")
    elif not paired:
        steps.append("This test gives no ground to drop a sample.")
    if (table["verdict"] == "untested").any():
        steps.append("Check the untested samples in another way. The table says why each is so.")
    if result._method.stepwise and "group" not in table and not np.isnan(result.threshold):
        steps.append("If the samples come from several conditions, run again with those as groups.")
    steps.append(
        "Keep your other quality checks. An ok is not proof of quality: a mild fault, or one that "
        "most samples share, goes unseen."
    )
    return steps


def _remedy(result: Result, row: pd.Series) -> str:
    if np.isnan(row["score"]):
        return "failed"
    if "cause" not in row:
        # Results of dodpy 0.1 tell neither a wrong label from a mixture, nor a weight.
        paired = row["verdict"] == "suspect" and row["pvalue"] <= result.params["alpha"]
        return "label" if row.get("resembles") else "pair" if paired else "other"
    if (cause := str(row["cause"])) in _REMEDIES:
        return cause
    if cause == "distance" and row["partner"]:
        return "pair"
    if cause == "distance" and row["verdict"] == "suspect" and row["distance_ratio"] < 1:
        return "quiet"
    if cause != "distance":
        return "thin"
    return "noisy" if row["weight"] < 1 else "other"


def _detail(remedy: str, row: pd.Series) -> str:
    if remedy in ("label", "mixture") and row.get("resembles"):
        partner = f", likely swapped with {row['partner']}" if row.get("partner") else ""
        return f" ({'resembles' if remedy == 'label' else 'towards'} {row['resembles']}{partner})"
    if remedy in ("noisy", "thin"):
        return f" (weight {row['weight']:.2f})"
    return f" (with {row['partner']})" if row.get("partner") else ""
