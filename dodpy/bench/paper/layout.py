"""The cells as text, laid out like the paper's tables."""

import pandas as pd

from ..._utils.text import count
from .agreement import STANDARD_ERRORS

TITLES = {
    1: "simulation, 3 outliers",
    2: "simulation, no outliers",
    3: "lymphoma, 2 outliers",
    4: "lymphoma, no outliers",
    5: "faces, 1 outlier",
    6: "faces, no outliers",
}
LEGEND = (
    "Each cell: ours ± its Monte Carlo standard error (the paper's). * marks a difference beyond "
    f"{STANDARD_ERRORS} standard errors, counting the paper's replicates as well as ours."
)


def as_text(cells: pd.DataFrame) -> str:
    """A small table for each setting: methods down, rates across."""
    parts = []
    for (table, setting), rows in cells.groupby(["table", "setting"], sort=False):
        name = TITLES[table] + (f": {setting}" if table <= 2 else "")
        lines = [f"Table {table}, {name}; {count(rows['replicates'].iloc[0], 'replicate')}"]
        lines.append(_line("", list(rows["measure"].unique())))
        for method, rates in rows.groupby("method", sort=False):
            lines.append(_line(method, [_cell(rate) for _, rate in rates.iterrows()]))
        parts.append("\n".join(lines))
    return "\n\n".join([*parts, LEGEND])


def summary(cells: pd.DataFrame) -> str:
    """How many of the published cells agree."""
    judged = cells["agrees"].dropna()
    if judged.empty:
        return "The paper has no figures for these methods."
    return (
        f"{judged.sum()} of {count(len(judged), 'published cell')} agree within Monte Carlo error."
    )


def _line(label: str, texts: list[str]) -> str:
    return (f"{label:<7}" + "".join(f"{text:<25}" for text in texts)).rstrip()


def _cell(rate: pd.Series) -> str:
    ours = f"{rate['ours']:.3f} ±{rate['ours_error']:.3f}"
    if pd.isna(rate["paper"]):
        return ours
    return f"{ours} ({rate['paper']:.3f}){'' if rate['agrees'] else ' *'}"
