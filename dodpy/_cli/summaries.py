"""The JSON files: a summary for programs, and a section for MultiQC."""

import html
import json
import math
from typing import Any

import numpy as np

from .._report.paths import without_folders
from .._report.verdict import certainty, headline
from .._result import Result
from .._utils.text import printable
from ..pl._words import VERDICTS

FORMAT_VERSION = 1
_MULTIQC_COLUMNS: dict[str, dict[str, Any]] = {
    "verdict": {
        "title": "Verdict",
        "description": "outlier, suspect, untested or not flagged",
        "cond_formatting_rules": {"fail": [{"s_eq": "outlier"}], "warn": [{"s_eq": "suspect"}]},
    },
    "group": {"title": "Group"},
    "pvalue": {"title": "P-value", "format": "{:.3g}", "scale": False},
    "score": {"title": "Score", "format": "{:.4g}", "scale": "Oranges", "min": 0},
    "distance_ratio": {
        "title": "Distance",
        "description": "Distance to its group, where 1 is typical",
        "format": "{:.2f}",
        "scale": "Oranges",
    },
    "reason": {"title": "Reason"},
}


def summary_text(result: Result) -> str:
    """Everything but the plots and genes, with the names exactly as they are."""
    table = result._table
    names = {
        verdict: list(map(str, table.index[table["verdict"] == verdict])) for verdict in VERDICTS
    }
    return _dumps(
        {
            "format_version": FORMAT_VERSION,
            "n_samples": len(table),
            "counts": {verdict: len(members) for verdict, members in names.items()},
            "outliers": names["outlier"],
            "suspects": names["suspect"],
            "untested": names["untested"],
            "params": result.params,
            "notes": [without_folders(note) for note in result.notes],
            "samples": table.rename(index=str).reset_index(names="sample").to_dict("records"),
        }
    )


def multiqc_text(result: Result) -> str:
    """A custom-content table. MultiQC puts text into its page as it is, so it is escaped here."""
    # MultiQC gives every "ok" its green badge for a pass, which would claim too much.
    table = result._table.replace({"verdict": {"ok": "not flagged"}})
    data = {
        _escaped(name): {
            column: _escaped(value) if isinstance(value, str) else value
            for column, value in row.items()
            if column in _MULTIQC_COLUMNS and _plain(value) not in (None, "")
        }
        for name, row in zip(table.index, table.to_dict("records"), strict=True)
    }
    used = {column for row in data.values() for column in row}
    description = (
        f"{headline(result)}, by {result.params['method']} in dodpy {result.params['version']}. "
        f"{certainty(result)} The lack of a flag is not proof of quality."
    )
    return _dumps(
        {
            "id": "dodpy",
            "section_name": "Sample outliers (dodpy)",
            "description": description,
            "plot_type": "table",
            "pconfig": {"id": "dodpy_table", "title": "dodpy: sample outliers", "no_violin": True},
            "headers": {name: spec for name, spec in _MULTIQC_COLUMNS.items() if name in used},
            "data": data,
        }
    )


def _escaped(text: object) -> str:
    return html.escape(printable(text))


def _dumps(content: dict[str, Any]) -> str:
    return json.dumps(_plain(content), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """Only what strict JSON can hold: null stands for a number that is not finite."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
