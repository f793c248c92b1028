"""The picture behind one sample's finding."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._notes import InputError
from .._result.diagnostics import Contrast
from .._result.store import as_result
from .._utils.text import listing
from ._contrast import draw_contrast
from ._genes import draw_genes
from ._measures import draw_measure, measure_of, strips_of
from ._names import shorten
from ._style import axes, blank, finish, room_above

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

# As many as fit under the strip of samples.
_GENES = 8
# Inches.
_WIDTH, _TWO_PANELS, _FRAME, _STRIP = 5.6, 4.2, 1.3, 0.5


def finding(
    source: "Result | AnnData", sample: Any, *, key: str = "dod", ax: "Axes | None" = None
) -> "Axes":
    """Draw the evidence for a sample's finding, in the picture that fits its cause.

    - ``label`` and ``mixture``: every sample on the line between the two levels, and in the genes
      that separate them best.
    - ``genes``: how far every sample's highest genes stand out, and those of this one.
    - ``duplicate``: every sample's distance to its nearest neighbour.
    - ``depth`` and ``missing``: every sample's depth, or share of missing values.
    - ``distance``, and a sample with no finding: every sample's distance to its group.

    Parameters
    ----------
    source
        A Result, or an AnnData that :func:`dodpy.tl.dod` has annotated.
    sample
        A name in the result's table.
    key
        The `key_added` of that annotation.
    ax
        Where to draw. By default, in a new pyplot figure.

    Returns
    -------
    The Axes. Where the picture has two panels, the upper is an inset of it.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.finding(result, "control_04")
    """
    result = as_result(source, key=key)
    row, ax = _row_of(result, sample), axes(ax, finding_size(result, sample))
    facts, cause = result._table.iloc[row], _cause(result, row)
    title = f"{shorten(sample, 30)} ({': '.join(filter(None, [facts['verdict'], cause]))})"
    if (contrast := _contrast_of(result, row)) is not None:
        draw_contrast(ax, result, row, contrast)
    elif (measure := measure_of(result, cause, row)) is None:
        return blank(ax, title, facts["reason"] or "It has no distance to show.")
    elif _has_genes(cause) and len(genes := result.explain(sample, n_genes=_GENES)):
        draw_genes(ax, result, genes)
        draw_measure(
            room_above(ax), result, row, measure, np.zeros(len(result._table), np.intp), [""]
        )
    else:
        draw_measure(ax, result, row, measure, *strips_of(result, row))
    finish(ax, title)
    return ax


def finding_size(result: "Result", sample: Any) -> tuple[float, float]:
    """The size of a figure that suits the sample's finding."""
    row = _row_of(result, sample)
    if _has_genes(_cause(result, row)):
        return _WIDTH, _TWO_PANELS
    return _WIDTH, _FRAME + _STRIP * max(len(strips_of(result, row)[1]), 2)


def _contrast_of(result: "Result", row: int) -> Contrast | None:
    if _cause(result, row) not in ("label", "mixture"):
        return None
    # A sample can be misplaced both among the groups and among the cell types.
    level, contrasts = result._table["resembles"].iloc[row], result._diagnostics.contrasts
    return next((c for c in contrasts if row in c.about and level in c.levels), None)


def _has_genes(cause: str) -> bool:
    return cause in ("label", "mixture", "genes")


def _cause(result: "Result", row: int) -> str:
    return str(result._table["cause"].iloc[row]) if "cause" in result._table else ""


def _row_of(result: "Result", sample: Any) -> int:
    names = result._table.index
    if not (rows := np.flatnonzero(names.astype(str) == str(sample))).size:
        raise InputError(f"No sample is named {sample!r}. The names are: {listing(names)}.")
    return int(rows[0])
