"""The table of all samples as text that is safe in a spreadsheet and on a terminal."""

from collections.abc import Callable, Container

import pandas as pd

from .._notes import Note, caution
from .._utils.text import listing, looks_like_formula, printable


def table_text(table: pd.DataFrame, separator: str, say: Callable[[Note], None]) -> str:
    """A row per sample. `say` is told of any text that had to be changed."""
    return frame_text(as_cells(table.rename_axis("sample").reset_index(), say), separator)


def as_cells(
    table: pd.DataFrame, say: Callable[[Note], None], as_given: Container[str] = ()
) -> pd.DataFrame:
    """The table with its text made safe. The texts `as_given` stay, to match the user's own."""
    quoted: dict[str, None] = {}
    spelled: dict[str, None] = {}

    def safe(value: object) -> object:
        if not isinstance(value, str) or value in as_given:
            return value
        text = printable(value)
        if text != value:
            spelled[text] = None
        if not looks_like_formula(text):
            return text
        quoted[text] = None
        return f"'{text}"

    columns = [c if pd.api.types.is_numeric_dtype(c) else c.map(safe) for _, c in table.items()]
    table = pd.concat(columns, axis=1).set_axis(table.columns.map(safe), axis=1)
    if quoted:
        text = (
            "In the table, a ' was put before text that a spreadsheet would run as a formula: "
            f"{listing(quoted)}."
        )
        say(caution("formulas_quoted", text))
    if spelled:
        text = f"In the table, control characters were spelled out: {listing(spelled)}."
        say(caution("controls_spelled", text))
    return table


def frame_text(table: pd.DataFrame, separator: str) -> str:
    return table.to_csv(
        sep=separator, index=False, na_rep="NA", float_format="%.12g", lineterminator="\n"
    )
