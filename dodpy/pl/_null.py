"""The observed scores against their null distribution."""

from typing import TYPE_CHECKING

import numpy as np

from .._notes import InputError
from .._result.display import by_checks, parts_of
from .._result.store import as_result
from . import _footnotes as footnotes
from ._scores import draw_lines, measured_scores, score_axis
from ._style import NOTHING_TESTED, axes, blank, documented, finish, jitter, mark_all

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

# The strip of samples is low, and has room for few names.
_MOST_NAMED = 5
_TITLE = "Scores against chance"
# Bars to the plot's width: thinner ones would vanish beside a gross outlier.
_MOST_BARS = 150


@documented
def null(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Draw the scores that chance gives, with the observed ones under them.

    The null is that of a cohort's largest score, so most samples lie to its left; for dod2 and
    dog2 it is that of any score. For dod and dog it comes from the model, which real
    studies follow only roughly; for the paper's algorithms, from random rotations.

    Parameters
    ----------
    {source}
    {key_and_ax}

    Raises
    ------
    ValueError
        For dod1 and dog1, which make no rotations.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.null(result)
    """
    from ._labels import name_points

    result = as_result(source, key=key)
    table, draws, method = result._table, result._diagnostics.null, result._method
    if np.isnan(result.threshold):
        return blank(axes(ax), _TITLE, NOTHING_TESTED)
    if not draws.size:
        raise InputError(
            f"{method.name} makes no rotations, so it has no null distribution. Use pl.scores, or "
            "another method."
        )
    ax = axes(ax)
    rows, measured = np.flatnonzero(table["score"].notna()), measured_scores(result)
    values, verdicts = measured[rows], table["verdict"].to_numpy()[rows]
    heights = -0.3 + 0.45 * jitter(values)
    mark_all(ax, values, heights, verdicts)
    draw_lines(ax, result)
    largest, modelled = score_axis(ax, result, np.r_[values, draws]), by_checks(result.params)
    what = "any score" if method.procedure == "pooled" else "largest score"
    _histogram(ax, draws, 0 if modelled else largest / _MOST_BARS, what)
    origin = "model" if modelled else "rotations"
    ax.set_yticks([-0.3, 0.5], ["samples", origin], rotation=90, va="center")
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(-0.6, 1.05)
    name_points(ax, table, rows, np.column_stack([values, heights]), _MOST_NAMED)
    parts = "" if modelled else parts_of(result.params)
    pooled = f"The null is pooled over the {parts}." * bool(parts)
    said = [footnotes.on_threshold(result, measured), pooled, footnotes.on_absent(result, rows)]
    finish(ax, _TITLE, [*said, footnotes.on_unnamed(verdicts, _MOST_NAMED)])
    return ax


def _histogram(ax: "Axes", draws: np.ndarray, least_width: float, what: str) -> None:
    width = max(np.ptp(draws) / np.sqrt(len(draws)), least_width)
    edges = draws.min() + width * np.arange(int(np.ptp(draws) / width) + 2)
    counts, _ = np.histogram(draws, edges)
    ax.stairs(counts / counts.max(), edges, fill=True, color="#56B4E9", label=f"null: {what}")
    ax.axhline(0, color="black", linewidth=0.6)
