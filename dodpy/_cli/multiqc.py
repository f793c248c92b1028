"""A section for MultiQC."""

import html
import re
from collections.abc import Collection
from typing import Any

import pandas as pd

from .._report.verdict import certainty
from .._result import Result
from .._result.display import headline
from .._utils.text import printable
from .summary import strict_json

# At least what MultiQC 1.35 cuts from a name by default: folders, some beginnings, and all from
# a file's ending or a program's name onwards.
_CUT_BY_MULTIQC = re.compile(
    r"^(?:.*/)?(?:[\s.:_-]|short_summary_|runs_)*|(?:\.[A-Za-z]|\| stdin|Aligned|Log\.final|ccs"
    r"|ReadsPerGene|_(?:bismark|counts|cov|Cp[GH]|dup|fastqc|gopeaks|hifi|matrix|mqc|NanoStats"
    r"|overall|peaks|qual|slamdunk|star|[Ss]ummary|tophat|total|trimme|val|vep|[a-z]+_table)).*"
)
_COLUMNS: dict[str, dict[str, Any]] = {
    "verdict": {
        "title": "Verdict",
        "description": "outlier, suspect, untested or not flagged",
        "cond_formatting_rules": {"fail": [{"s_eq": "outlier"}], "warn": [{"s_eq": "suspect"}]},
    },
    "cause": {"title": "Cause", "description": "The kind of finding"},
    "group": {"title": "Group"},
    "pvalue": {"title": "P-value", "format": "{:.3g}", "scale": False},
    "score": {"title": "Score", "format": "{:.4g}", "scale": "Oranges", "min": 0},
    "distance_ratio": {
        "title": "Distance",
        "description": "Distance to its group, where 1 is typical",
        "format": "{:.2f}",
        "scale": "Oranges",
    },
    "weight": {
        "title": "Weight",
        "description": "Precision weight, where 1 is typical",
        "format": "{:.2f}",
        "scale": False,
    },
    "reason": {"title": "Reason"},
}


def multiqc_text(result: Result) -> str:
    """A custom-content table. MultiQC puts text into its page as it is, so it is escaped here."""
    # MultiQC gives every "ok" its green badge for a pass, which would claim too much.
    table = result._table.replace({"verdict": {"ok": "not flagged"}})
    data = {
        _escaped(name): {
            column: _escaped(value) if isinstance(value, str) else value
            for column, value in row.items()
            if column in _COLUMNS and pd.notna(value) and value != ""
        }
        for name, row in zip(table.index, table.to_dict("records"), strict=True)
    }
    used = {column for row in data.values() for column in row}
    description = (
        f"{headline(table, result._notes)}, by {result._method.name} in dodpy "
        f"{result.params['version']}. {certainty(result)} "
        "The lack of a flag is not proof of quality."
    )
    return strict_json(
        {
            "id": "dodpy",
            "section_name": "Sample outliers (dodpy)",
            "description": description,
            "plot_type": "table",
            "pconfig": {"id": "dodpy_table", "title": "dodpy: sample outliers", "no_violin": True},
            "headers": {name: spec for name, spec in _COLUMNS.items() if name in used},
            "data": [data] if _may_merge(data) else data,
        }
    )


def _escaped(text: object) -> str:
    """Escape only what HTML would misread, since MultiQC's exports show the text as it is here."""
    text = printable(text)
    if html.unescape(text) != text or "<" in text or '"' in text:
        return html.escape(text)
    return text


def _may_merge(names: Collection[str]) -> bool:
    """Whether MultiQC could shorten two names to one, and keep only one sample's verdict.

    It leaves the names alone in a list of data sets. Otherwise they are better shortened, since
    they then match those of its other sections.
    """
    return len({_CUT_BY_MULTIQC.sub("", name).rstrip(" .:_-") for name in names}) < len(names)
