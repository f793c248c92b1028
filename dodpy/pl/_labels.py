"""Names beside points and rows, kept from covering each other."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation, Text

from .._result.verdicts import FLAGGED, by_concern
from ._names import short_names
from ._style import GREY, LITERAL, MOST_NAMED

_LEADER = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 3}
# The spots tried for a label: 16 directions, at distances in points that widen as they go.
_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (9, 1))
_REACHES = np.repeat([6, 13, 22, 32, 44, 58, 74, 92, 115], len(_ANGLES))
# A spot's cost, in points of distance from its sample. Covering another name is worse than any
# distance, covering a point is worth a short move, and of equal spots the level one reads best.
_CLASH_COST, _COVER_COST, _SLANT_COST = 1000, 20, 0.1
# Points. A shorter line to the label would read as a minus sign.
_SHORTEST_LEADER = 8
# Names in the margin stand this many rows of text apart, so that their lines can be followed.
_MARGIN_SPACING = 1.15


def name_points(
    ax: Axes, table: pd.DataFrame, rows: np.ndarray, points: np.ndarray, most: int = MOST_NAMED
) -> None:
    """Name the most flagged of the table's `rows`, which are drawn at `points`."""
    chosen = _most_flagged(table.iloc[rows])[:most]
    name_some(ax, short_names(table.index)[rows[chosen]], chosen, points)


def name_some(
    ax: Axes, names: np.ndarray, chosen: np.ndarray, points: np.ndarray, radius: float = 4
) -> None:
    """Put `names` beside the `chosen` among `points`, whose marks have this `radius` in points."""
    labels = [
        ax.annotate(
            name,
            tuple(points[i]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            arrowprops=_LEADER,
            bbox={"facecolor": ax.get_facecolor(), "alpha": 0.7, "linewidth": 0, "pad": 0.5},
            in_layout=False,
            zorder=5,
            **LITERAL,
        )
        for name, i in zip(names, chosen, strict=True)
    ]
    ax.add_artist(_Placer(labels, points, radius))


def name_rows(ax: Axes, table: pd.DataFrame, rows: np.ndarray) -> None:
    """Name every row of a plot on its y axis, the flagged ones in bold."""
    ax.set_yticks(range(len(rows)), short_names(table.index)[rows], **LITERAL)
    for label, verdict in zip(ax.get_yticklabels(), table["verdict"].iloc[rows], strict=True):
        label.set_fontweight("bold" if verdict in FLAGGED else "normal")


def name_flagged_rows(ax: Axes, table: pd.DataFrame, rows: np.ndarray, fitting: int) -> None:
    """Name the most flagged rows in the left margin, which has room for `fitting` names."""
    names, chosen = short_names(table.index)[rows], np.sort(_most_flagged(table.iloc[rows]))
    gap = _MARGIN_SPACING * len(rows) / max(fitting, MOST_NAMED)
    steps = gap * np.arange(len(chosen))
    pushed = np.minimum(np.maximum.accumulate(chosen - steps), len(rows) - gap * len(chosen))
    ax.set_yticks([])
    for row, place in zip(chosen, pushed + steps, strict=True):
        ax.annotate(
            names[row],
            (0, row),
            (-0.07, place),
            xycoords=ax.get_yaxis_transform(),
            ha="right",
            va="center",
            arrowprops=_LEADER | {"relpos": (1, 0.5), "patchA": None, "shrinkA": 2},
            **LITERAL,
        )


def _most_flagged(table: pd.DataFrame) -> np.ndarray:
    return by_concern(table)[: min(MOST_NAMED, table["verdict"].isin(FLAGGED).sum())]


class _Placer(Artist):
    """Moves each label to its emptiest spot. It acts when drawn, as only then is the size known."""

    zorder = 0

    def __init__(self, labels: list[Annotation], points: np.ndarray, radius: float) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._labels, self._points, self._radius = labels, points, radius

    def draw(self, renderer: RendererBase) -> None:
        ax = self.axes
        if ax is None:
            return
        pixel = renderer.points_to_pixels(1.0)
        points = ax.transData.transform(self._points) / pixel
        anchors = [ax.transData.transform(label.xy) / pixel for label in self._labels]
        low, high = ax.bbox.get_points() / pixel
        # Boxes to keep clear of, each as its centre and half its size.
        taken = [(anchor, np.full(2, self._radius)) for anchor in anchors]
        for label, anchor in zip(self._labels, anchors, strict=True):
            label.update_positions(renderer)
            half = np.array(Text.get_window_extent(label, renderer).size) / pixel / 2 + 0.5
            spots = anchor + _DIRECTIONS * _REACHES[:, None] + np.sign(_DIRECTIONS.round(3)) * half
            spots = np.clip(spots, low + half + 2, high - half)
            clashes = sum(_within(spots, centre, half + size) for centre, size in taken)
            covered = _within(spots[:, None], points, half + 2).sum(axis=1)
            reach = np.hypot(*np.maximum(np.abs(spots - anchor) - half, 0).T)
            cost = _CLASH_COST * clashes + _COVER_COST * np.sqrt(covered) + reach
            best = np.argmin(cost + _SLANT_COST * np.abs(spots - anchor)[:, 1])
            label.xyann = tuple(spots[best] - anchor)
            if label.arrow_patch:
                label.arrow_patch.set_visible(reach[best] > _SHORTEST_LEADER)
            taken.append((spots[best], half))


def _within(first: np.ndarray, second: np.ndarray, reach: np.ndarray) -> np.ndarray:
    return (np.abs(first - second) < reach).all(axis=-1)
