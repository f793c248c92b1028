"""The marker genes of a signature across the samples, and XIST against the Y genes."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._notes import InputError
from .._result.diagnostics import Markers
from .._result.store import as_result
from .._utils.text import listing
from ._names import grouping, short_names, shorten
from ._style import (
    COLOURS,
    LITERAL,
    MOST_NAMED,
    axes,
    documented,
    finish,
    jitter,
    mark_all,
    mark_levels,
)

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

SEX = "sex"
# As many as fit in a plot of the usual height.
_MOST_GENES = 8


@documented
def markers(
    source: "Result | AnnData", signature: str = SEX, *, key: str = "dod", ax: "Axes | None" = None
) -> "Axes":
    """Draw a signature's marker genes in all samples, and name the samples that it was found in.

    For ``"sex"`` the plot is XIST against the Y genes, coloured by the sample sheet's column
    of sex or gender, or else by group.

    Parameters
    ----------
    {source}
    signature
        ``"sex"``, or a name in the table's ``signature`` column, such as ``"pancreas"``.
    {key_and_ax}
    """
    result = as_result(source, key=key)
    kept = {found.signature: found for found in result._diagnostics.markers}
    if signature not in kept:
        others = f"It has those of: {listing(kept)}." if kept else "No signature was found in it."
        raise InputError(f"This result has no marker genes of {signature!r}. {others}")
    ax = axes(ax)
    draw_markers(ax, result, kept[signature], list(kept[signature].about))
    finish(ax, "Sex genes" if signature == SEX else f"Marker genes: {shorten(signature, 40)}")
    return ax


def draw_markers(ax: "Axes", result: "Result", found: Markers, rows: list[int]) -> None:
    """Every sample in the markers, with the table's `rows` named."""
    from ._labels import name_some

    values, verdicts = np.asarray(found.values), result._table["verdict"].to_numpy()
    names, chosen = short_names(result._table.index), np.array(rows[:MOST_NAMED], dtype=np.intp)
    if found.signature == SEX:
        name_some(ax, names[chosen], chosen, _draw_sex(ax, result, found))
        return
    rises = np.nan_to_num(values[chosen] - np.nanmedian(values, axis=0)).sum(axis=0)
    genes = np.argsort(-rises, kind="stable")[:_MOST_GENES]
    values, places = values[:, genes], np.arange(len(genes))
    heights = places + 0.5 * jitter(values[:, 0])[:, None]
    points = np.column_stack([values.ravel(), heights.ravel()])
    mark_all(ax, points[:, 0], points[:, 1], np.repeat(verdicts, len(genes)))
    for row in chosen:
        ax.plot(values[row], heights[row], color=COLOURS.get(verdicts[row]), linewidth=0.8)
    ax.set_yticks(places, short_names(pd.Index(found.genes)[genes], 18), **LITERAL)
    ax.set_xlabel(f"markers of {shorten(found.signature)} ({found.units})", **LITERAL)
    ax.set_ylim(len(genes) - 0.4, -1)
    ax.margins(x=0.15)
    name_some(ax, names[chosen], chosen * len(genes), points)


def _draw_sex(ax: "Axes", result: "Result", found: Markers) -> np.ndarray:
    """Draw XIST against the Y genes on one scale, and return the samples' points."""
    table, sheet = result._table, result._diagnostics.sheet.filter(regex="(?i)sex|gender")
    labels = sheet.iloc[:, 0] if sheet.shape[1] else grouping(table)
    # Filtered tables often lack one of the two. Its axis then only keeps the samples apart.
    absent, top = np.isnan(found.values).all(axis=0), np.fmax.reduce(found.values, None, initial=1)
    points = np.where(
        absent, top * (0.5 + jitter(np.nansum(found.values, 1)))[:, None], found.values
    )
    for axis, gene, lacking in zip((ax.xaxis, ax.yaxis), found.genes, absent, strict=True):
        axis.set_label_text(f"{gene}\n{'(not in the matrix)' if lacking else found.units}")
        if lacking:
            axis.set_ticks([])
    mark_levels(ax, points, table["verdict"].to_numpy(), labels.fillna("").astype(str))
    ax.set(xlim=(-0.1 * top, 1.15 * top), ylim=(-0.1 * top, 1.15 * top))
    return points
