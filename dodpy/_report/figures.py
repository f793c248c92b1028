"""The report's plots as SVG images, drawn without pyplot."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import pl
from .._result import Result
from .._result.display import by_checks
from ..pl._finding import finding_size
from ..pl._heatmap import FEWEST_IN_HEATMAP

# Text stays text, so the browser supplies the glyphs that matplotlib's font lacks. The salt makes
# one result give one page, byte for byte.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "dodpy"}
# Inches: two plots side by side fill the page's width.
_SIZE = (5.4, 5.0)
# Of the parts that are rasterised: sharp on a dense screen and in print.
_DPI = 200
# Matplotlib has one set of rcParams for the whole process, so reports take turns to draw.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Picture:
    """A plot as a data URL, and how to read it."""

    title: str
    url: str
    caption: str


def figures(result: Result) -> list[Picture]:
    """The plots of the whole cohort that the result allows, the decision first."""
    diagnostics = result._diagnostics
    plots: list[tuple[str, Callable[..., object], str]] = [
        ("Ranked scores", pl.scores, _on_scores(result))
    ]
    if np.isfinite(diagnostics.pca).any():
        caption = (
            "The two directions of most variation. The test uses all directions, so an outlier "
            "can look ordinary here."
        )
        plots.append(("Principal components", pl.pca, caption))
    if len(diagnostics.delta_rows) >= FEWEST_IN_HEATMAP:
        caption = (
            "A dark cell is a pair of samples that relate differently to the rest. A distant "
            "sample makes a dark cross, and can darken a small group with it. Colours are "
            "relative, so even a clean cohort has dark cells."
        )
        plots.append(("Heatmap of Δ", pl.heatmap, caption))
    # The model's null says no more than the lines of the first plot.
    if diagnostics.null.size and not by_checks(result.params):
        what = "scores" if result._method.procedure == "pooled" else "largest scores"
        caption = f"Above, the {what} of randomly rotated data; below, the observed scores."
        plots.append(("Scores against chance", pl.null, caption))
    return [Picture(title, _draw(plot, result), caption) for title, plot, caption in plots]


def finding_url(result: Result, sample: object) -> str:
    """The picture of one sample's finding."""
    return _draw(partial(pl.finding, sample=sample), result, finding_size(result, sample))


def _on_scores(result: Result) -> str:
    if np.isnan(result.threshold):
        return "The samples that failed, with the cause of each."
    if by_checks(result.params):
        return (
            "Outliers lie beyond the dashed line and suspects in the band before it, each with its "
            "cause at the right. A suspect on grounds other than its p-value, such as a duplicate, "
            "is placed just inside the band."
        )
    steps = " Scores and line come from the first of several steps, so go by the verdict's mark."
    return f"The higher its score, the more a sample stands out.{steps * result._method.stepwise}"


def _draw(plot: Callable[..., object], result: Result, size: tuple[float, float] = _SIZE) -> str:
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    with _drawing, _own_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(size, layout="constrained")
        plot(result, ax=figure.add_subplot())
        figure.savefig(stream, format="svg", dpi=_DPI, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


@contextmanager
def _own_style() -> Iterator[None]:
    """Like `style.context`, but what the user sets meanwhile on another thread is not undone."""
    from matplotlib import rcParams, style

    # A copy, since asking rcParams itself for the backend would load pyplot.
    before = dict(rcParams.copy())
    style.use(["default", _STYLE])
    ours = {key: value for key, value in rcParams.copy().items() if value != before[key]}
    try:
        yield
    finally:
        rcParams.update({key: before[key] for key, value in ours.items() if rcParams[key] == value})
