"""The flagged samples, grouped by the cause of their leading finding."""

from functools import partial
from typing import Any

import pandas as pd

from .._result import Result
from .._result.advice import advice
from .._result.diagnostics import Markers
from .._result.verdicts import FLAGGED, by_concern
from .._utils.text import count, listing
from ..pl._finding import Evidence, evidence_of
from ..pl._markers import title_of
from ..pl._names import gene_labels
from .figures import image
from .verdict import inseparable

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
    table, found = result._table, dict(list(result.findings.groupby("sample", sort=False)))
    members: dict[tuple[str, str], list[int]] = {}
    for row in by_concern(table)[: table["verdict"].isin(FLAGGED).sum()]:
        cause = found[table.index[row]]["cause"].iloc[0]
        members.setdefault((cause, table["verdict"].iloc[row]), []).append(row)
    urgent, whole = set(inseparable(result)), []
    for (cause, verdict), rows in members.items():
        own = {row: found[table.index[row]] for row in rows[:_MOST_SAMPLES]}
        signatures = dict.fromkeys(findings["signature"].iloc[0] for findings in own.values())
        named = listing(filter(None, signatures))
        group = {
            "title": _TITLES[cause] + f" ({named})" * bool(named),
            "verdict": verdict,
            "count": count(len(rows), verdict),
            "names": listing(table.index[rows], 10),
            "open": verdict == "outlier" or not urgent.isdisjoint(table.index[rows]),
            "advice": list(dict.fromkeys(advice(cause, verdict, name) for name in signatures)),
            "samples": [_sample(result, row, findings) for row, findings in own.items()],
            "more": len(rows) - len(own),
            "pictures": _pictures(result, own),
        }
        whole.append(group)
    return whole


def _sample(result: Result, row: int, findings: pd.DataFrame) -> dict[str, Any]:
    name, cause = result._table.index[row], findings["cause"].iloc[0]
    drivers = result.explain(name, n_genes=_GENES).iloc[: 0 if cause in _NOT_BY_GENES else None]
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
    return [image(partial(e.draw, title=_title(e)), e.size()) for e in chosen]


def _title(evidence: Evidence) -> str:
    return title_of(evidence.shown) if isinstance(evidence.shown, Markers) else ""
