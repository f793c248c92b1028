"""One sample among all, on the measure that its finding rests on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._result.display import untested_are_reference
from ._names import grouping, short_names
from ._style import GREY, LITERAL, MOST_NAMED, REFERENCE_GREY, SMALL, jitter, mark, mark_all

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._result import Result

# With more groups than this, those of the named samples have a strip and the others share one.
_MOST_STRIPS = 6
# Values that span more than this factor get a log axis.
_WIDE = 20
# Points: the radius of the ring around the sample.
_RING = 6


@dataclass(frozen=True)
class Measure:
    values: np.ndarray
    label: str
    typical: float | None
    """Where a line is drawn."""


def measure_of(result: "Result", cause: str, row: int) -> Measure | None:
    """What shows a finding of this `cause`, or None if the sample has no value for it."""
    table, measures = result._table, result._diagnostics.measures
    peers = "its group" if "group" in table else "the others"
    if result.params.get("n_reference"):
        peers = "the reference"
    if cause == "depth" and "depth" in table:
        found = Measure(table["depth"].to_numpy(float), "depth (the sum of its counts)", None)
    elif cause == "missing":
        found = Measure(100 * table["missing"].to_numpy(), "missing values (%)", None)
    elif cause == "duplicate":
        label = "distance to the nearest sample (1 is typical of replicates)"
        found = Measure(measures["nearest"], label, 1)
    elif cause == "genes":
        label = "how far its highest genes stand above its noise (1 is typical)"
        found = Measure(measures["high_genes"], label, 1)
    else:
        label = f"distance to {peers} (1 is typical)"
        found = Measure(table["distance_ratio"].to_numpy(), label, 1)
    return found if np.isfinite(found.values[row]) else None


def strips_of(result: "Result", rows: list[int]) -> tuple[np.ndarray, list[str]]:
    """Each sample's strip, and the strips' names: the cell types, or else the groups."""
    codes, labels = pd.factorize(grouping(result._table), use_na_sentinel=False)
    names = list(short_names(pd.Index(labels), 18))
    if len(names) <= _MOST_STRIPS:
        return codes, names
    own = pd.Index(pd.unique(codes[rows])[: _MOST_STRIPS - 1])
    return own.get_indexer(codes) % (len(own) + 1), [*(names[code] for code in own), "all others"]


def draw_measure(
    ax: "Axes",
    result: "Result",
    named: list[int],
    measure: Measure,
    strips: np.ndarray,
    names: list[str],
) -> None:
    """Every sample in its strip, with those of the rows `named` ringed and named."""
    from ._labels import name_some

    table, rows = result._table, np.flatnonzero(np.isfinite(measure.values))
    values = measure.values[rows]
    points = np.column_stack([values, strips[rows] + 0.55 * jitter(values)])
    verdicts = table["verdict"].to_numpy()[rows]
    mark_all(ax, points[:, 0], points[:, 1], verdicts)
    x, y = points[verdicts == "untested"].T
    label = "reference" if untested_are_reference(result._notes) else "untested"
    mark(ax, x, y, "ok", color=REFERENCE_GREY, label=label)
    chosen = np.flatnonzero(np.isin(rows, named[:MOST_NAMED]))
    x, y = points[chosen].T
    ax.scatter(x, y, s=(2 * _RING) ** 2, facecolors="none", edgecolors="black", zorder=4)
    if measure.typical is not None:
        ax.axvline(measure.typical, color=GREY, linewidth=0.8, zorder=1)
    if values.min() > 0 and values.max() > _WIDE * values.min() and measure.typical is None:
        ax.set_xscale("log")
        ax.margins(x=0.1)
    else:
        top = max(values.max(), measure.typical or 0) or 1
        ax.set_xlim(-0.04 * top, 1.12 * top)
    ax.set_yticks(range(len(names)), names, **LITERAL)
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.set_xlabel(measure.label, fontsize=SMALL + 1)
    name_some(ax, short_names(table.index)[rows[chosen]], chosen, points, _RING + 1)
