"""The JSON summary, for programs."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .._result import Result
from .._result.display import notes_as_edited
from .._result.verdicts import VERDICTS

FORMAT_VERSION = 1


def summary_text(result: Result) -> str:
    """Everything but the plots and genes, with the names exactly as they are."""
    table, notes = result._table, notes_as_edited(result._notes, result.notes)
    names = {
        verdict: list(map(str, table.index[table["verdict"] == verdict])) for verdict in VERDICTS
    }
    return strict_json(
        {
            "format_version": FORMAT_VERSION,
            "n_samples": len(table),
            "counts": {verdict: len(members) for verdict, members in names.items()},
            "outliers": names["outlier"],
            "suspects": names["suspect"],
            "untested": names["untested"],
            "params": result.params,
            "notes": [note.text for note in notes],
            "note_details": [asdict(note) for note in notes],
            "samples": table.rename(index=str).reset_index(names="sample").to_dict("records"),
            "findings": result.findings.astype({"sample": str}).to_dict("records"),
            "factors": result.factors.reset_index().to_dict("records"),
        }
    )


def strict_json(content: dict[str, Any]) -> str:
    """JSON that any parser takes."""
    return json.dumps(_plain(content), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """Only what strict JSON can hold: null stands for a number that is not finite."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
