"""The samples on their first two principal components."""

from typing import TYPE_CHECKING

import numpy as np

from .._result.store import as_result
from . import _footnotes as footnotes
from ._names import grouping
from ._style import (
    GROUP_COLOURS,
    NOTHING_TESTED,
    REFERENCE_GREY,
    axes,
    blank,
    documented,
    finish,
    mark,
    mark_coloured,
    mark_levels,
)

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

_TITLE = "Principal components"


@documented
def pca(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Plot the transformed data's first two principal components, and name flagged samples.

    Up to six groups (or cell types) are told apart by colour, and a reference is grey. The test
    uses every dimension, so an outlier can look ordinary here.

    Parameters
    ----------
    {source}
    {key_and_ax}

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.pca(result)
    """
    return draw_pca(axes(ax), as_result(source, key=key))


def draw_pca(
    ax: "Axes", result: "Result", colours: np.ndarray | None = None, urls: np.ndarray | None = None
) -> "Axes":
    """The report gives each sample of the table its own colour, and a link that identifies it."""
    from ._labels import name_points

    table, diagnostics = result._table, result._diagnostics
    placed, scored = np.isfinite(diagnostics.pca).all(axis=1), table["score"].notna().to_numpy()
    if not placed.any():
        return blank(ax, _TITLE, NOTHING_TESTED)
    # The samples that have a place but no score are a reference that was marked among them.
    trusted = np.vstack([diagnostics.pca[placed & ~scored], diagnostics.reference_pca])
    mark(ax, trusted[:, 0], trusted[:, 1], "ok", color=REFERENCE_GREY, label="reference", zorder=2)
    rows = np.flatnonzero(placed & scored)
    points, verdicts = diagnostics.pca[rows], table["verdict"].to_numpy()[rows]
    said = [footnotes.on_absent(result, np.flatnonzero(placed)), footnotes.on_unnamed(verdicts)]
    groups = grouping(table).iloc[rows]
    if colours is not None and urls is not None:
        mark_coloured(ax, points, verdicts, colours[rows], urls[rows])
    elif (levels := mark_levels(ax, points, verdicts, groups)) > len(GROUP_COLOURS):
        said.append(f"The {levels:,} {str(groups.name).replace('_', ' ')}s are too many to colour.")
    ax.margins(0.12)
    name_points(ax, table, rows, points)
    first, second = diagnostics.pca_shares
    ax.set(xlabel=f"PC1 ({first:.1%} of the variance)", ylabel=f"PC2 ({second:.1%})")
    finish(ax, _TITLE, said)
    return ax
