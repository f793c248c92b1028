"""The decision: the ranked scores, with the lines that part the verdicts."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._result.display import by_checks
from .._result.store import as_result
from .._result.verdicts import FLAGGED, VERDICTS
from . import _footnotes as footnotes
from ._style import (
    COLOURS,
    GREY,
    LITERAL,
    NOTHING_TESTED,
    axes,
    documented,
    finish,
    jitter,
    mark_all,
    rows_that_fit,
)

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes

    from .._result import Result

# Where not all fit, the flagged samples and a few more get a row each, and the rest share a strip
# as high as several rows.
_OK_ROWS, _FEWEST_ROWS, _STRIP_ROWS = 3, 10, 4
# Scores reach 300, which would squeeze the lines into a corner. So beyond the threshold the axis
# is logarithmic, and the part below is as long as this many decades.
_LINEAR_DECADES = 1.5


@documented
def scores(source: "Result | AnnData", *, key: str = "dod", ax: "Axes | None" = None) -> "Axes":
    """Rank the samples by score, with their verdicts, their causes and the lines that decide.

    For dod and dog the score is -log10 p as it was measured, and the lines are the limits for
    suspects and outliers. Samples that failed without a test stand at the far right. Where a
    verdict does not follow the lines, as for a duplicate, the plot says why.

    Parameters
    ----------
    {source}
    {key_and_ax}

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> ax = dodpy.pl.scores(result)
    """
    from ._labels import name_rows

    result = as_result(source, key=key)
    table, ax = result._table, axes(ax)
    measured = measured_scores(result)
    values = np.where(table["outlier"] & table["score"].isna(), np.inf, measured)
    rows = np.lexsort((-values, table["verdict"].map(VERDICTS.index)))
    rows = rows[~np.isnan(values[rows])]
    values, verdicts = values[rows], table["verdict"].to_numpy()[rows]
    failed = np.isinf(values)
    largest = score_axis(ax, result, values[~failed])
    if failed.any():
        values[failed] = _place_for_failed(ax, largest)

    named, fitting = len(rows), rows_that_fit(ax)
    if named > fitting:
        wanted = max(np.isin(verdicts, FLAGGED).sum() + _OK_ROWS, _FEWEST_ROWS)
        named = max(min(wanted, fitting - _STRIP_ROWS), 0)
    places = np.arange(len(rows), dtype=float)
    colours = [COLOURS[verdict] for verdict in verdicts[:named]]
    styles: Any = [":" if untested else "-" for untested in failed[:named]]
    if named:
        ax.hlines(places[:named], 0, values[:named], colours, styles, linewidth=1.5)
    name_rows(ax, table, rows[:named])
    _name_causes(ax, table.iloc[rows[:named]])
    bottom = named - 0.3
    if named < len(rows):
        middle, bottom = named + (_STRIP_ROWS - 1) / 2, bottom + _STRIP_ROWS
        places[named:] = middle + (_STRIP_ROWS - 1.5) * jitter(values[named:])
        names = [label.get_text() for label in ax.get_yticklabels()]
        ax.set_yticks([*range(named), middle], [*names, f"{len(rows) - named:,} others"], **LITERAL)
        ax.get_yticklabels()[-1].set_fontweight("normal")
    ax.set_ylim(bottom, -0.7)
    mark_all(ax, values, places, verdicts)
    draw_lines(ax, result)
    untested = footnotes.n_untested(result, rows)
    title = "Scores" + f" ({untested:,} untested)" * bool(untested)
    finish(ax, title, [footnotes.on_threshold(result, measured)])
    return ax


def measured_scores(result: "Result") -> np.ndarray:
    """Each sample's score as measured. The table moves some into the band of their verdict."""
    table, params = result._table, result.params
    stored = table["score"].to_numpy()
    if "score" in result._diagnostics.measures:
        return result._diagnostics.measures["score"]
    if not by_checks(params) or np.isnan(high := result.threshold):
        return stored
    # Format 2 has only the moved scores. A high one follows from its p-value, by undoing Šidák's
    # correction. A low one, whose p-value may round to 1, follows from the formula that raised it.
    low, family = params["suspect_threshold"], np.log1p(-params["alpha"]) / np.log1p(-(10**-high))
    with np.errstate(divide="ignore"):
        implied = -np.log10(-np.expm1(np.log1p(-table["pvalue"].to_numpy()) / family))
    unraised = low * (40 * (stored - low) / (high - low) - 1)
    return np.where(
        table["verdict"] == "suspect", np.where(implied < low, unraised, implied), stored
    )


def score_axis(ax: "Axes", result: "Result", values: np.ndarray) -> float:
    """Make x the score, with room for `values` and the threshold. Returns the largest of them."""
    line = result.threshold
    if np.isnan(line):
        ax.set(xlim=(0, 1), xticks=[], xlabel=NOTHING_TESTED)
        return 1.0
    largest = float(values.max(initial=line)) or 1.0
    if not by_checks(result.params):
        step = "first-step " * result._method.stepwise
        ax.set_xlabel(f"{step}{result._method.statistic.upper()} score")
    elif largest <= 3 * line:
        ax.set_xlabel("score (\N{MINUS SIGN}log10 p)")
    else:
        ax.set_xscale("symlog", linthresh=line, linscale=_LINEAR_DECADES)
        low = np.arange(0, line, 1 + line // 5)
        high = [tick for tick in (5, 10, 30, 100, 300) if 1.6 * line < tick <= largest]
        ax.set_xticks([*low, *high], [f"{tick:g}" for tick in (*low, *high)])
        ax.minorticks_off()
        ax.set_xlabel("score (\N{MINUS SIGN}log10 p; compressed beyond the outlier line)")
    ax.set_xlim(_beyond(ax, largest, -0.02), _beyond(ax, largest, 1.06))
    return largest


def draw_lines(ax: "Axes", result: "Result") -> None:
    """Draw the thresholds across a plot whose x axis is the score."""
    if np.isnan(high := result.threshold):
        return
    if not by_checks(result.params):
        step = "first-step " * result._method.stepwise
        ax.axvline(high, color="black", ls="--", lw=0.9, label=f"{step}threshold")
        return
    low = result.params["suspect_threshold"]
    ax.axvline(high, color="black", ls="--", lw=0.9, label="outlier line")
    ax.axvline(low, color=GREY, ls=":", lw=0.9, label="suspect line")
    ax.axvspan(low, high, color=COLOURS["suspect"], alpha=0.13, linewidth=0, zorder=0)


def _beyond(ax: "Axes", value: float, times: float) -> float:
    """The value that is drawn so many `times` as far from 0 as this one."""
    scale = ax.xaxis.get_transform()
    return float(scale.inverted().transform(times * scale.transform(np.array([value])))[0])


def _place_for_failed(ax: "Axes", largest: float) -> float:
    """Lengthen the axis by a place for the samples that have no score."""
    ticks = [tick for tick in ax.get_xticks() if 0 <= tick <= largest]
    place = _beyond(ax, largest, 1.18)
    ax.set_xticks([*ticks, place], [*(f"{tick:g}" for tick in ticks), "failed"])
    ax.set_xlim(right=_beyond(ax, largest, 1.24))
    return place


def _name_causes(ax: "Axes", shown: pd.DataFrame) -> None:
    """Write each row's cause in the right margin."""
    for place, cause in enumerate(shown.get("cause", ())):
        if cause:
            margin = ax.get_yaxis_transform()
            ax.text(1.01, place, cause, transform=margin, va="center", **LITERAL)
