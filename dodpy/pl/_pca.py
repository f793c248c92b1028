"""The samples on their first two principal components."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._result.store import as_result
from .._result.verdicts import FLAGGED
from . import _footnotes as footnotes
from ._names import short_names
from ._style import (
    COLOURS,
    GROUP_COLOURS,
    NOTHING_TESTED,
    REFERENCE_GREY,
    axes,
    blank,
    finish,
    mark,
    mark_all,
)

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

_TITLE = "Principal components"


def pca(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Plot the transformed data's first two principal components, and name flagged samples.

    Up to six groups (or cell types) are told apart by colour, and a reference is grey. The test
    uses every dimension, so an outlier can look ordinary here.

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
    >>> ax = dodpy.pl.pca(result)
    """
    from ._labels import name_points

    result = as_result(source, key=key)
    table, diagnostics, ax = result._table, result._diagnostics, axes(ax)
    placed, scored = np.isfinite(diagnostics.pca).all(axis=1), table["score"].notna().to_numpy()
    if not placed.any():
        return blank(ax, _TITLE, NOTHING_TESTED)
    # The samples that have a place but no score are a reference that was marked among them.
    trusted = np.vstack([diagnostics.pca[placed & ~scored], diagnostics.reference_pca])
    mark(ax, trusted[:, 0], trusted[:, 1], "ok", color=REFERENCE_GREY, label="reference", zorder=2)
    rows = np.flatnonzero(placed & scored)
    points, verdicts = diagnostics.pca[rows], table["verdict"].to_numpy()[rows]
    said = [footnotes.on_absent(result, np.flatnonzero(placed)), footnotes.on_unnamed(verdicts)]
    column = "cell_type" if "cell_type" in table else "group"
    codes, labels = pd.factorize(table[column].iloc[rows] if column in table else rows[:0])
    if 1 < len(labels) <= len(GROUP_COLOURS):
        _mark_groups(ax, points, verdicts, codes, short_names(pd.Index(labels), 20))
    else:
        mark_all(ax, points[:, 0], points[:, 1], verdicts)
        if len(labels) > 1:
            said.append(f"The {len(labels):,} {column.replace('_', ' ')}s are too many to colour.")
    ax.margins(0.12)
    name_points(ax, table, rows, points)
    first, second = diagnostics.pca_shares
    ax.set(xlabel=f"PC1 ({first:.1%} of the variance)", ylabel=f"PC2 ({second:.1%})")
    finish(ax, _TITLE, said)
    return ax


def _mark_groups(
    ax: "Axes", points: np.ndarray, verdicts: np.ndarray, codes: np.ndarray, labels: np.ndarray
) -> None:
    """Colour tells the group, and shape and outline the verdict."""
    nowhere = np.array([np.nan])
    for code, label in enumerate(labels):
        colour = GROUP_COLOURS[code]
        # The space keeps matplotlib from hiding a label that starts with an underscore.
        mark(ax, nowhere, nowhere, "ok", color=colour, label=f" {label}")
    colours = np.array(GROUP_COLOURS)[codes]
    for verdict in ("ok", *FLAGGED):
        chosen = verdicts == verdict
        ring = {"edgecolors": COLOURS[verdict], "linewidths": 1.5, "s": 48}
        style = ring if verdict in FLAGGED else {}
        x, y = points[chosen].T
        mark(ax, x, y, verdict, color=colours[chosen], label=None, **style)
        if style and chosen.any():
            mark(ax, nowhere, nowhere, verdict, color="white", **style)
