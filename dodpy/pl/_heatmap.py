"""The heatmap of Δ."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._result.display import parts_of
from .._result.store import as_result
from .._result.verdicts import FLAGGED
from . import _footnotes as footnotes
from ._names import grouping, short_names
from ._style import (
    GREY,
    LITERAL,
    SMALL,
    axes,
    blank,
    documented,
    finish,
    mark,
    rows_that_fit,
    size_in_points,
)

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

# With more, the rules and names would hide the cells.
_MOST_GROUPS = 12
# Two samples have one cell, whose colour says nothing.
FEWEST_IN_HEATMAP = 3


@documented
def heatmap(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Draw Δ: how differently each two samples relate to all the others.

    An outlier shows as a dark cross. Samples are in input order within their groups. Of a large
    cohort, 300 are shown, flagged ones among them.

    Parameters
    ----------
    {source}
    {key_and_ax}

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.heatmap(result)
    """
    result = as_result(source, key=key)
    table, diagnostics, ax = result._table, result._diagnostics, axes(ax)
    kind = "distances" if result._method.statistic == "dod" else "inner products"
    title = f"Δ, the distance of {kind}"
    if len(diagnostics.delta_rows) < FEWEST_IN_HEATMAP:
        return blank(ax, title, "Too few samples were tested to compare them with each other.")
    codes, labels = pd.factorize(grouping(table).iloc[diagnostics.delta_rows])
    order = np.argsort(codes, kind="stable")
    rows = diagnostics.delta_rows[order]
    delta = diagnostics.delta[np.ix_(order, order)]
    unnamed = show_matrix(ax, table, rows, delta, vmin=0, cmap="Blues")
    name_groups(ax, np.bincount(codes), labels)
    for line in list(ax.lines):
        ax.axhline(np.ravel(line.get_xdata())[0], color=GREY, linewidth=0.6)
    ax.set_xlabel("the same samples, in the same order")
    finish(ax, title, [footnotes.on_absent(result, rows), _on_source(result), unnamed])
    return ax


def _on_source(result: "Result") -> str:
    if parts := parts_of(result.params):
        return f"Computed across the {parts}, for this picture only."
    return "Group means were removed first." if "group" in result._table else ""


def show_matrix(
    ax: "Axes", table: pd.DataFrame, rows: np.ndarray, values: np.ndarray, **style: Any
) -> str:
    """Draw the `values` among the table's `rows`. Returns a footnote if not all can be named."""
    from ._labels import name_flagged_rows, name_rows

    verdicts, fitting = table["verdict"].to_numpy()[rows], rows_that_fit(ax)
    image = ax.imshow(values, aspect="auto", interpolation="none", **style)
    ax.grid(False)
    ax.set_autoscale_on(False)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)))
    bar.ax.tick_params(labelsize=SMALL)
    bar.ax.yaxis.get_offset_text().set(fontsize=SMALL, ha="left")
    for verdict in FLAGGED:
        places = np.flatnonzero(verdicts == verdict)
        edge = {"transform": ax.get_yaxis_transform(), "clip_on": False, "s": 22}
        mark(ax, np.zeros(len(places)), places, verdict, **edge)
    if len(rows) <= fitting:
        name_rows(ax, table, rows)
        return ""
    name_flagged_rows(ax, table, rows, fitting)
    return footnotes.on_unnamed(verdicts)


def name_groups(ax: "Axes", sizes: np.ndarray, labels: pd.Index) -> None:
    """Rule off and name the groups along the x axis, if they are few."""
    ax.set_xticks([])
    if not 1 < len(sizes) <= _MOST_GROUPS:
        return
    ends = np.cumsum(sizes) - 0.5
    for end in ends[:-1]:
        ax.axvline(end, color=GREY, linewidth=0.6)
    names = short_names(labels, 14)
    room = size_in_points(ax)[0] * np.min(sizes[1:] + sizes[:-1]) / (2 * sizes.sum())
    crowded = 0.8 * SMALL * max(map(len, names)) > room
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks(ends - sizes / 2, names, minor=False, **LITERAL | slant)
