"""The table of all samples as text that is safe in a spreadsheet and on a terminal."""

import re
from collections.abc import Callable

import pandas as pd

from .._result import Result
from .._utils.text import listing, printable

_NUMBER = re.compile(r"[-+](?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]")


def looks_like_formula(text: str) -> bool:
    """Whether a spreadsheet would compute a cell that holds `text`."""
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)


def table_text(result: Result, separator: str, say: Callable[[str], None]) -> str:
    """A row per sample in input order. `say` is told of any text that had to be changed."""
    table = result._table.rename_axis("sample").reset_index()
    quoted: dict[str, None] = {}
    spelled: dict[str, None] = {}

    def safe(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = printable(value)
        if text != value:
            spelled[text] = None
        if not looks_like_formula(text):
            return text
        quoted[text] = None
        return f"'{text}"

    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].map(safe)
    if quoted:
        say(
            "In the table, a ' was put before text that a spreadsheet would run as a formula: "
            f"{listing(quoted)}. The JSON summary has the exact names."
        )
    if spelled:
        say(f"In the table, control characters were spelled out: {listing(spelled)}.")
    return table.to_csv(
        sep=separator, index=False, na_rep="NA", float_format="%.12g", lineterminator="\n"
    )
