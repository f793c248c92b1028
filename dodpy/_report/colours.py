"""The columns by which the reader can colour the samples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._result import Result
from .._utils.text import printable
from ..pl._style import COLOURS, GROUP_COLOURS, REFERENCE_GREY

# A longer legend could not be matched to its colours. Hovering tells a sample's level.
_MOST_IN_LEGEND = 26
_FROM_THE_TABLE = ("cell_type", "group", "verdict", "sex", "depth", "n_cells", "missing", "cause")
_TITLES = {"sex": "sex by its genes"}


@dataclass(frozen=True)
class Colouring:
    """A column as a colour and a text for each sample."""

    name: str
    colours: np.ndarray
    texts: np.ndarray
    legend: list[tuple[str, str]]


def colourings(result: Result) -> list[Colouring]:
    """The columns that vary: the groups, the verdict, the sheet's strongest first, and the rest."""
    table, sheet = result._table, result._diagnostics.sheet
    own = {_TITLES.get(name, name): table[name] for name in _FROM_THE_TABLE if name in table}
    groups = result.params["groups"]
    if len(groups) == 1 and groups[0] in sheet:
        # The sheet has the same column under the user's name for it.
        own.pop("group", None)
    columns = own | {f"{name} (sheet)" if name in own else name: sheet[name] for name in sheet}
    strongest = result._diagnostics.factors.index
    order = ["cell_type", "group" if "group" in own else "".join(groups), "verdict", *strongest]
    return [
        _colouring(printable(name), columns[name])
        for name in dict.fromkeys([*order, *columns])
        if name == "verdict" or (name in columns and columns[name].nunique(dropna=False) > 1)
    ]


def _colouring(name: str, column: pd.Series) -> Colouring:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    numeric = column.dtype.kind in "iuf"
    if numeric:
        column = column.map(lambda v: float(f"{v:.0f}" if abs(v) >= 1000 else f"{v:.4g}"))
    column = column.mask(column == "")
    codes, levels = pd.factorize(column, sort=True)
    shown = np.arange(min(len(levels), _MOST_IN_LEGEND))
    texts = [f"{level:,.10g}" if numeric else printable(level) for level in levels]
    if numeric and len(levels) > len(GROUP_COLOURS):
        # By rank, so that one extreme value does not leave all others the same colour.
        colours = list(map(to_hex, colormaps["viridis"](np.linspace(0, 1, len(levels)))))
        shown = np.linspace(0, len(levels) - 1, 5).round().astype(np.intp)
    elif name == "verdict":
        colours = [COLOURS.get(level, REFERENCE_GREY) for level in levels]
    else:
        further = map(to_hex, colormaps["tab20"](np.r_[2:20:2, 1:20:2]))
        colours = np.resize([*GROUP_COLOURS, *further], len(levels)).tolist()
    # A missing value has the code -1, and so takes the last of each.
    texts, colours = [*texts, "none"], [*colours, REFERENCE_GREY]
    legend = [(texts[k], colours[k]) for k in [*shown, *[-1] * int((codes < 0).any())]]
    if not numeric and len(levels) > len(shown):
        legend.append((f"and {len(levels) - len(shown):,} more", "transparent"))
    return Colouring(name, np.array(colours)[codes], np.array(texts)[codes], legend)
