"""The ranked scores."""

from typing import TYPE_CHECKING

import numpy as np

from .._result.store import as_result
from . import _footnotes as footnotes
from ._style import COLOURS, axes, finish, mark_all, rows_that_fit

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result


def scores(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Rank the samples by score, with their verdicts and the threshold.

    The stepwise test's scores and threshold are those of its first step, so a verdict need not
    follow the line; where one does not, the plot says why.

    Parameters
    ----------
    source
        A Result, or an AnnData that :func:`dodpy.tl.dod` has annotated.
    key
        The `key_added` of that annotation.
    ax
        Where to draw. By default, in a new pyplot figure.

    Returns
    -------
    The Axes.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.scores(result)
    """
    from ._labels import name_points, name_rows

    result = as_result(source, key=key)
    table, ax = result._table, axes(ax)
    rows = np.argsort(-table["score"].to_numpy(), kind="stable")[: table["score"].count()]
    values, verdicts = table["score"].to_numpy()[rows], table["verdict"].to_numpy()[rows]
    said = [footnotes.on_threshold(result), footnotes.on_absent(result, rows)]
    if len(rows) <= rows_that_fit(ax):
        places = np.arange(len(rows))
        ax.hlines(places, 0, values, [COLOURS[verdict] for verdict in verdicts], linewidth=2)
        name_rows(ax, table, rows)
        ax.set_ylim(len(rows) - 0.3, -0.7)
        room = 1.06
    else:
        places = np.arange(1, len(rows) + 1)
        _rank_axis(ax, len(rows))
        name_points(ax, table, rows, np.column_stack([values, places]))
        said.append(footnotes.on_unnamed(verdicts))
        room = 1.3
    mark_all(ax, values, places, verdicts)
    draw_threshold(ax, result)
    ax.set_xlim(0, room * max(values[0], result.threshold) or 1)
    finish(ax, "Scores", said)
    return ax


def draw_threshold(ax: "Axes", result: "Result") -> None:
    """Draw the threshold across a plot whose x axis is the score, and label that axis."""
    step = "first-step " if result._method.stepwise else ""
    ax.axvline(result.threshold, color="black", ls="--", lw=0.9, label=f"{step}threshold")
    ax.set_xlabel(f"{step}{result._method.statistic.upper()} score")


def _rank_axis(ax: "Axes", n: int) -> None:
    # A log scale gives the room to the top ranks, which are the ones to tell apart.
    ax.set_yscale("log")
    ticks = [k * 10**power for power in range(7) for k in (1, 3) if k * 10**power <= n]
    ax.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
    ax.set_ylim(n**1.04, n**-0.06)
    ax.set_ylabel("rank")
