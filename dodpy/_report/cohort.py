"""The plots of all samples, and what the page's script needs to recolour them and name a sample."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import pl
from .._result import Result
from .._result.display import by_checks
from .._result.verdicts import FLAGGED
from .._utils.text import printable
from ..pl._footnotes import on_absent
from ..pl._heatmap import FEWEST_IN_HEATMAP, name_groups, show_matrix
from ..pl._names import grouping, short_names
from ..pl._pca import draw_pca
from ..pl._style import COLOURS, LITERAL, MARKERS, finish
from .colours import Colouring, colourings
from .figures import image, inline, links

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With more samples than this, a bar would be thinner than a pixel; and than this, a name.
_MOST_BARS, _MOST_NAMES = 1000, 100
# The annotations above the heatmap, and the height of each as a share of the heatmap's.
_MOST_TRACKS, _TRACK = 6, 0.04
_UPRIGHT: dict[str, Any] = {"rotation": 90, "ha": "center", "rotation_mode": "default"}


def cohort_plots(result: Result) -> dict[str, Any]:
    """Each plot that the result allows, or None."""
    table, diagnostics = result._table, result._diagnostics
    columns, urls = colourings(result), links(len(table))
    colours, placed = columns[0].colours, np.isfinite(diagnostics.pca[:, 0])
    rows = np.flatnonzero(placed | (len(table) <= _MOST_BARS))
    plots: dict[str, Any] = dict.fromkeys(("pca", "correlations", "delta", "bars", "null"))
    order, correlations = np.empty(0, dtype=np.intp), np.nan_to_num(diagnostics.correlations)
    plots["scores"] = image(lambda ax: pl.scores(result, ax=ax), (5.4, 4.4))
    if placed.any():
        plots["pca"] = inline(lambda ax: draw_pca(ax, result, colours, urls))
    if len(correlations) >= FEWEST_IN_HEATMAP:
        order = _clustered(correlations)
        plots["correlations"] = inline(partial(_heatmap, result, order, columns[:_MOST_TRACKS]))
    # The paper's methods decide by Δ, and an older result has no other heatmap.
    if len(diagnostics.delta) >= FEWEST_IN_HEATMAP and not (len(order) and result._method.stepwise):
        plots["delta"] = image(lambda ax: pl.heatmap(result, ax=ax))
    # The model's null says no more than the lines among the scores.
    if diagnostics.null.size and not by_checks(result.params):
        plots["null"] = image(lambda ax: pl.null(result, ax=ax))
    # The markers behind a finding stand beside it.
    others = [found.signature for found in diagnostics.markers if not len(found.about)]
    plots["markers"] = [image(partial(_markers, result, name), (5.4, 3)) for name in others]
    if len(rows) and (panels := _panels(result)):
        size = (11, 1 + 1.5 * len(panels) + 0.4 * (len(rows) <= _MOST_NAMES))
        plots["bars"] = inline(partial(_bars, result, rows, panels, colours, urls), size)

    def of_drawn(values: Any) -> dict[int, str]:
        return {int(row): printable(values[row]) for row in rows}

    data = {
        "names": of_drawn(table.index),
        "verdicts": of_drawn(table["verdict"].to_numpy()),
        "columns": [
            vars(column) | {"colours": of_drawn(column.colours), "texts": of_drawn(column.texts)}
            for column in columns
        ],
        "tracks": len(columns[:_MOST_TRACKS]),
        "order": diagnostics.delta_rows[order].tolist(),
        "thousandths": [
            np.rint(1000 * correlations[i, order[: k + 1]]).astype(int).tolist()
            for k, i in enumerate(order)
        ],
    }
    boxes = np.isfinite(diagnostics.quantiles).any()
    return plots | {"columns": columns, "data": data, "boxes": boxes}


def _markers(result: Result, signature: str, ax: "Axes") -> None:
    pl.markers(result, signature, ax=ax)


def _clustered(correlations: np.ndarray) -> np.ndarray:
    """The order of the leaves, by average linkage on one minus the correlation."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    distances = np.maximum(1 - correlations[np.triu_indices(len(correlations), 1)], 0)
    return np.asarray(leaves_list(linkage(distances, "average", optimal_ordering=True)))


def _heatmap(result: Result, order: np.ndarray, tracks: list[Colouring], ax: "Axes") -> None:
    from matplotlib.colors import to_rgba_array

    rows = result._diagnostics.delta_rows[order]
    values = result._diagnostics.correlations[np.ix_(order, order)].astype(float)
    np.fill_diagonal(values, np.nan)
    unnamed = show_matrix(ax, result._table, rows, values, cmap="YlGnBu")
    ax.patch.set(gid="cells", facecolor="#EEEEEE")
    ax.set_xticks([])
    finish(ax, "Correlation between samples", [on_absent(result, rows), unnamed])
    below = ax.inset_axes((0, -0.01 - _TRACK * len(tracks), 1, _TRACK * len(tracks)))
    colours = [to_rgba_array(track.colours[rows].tolist()) for track in tracks]
    below.imshow(colours, aspect="auto", interpolation="none")
    below.patch.set_gid("tracks")
    below.set_yticks(range(len(tracks)), short_names(pd.Index([t.name for t in tracks])), **LITERAL)
    below.hlines(np.arange(len(tracks) - 1) + 0.5, -0.5, len(rows) - 0.5, "white", linewidth=1)
    below.set_xticks([])
    below.spines[:].set_visible(False)
    ax.xaxis.set_label_coords(0.5, -0.01 - _TRACK * len(tracks))


def _panels(result: Result) -> dict[str, np.ndarray]:
    """What is drawn for each sample, by its axis label: a bar, or five quantiles."""
    table, panels = result._table, {}
    if "depth" in table:
        panels["depth\n(million counts)"] = table["depth"].to_numpy(float) / 1e6
    if "missing" in table and table["missing"].any():
        panels["missing (%)"] = 100 * table["missing"].to_numpy(float)
    if np.isfinite(result._diagnostics.quantiles).any():
        logged = result.params["transform"] in ("counts", "log")
        panels["log2 values" if logged else "values"] = result._diagnostics.quantiles
    return panels


def _bars(
    result: Result,
    rows: np.ndarray,
    panels: dict[str, np.ndarray],
    colours: np.ndarray,
    urls: np.ndarray,
    ax: "Axes",
) -> None:
    from matplotlib.collections import PolyCollection

    codes, levels = pd.factorize(grouping(result._table).iloc[rows], use_na_sentinel=False)
    rows, x, figure = rows[np.argsort(codes, kind="stable")], np.arange(len(rows)), ax.figure
    ax.remove()
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for ax, (label, values) in zip(axes, panels.items(), strict=True):
        values = np.nan_to_num(values[rows])
        low, high = (0 * values, values) if values.ndim == 1 else values[:, [1, 3]].T
        corners = np.transpose([x + np.c_[[-0.4, 0.4, 0.4, -0.4]], [low, low, high, high]])
        boxes = PolyCollection(list(corners), facecolors=colours[rows], urls=list(urls[rows]), lw=0)
        ax.add_collection(boxes)
        if values.ndim == 1:
            boxes.sticky_edges.y.append(0)
        else:
            ax.vlines(x, values[:, 0], values[:, 4], "grey", lw=min(0.6, 99 / len(x)), zorder=0)
            ax.hlines(values[:, 2], x - 0.4, x + 0.4, "white", linewidth=1.2)
        ax.margins(y=0.15)
        ax.set(ylabel=label, xlim=(-0.7, len(x) - 0.3))
        name_groups(ax, np.bincount(codes), levels)
    verdicts = result._table["verdict"].to_numpy()[rows]
    for verdict in FLAGGED:
        if len(at := x[verdicts == verdict]):
            style = {"color": COLOURS[verdict], "marker": MARKERS[verdict]}
            top = axes[0].get_xaxis_transform()
            axes[0].scatter(at, 0 * at + 0.94, 16, transform=top, label=verdict, **style)
    if len(x) <= _MOST_NAMES:
        ax.set_xticks(x, short_names(result._table.index)[rows], **LITERAL | _UPRIGHT)
    for ax in axes:
        subset = f"Shows {len(x):,} of {len(urls):,} samples." * (len(x) < len(urls))
        finish(ax, "Each sample's data as given" * (ax is axes[0]), [subset * (ax is axes[-1])])
