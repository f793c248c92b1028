"""The short table that a person reads."""

import shutil
import textwrap

import numpy as np
import pandas as pd

from .._result import Result
from .._result.display import by_finding, headline, judged, more_of, weights_that_help, what_to_do
from .._result.verdicts import by_concern
from .._utils.text import printable
from ..pl._names import short_names

# The table fits a screen, and a few unflagged samples show what an ordinary score looks like.
_MOST_ROWS, _FEWEST_ROWS, _OK_ROWS = 25, 8, 3
# Characters. A name and a group of these lengths still fit 80 columns with the other columns.
_LONGEST_NAME, _LONGEST_GROUP = 28, 12
# A reason wrapped any narrower is hard to read, and goes below its row.
_NARROWEST_REASON = 32


def overview(result: Result, planted: pd.Series | None = None) -> str:
    """The verdict, the flagged samples and the next few, and advice. `planted` has known faults."""
    table = result._table.assign(name=short_names(result._table.index, _LONGEST_NAME))
    table = judged(table, result._notes)
    order = by_concern(table)
    length = np.clip((table["verdict"] != "ok").sum() + _OK_ROWS, _FEWEST_ROWS, _MOST_ROWS)
    chosen = np.arange(len(table)) < length
    if planted is not None:
        table["planted"] = planted.replace("", "-")
        chosen |= (planted != "").to_numpy()[order]
    shown, rest = table.iloc[order[chosen]], table["verdict"].iloc[order[~chosen]]
    shown = by_finding(shown.assign(weight=weights_that_help(shown)), result.findings)
    width = max(40, shutil.get_terminal_size((120, 24)).columns)
    wrap = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    lines = [*wrap.wrap(f"{headline(result._table, result._notes)}."), ""]
    lines += _lines(_columns(shown), shown["reason"], width)
    if len(rest):
        lines.append(f"Not shown: {more_of(rest)}. -o FILE writes the table of all samples.")
    if steps := what_to_do(result.findings):
        wrap.initial_indent, wrap.subsequent_indent = "- ", "  "
        lines += ["", "What to do:", *(wrap.fill(printable(step)) for step in steps)]
    return "\n".join(lines)


def _columns(shown: pd.DataFrame) -> dict[str, list[str]]:
    def numbers(values: pd.Series, form: str) -> list[str]:
        return ["-" if np.isnan(value) else format(value, form) for value in values]

    columns = {"sample": list(shown["name"])}
    if "planted" in shown:
        columns["planted"] = list(shown["planted"])
    elif "group" in shown:
        columns["group"] = list(short_names(pd.Index(shown["group"]), _LONGEST_GROUP))
    columns["found" if "planted" in shown else "verdict"] = list(shown["verdict"])
    if "cause" in shown and shown["cause"].any():
        columns["cause"] = list(shown["cause"].replace("", "-"))
    if (pvalues := shown["pvalue"]).notna().any():
        columns["p"] = numbers(pvalues, ".2g")
    elif shown["score"].notna().any():
        columns["score"] = numbers(shown["score"], ".4g")
    if (weights := shown["weight"]).notna().any():
        columns["weight"] = numbers(weights, ".2f")
    # A sample's further findings stand under its first, with only their own cause and p-value.
    for title in columns.keys() - {"cause", "p"}:
        columns[title] = list(np.where(shown["further"], "", columns[title]))
    return columns


def _lines(columns: dict[str, list[str]], reasons: pd.Series, width: int) -> list[str]:
    """Aligned columns, with the reasons wrapped beside them or, if there is no room, below."""
    padded = [
        [cell.ljust(max(map(len, [title, *cells]))) for cell in [title, *cells]]
        for title, cells in columns.items()
    ]
    starts = ["  ".join(cells) + "  " for cells in zip(*padded, strict=True)]
    lines = []
    beside = width - len(starts[0]) >= _NARROWEST_REASON
    indent = " " * (len(starts[0]) if beside else 4)
    title = "reason" if beside and reasons.any() else ""
    for start, reason in zip(starts, [title, *reasons], strict=True):
        wrapped = textwrap.wrap(printable(reason), width - len(indent))
        lines.append((start + (wrapped.pop(0) if beside and wrapped else "")).rstrip())
        lines += [indent + line for line in wrapped]
    return lines
