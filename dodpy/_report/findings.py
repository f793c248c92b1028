"""The flagged samples, grouped by the cause of their leading finding."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._result import Result
from .._result.advice import next_steps
from .._result.verdicts import by_concern
from .._utils.text import count, listing
from ..pl._finding import Evidence, evidence_of
from ..pl._names import gene_labels
from .figures import image

_TITLES = {
    "label": "Resembles another label",
    "mixture": "Lies between two groups",
    "genes": "Some genes are far too high",
    "distance": "Unusual distance to the replicates",
    "duplicate": "Duplicate of another sample",
    "depth": "Few counts",
    "missing": "Many missing values",
    "": "Stands out from the other samples",
}
# Of one cause and verdict. The table of all samples has the reasons for the rest.
_MOST_SAMPLES, _MOST_PICTURES = 50, 3
# Enough to show a theme, such as globins, in one line.
_GENES = 5
_NOT_BY_GENES = ("duplicate", "depth", "missing")


def groups(result: Result) -> list[dict[str, Any]]:
    """The outliers of each cause and then the suspects, with their advice and pictures."""
    names = result._table.index.astype(str)
    findings = result.findings.assign(row=lambda f: names.get_indexer(f["sample"].astype(str)))
    ranks = np.argsort(by_concern(result._table))
    findings = findings.iloc[np.argsort(ranks[findings["row"]], kind="stable")]
    # These would be outliers, were it known which of a pair is at fault, so they are not folded.
    undecided = (findings["pvalue"] <= result.params["alpha"]) & (findings["partner"] != "")
    whole = []
    for cause, verdict, members, advice in next_steps(findings):
        rows = names.get_indexer(members[:_MOST_SAMPLES])
        own = {row: findings[findings["row"] == row] for row in rows}
        signatures = dict.fromkeys(found["signature"].iloc[0] for found in own.values())
        named = listing(filter(None, signatures))
        group = {
            "title": _TITLES[cause] + f" ({named})" * bool(named),
            "verdict": verdict,
            "count": count(len(members), verdict),
            "names": listing(members, 12),
            "open": verdict == "outlier" or findings["row"][undecided].isin(rows).any(),
            "advice": advice,
            "samples": [_sample(result, row, found) for row, found in own.items()],
            "more": len(members) - len(own),
            "pictures": _pictures(result, own),
        }
        whole.append(group)
    return whole


def _sample(result: Result, row: int, findings: pd.DataFrame) -> dict[str, Any]:
    name, leading = result._table.index[row], findings.iloc[0]
    # The reason for a signature names its genes already.
    wanted = leading["cause"] not in _NOT_BY_GENES and not leading["signature"]
    drivers = result.explain(name, n_genes=_GENES).head(_GENES * wanted)
    arrows = drivers["direction"].map({"up": "↑", "down": "↓"})
    return {
        "name": name,
        "findings": findings.to_dict("records"),
        "genes": [f"{a}{gene}" for a, gene in zip(arrows, gene_labels(drivers), strict=True)],
    }


def _pictures(result: Result, own: dict[int, pd.DataFrame]) -> list[str]:
    """The pictures of these samples' findings, each naming all that share it."""
    shared: dict[object, Evidence] = {}
    for row, findings in own.items():
        for rank, (cause, signature) in enumerate(findings[["cause", "signature"]].to_numpy()):
            evidence = evidence_of(result, row, cause, signature)
            if rank == 0 or evidence.shown is not None:
                first = shared.setdefault(evidence.identity(), evidence)
                first.rows.extend({row} - set(first.rows))
    chosen = list(shared.values())[:_MOST_PICTURES]
    return [image(partial(evidence.draw, title=""), evidence.size()) for evidence in chosen]
