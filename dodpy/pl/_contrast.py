"""A wrong label or a mixture: the samples between two levels, and in the genes that part them."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._result.diagnostics import Contrast
from .._result.display import units_of
from ._names import short_names
from ._style import (
    COLOURS,
    GREY,
    GROUP_COLOURS,
    LITERAL,
    MOST_NAMED,
    NOWHERE,
    REFERENCE_GREY,
    SMALL,
    jitter,
    mark,
    room_above,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._result import Result


def draw_contrast(ax: "Axes", result: "Result", contrast: Contrast, named: list[int]) -> None:
    """The genes in `ax`, and the line above them. Colour is the label that a sample was given."""
    from ._labels import name_some

    table, second = result._table, np.asarray(contrast.second, dtype=bool)
    levels, values = short_names(pd.Index(contrast.levels), 20), np.asarray(contrast.values)
    chosen = np.flatnonzero(np.isin(contrast.rows, named[:MOST_NAMED]))
    rest = np.setdiff1d(np.arange(len(second)), chosen)
    colours = np.array(GROUP_COLOURS)[second.astype(np.intp)]
    names = short_names(table.index)[contrast.rows[chosen]]
    verdicts = table["verdict"].to_numpy()[contrast.rows[chosen]]

    def draw(panel: "Axes", x: np.ndarray, y: np.ndarray) -> None:
        """Samples are the rows of `x` and `y`."""
        many = np.repeat(colours[rest], x.shape[1])
        mark(panel, x[rest].ravel(), y[rest].ravel(), "ok", color=many, alpha=0.7, label=None)
        for i, name, verdict, shape in zip(chosen, names, verdicts, cycle("DsP^Xv*")):
            style = {"color": colours[i], "marker": shape, "edgecolors": COLOURS[verdict], "s": 42}
            mark(panel, x[i], y[i], "outlier", linewidths=1.5, label=f" {name}", **style)

    for level, colour in zip(levels, GROUP_COLOURS, strict=False):
        mark(ax, NOWHERE, NOWHERE, "ok", color=colour, label=f"labelled {level}")
    # Where two pairs are crossed, no sound sample shows where a level lies, and the genes that
    # follow the labels would seem to confirm them.
    if np.isin(contrast.rows, contrast.about).all():
        _draw_crossed(ax, result, np.asarray(contrast.rows), colours)
        return
    offsets = 0.5 * jitter(contrast.positions)
    offsets[chosen] = 0
    places = np.arange(values.shape[1])
    draw(ax, values, places + offsets[:, None])
    ax.set_yticks(places, short_names(pd.Index(contrast.genes), 18), **LITERAL)
    ax.set_ylim(len(places) - 0.4, -0.6)
    ax.set_xlabel(f"the genes that separate them best ({units_of(result.params)})")

    line = room_above(ax)
    points = np.column_stack([contrast.positions, offsets])
    draw(line, points[:, :1], points[:, 1:])
    for end in 0, 1:
        line.axvline(end, color=GREY, linewidth=0.8, zorder=1)
    line.set_xticks([0, 1], levels, **LITERAL)
    line.set(yticks=[], ylim=(-0.45, 0.6))
    line.margins(x=0.1)
    label = f"position between the levels of {short_names(pd.Index([contrast.column]), 30)[0]}"
    line.set_xlabel(label, **LITERAL).set_fontsize(SMALL + 1)
    name_some(line, names, chosen, points, radius=6)


def _draw_crossed(ax: "Axes", result: "Result", rows: np.ndarray, colours: np.ndarray) -> None:
    """The samples in the PCA, where each lies beside one of the other label."""
    from ._labels import name_some

    points = result._diagnostics.pca
    x, y = np.delete(points, rows, axis=0).T
    mark(ax, x, y, "ok", color=REFERENCE_GREY, label="other samples")
    mark(ax, points[rows, 0], points[rows, 1], "suspect", color=colours, label=None, s=60)
    ax.margins(0.15)
    ax.set(xlabel="PC1", ylabel="PC2")
    placed = rows[np.isfinite(points[rows, 0])]
    name_some(ax, short_names(result._table.index)[placed], placed, points, radius=6)
