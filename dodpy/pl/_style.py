"""What all plots share: colours, marks, legends and footnotes."""

import inspect
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from .._notes import InputError
from .._utils.text import printable
from ._names import short_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Points: the smallest type that stays legible in a report's column.
SMALL = 8
GREY = "#666666"
REFERENCE_GREY = "#CCCCCC"
# From Paul Tol's colour-blind safe "muted" scheme, avoiding the hues of the verdicts.
GROUP_COLOURS = ("#332288", "#44AA99", "#DDCC77", "#AA4499", "#88CCEE", "#117733")
# Okabe and Ito's colours. Verdicts differ in shape too, so that no plot rests on colour alone.
COLOURS = {"outlier": "#D55E00", "suspect": "#E69F00", "ok": "#8FA3B3"}
MARKERS = {"outlier": "D", "suspect": "^", "ok": "o"}
# For the user's names, so that `$x_1$` is not typeset.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": SMALL}
# More names than this cannot be kept off each other in a plot of the usual size.
MOST_NAMED = 12
_ROW_HEIGHT = 1.05 * SMALL
# What is left of the Axes' height once the title and the footnotes have taken theirs.
_USABLE_HEIGHT = 0.9
# Above this many, points are drawn small so that they stay apart.
_MOST_AS_LARGE = 200
# Above this many, points are rasterised, since an SVG of them is slow to open.
_MOST_AS_VECTORS = 2000
# Steps of the golden ratio spread any run of samples evenly over a strip's height.
_GOLDEN = 0.618
# The place of a mark that is drawn only to appear in the legend.
NOWHERE = np.array([np.nan])
NOTHING_TESTED = "No sample could be tested."
_Plot = TypeVar("_Plot")
_SOURCE = "source\n    A Result, or an AnnData that :func:`dodpy.tl.dod` has annotated."
_KEY_AND_AX = """key
    The `key_added` of that annotation.
ax
    Where to draw. By default, in a new pyplot figure.

Returns
-------
The Axes."""


def documented(plot: _Plot) -> _Plot:
    """Fill in the parts of a docstring that all plots share."""
    text = inspect.cleandoc(plot.__doc__ or "")
    plot.__doc__ = text.format(source=_SOURCE, key_and_ax=_KEY_AND_AX)
    return plot


def axes(ax: "Axes | None", size: tuple[float, float] = (5.6, 4.8)) -> "Axes":
    """`ax`, or new Axes in a pyplot figure."""
    if ax is not None:
        if not hasattr(ax, "scatter"):
            raise InputError(f"ax must be one matplotlib Axes, but is a {type(ax).__name__}.")
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def size_in_points(ax: "Axes") -> np.ndarray:
    """The width and height that the Axes have been given."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return np.array(box.size) * 72 / ax.figure.dpi


def rows_that_fit(ax: "Axes") -> int:
    """How many names can stand above each other beside the Axes."""
    return int(_USABLE_HEIGHT * size_in_points(ax)[1] / _ROW_HEIGHT)


def mark(ax: "Axes", x: np.ndarray, y: np.ndarray, verdict: str, **style: Any) -> None:
    """Draw samples of one verdict, the flagged ones larger and on top."""
    if not len(x):
        return
    plain = verdict == "ok"
    defaults: dict[str, Any] = {
        "s": (22 if len(x) <= _MOST_AS_LARGE else 8) if plain else 38,
        "color": COLOURS[verdict],
        "marker": MARKERS[verdict],
        "edgecolors": "black",
        "linewidths": 0 if plain else 0.7,
        "zorder": 3 if plain else 4,
        "label": verdict,
        "rasterized": len(x) > _MOST_AS_VECTORS,
    }
    ax.scatter(x, y, **defaults | style)


def mark_all(ax: "Axes", x: np.ndarray, y: np.ndarray, verdicts: np.ndarray) -> None:
    """Draw each sample in the style of its verdict."""
    for verdict in MARKERS:
        mark(ax, x[verdicts == verdict], y[verdicts == verdict], verdict)


def mark_levels(ax: "Axes", points: np.ndarray, verdicts: np.ndarray, labels: pd.Series) -> int:
    """Colour the samples by their `labels` if those have few levels, and return their number."""
    codes, levels = pd.factorize(labels)
    if not 1 < len(levels) <= len(GROUP_COLOURS):
        mark_all(ax, points[:, 0], points[:, 1], verdicts)
        return len(levels)
    for name, colour in zip(short_names(pd.Index(levels), 20), GROUP_COLOURS, strict=False):
        # The space keeps matplotlib from hiding a label that starts with an underscore.
        mark(ax, NOWHERE, NOWHERE, "ok", color=colour, label=f" {name or 'no label'}")
    mark_coloured(ax, points, verdicts, np.array(GROUP_COLOURS)[codes])
    return len(levels)


def mark_coloured(
    ax: "Axes",
    points: np.ndarray,
    verdicts: np.ndarray,
    colours: np.ndarray,
    urls: np.ndarray | None = None,
) -> None:
    """Fill each sample with its own colour, and tell its verdict by shape and outline."""
    for verdict in MARKERS:
        if (chosen := verdicts == verdict).any():
            ring = {"edgecolors": COLOURS[verdict], "linewidths": 1.5, "s": 48}
            style = {} if verdict == "ok" else ring
            # Matplotlib 3.8 drops the link of a lone point, unless the list holds a spare entry.
            links = None if urls is None else [*urls[chosen], None]
            x, y = points[chosen].T
            mark(ax, x, y, verdict, color=colours[chosen], label=None, urls=links, **style)
            if style:
                mark(ax, NOWHERE, NOWHERE, verdict, color="white", **style)


def jitter(values: np.ndarray) -> np.ndarray:
    """Offsets between -0.5 and 0.5 that keep samples of like values apart in a strip."""
    return (np.argsort(np.argsort(values)) * _GOLDEN + 0.5) % 1 - 0.5


def room_above(ax: "Axes") -> "Axes":
    """Push the rows of a plot down, and return a low panel in the room above them."""
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, bottom + (top - bottom) / 0.6)
    ax.spines["left"].set_bounds(bottom, top)
    panel = ax.inset_axes((0, 0.77, 1, 0.23))
    panel.spines[["left", "top", "right"]].set_visible(False)
    panel.tick_params(labelsize=SMALL)
    return panel


def blank(ax: "Axes", title: str, why: str) -> "Axes":
    """Say why there is nothing to draw."""
    text = textwrap.fill(printable(why), 50)
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes, **LITERAL)
    ax.set_axis_off()
    finish(ax, title)
    return ax


def finish(ax: "Axes", title: str, footnotes: Iterable[str] = ()) -> None:
    """Add the title, the legend under it, and `footnotes` under the x axis."""
    # Long names on the y axis will take room from the Axes once the figure is laid out.
    longest = max((len(label.get_text()) for label in ax.get_yticklabels()), default=0)
    width = size_in_points(ax)[0] - 0.55 * SMALL * max(0, longest - 12)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(SMALL + 1)
        axis.get_offset_text().set_fontsize(SMALL)
    pad = 6 + 1.5 * SMALL * _legend(ax, width)
    ax.set_title(title, loc="left", pad=pad, **LITERAL).set_fontsize(SMALL + 3)
    if text := " ".join(filter(None, footnotes)):
        ax.annotate(
            textwrap.fill(text, max(30, int(width / (0.56 * SMALL)))),
            (0.5, 0),
            (0, -5),
            xycoords=ax.xaxis.label,
            textcoords="offset points",
            ha="center",
            va="top",
            color=GREY,
            **LITERAL,
        )


def _legend(ax: "Axes", width: float) -> int:
    """Put the legend above the Axes, where it hides nothing, and return its number of rows."""
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return 0

    def needed(columns: int) -> float:
        pieces = np.array_split([len(label) for label in labels], columns)
        return sum(0.52 * piece.max() + 2.5 for piece in pieces) * SMALL

    columns = next((k for k in range(len(labels), 1, -1) if needed(k) <= 1.08 * width), 1)
    legend = ax.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=SMALL,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1,
        handlelength=1.3,
        handletextpad=0.3,
    )
    for text in legend.get_texts():
        text.set(**LITERAL)
    return -(-len(labels) // columns)
