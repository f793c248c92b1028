"""The report's plots as SVG images, drawn without pyplot."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .. import pl
from .._result import Result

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
    """The plots that the result allows."""
    steps = result._method.stepwise * (
        " Scores and line come from the first of several steps, so go by the verdict's mark."
    )
    plots: list[tuple[str, Callable[..., object], str]] = [
        ("Ranked scores", pl.scores, f"The higher its score, the more a sample stands out.{steps}"),
        (
            "Principal components",
            pl.pca,
            "The two directions of most variation. The test uses all directions, so an outlier "
            "can look ordinary here.",
        ),
        (
            "Heatmap of Δ",
            pl.heatmap,
            "A dark cell is a pair of samples that relate differently to the rest. An outlier "
            "makes a dark cross, and can darken a small group with it. Colours are relative, so "
            "even a clean cohort has dark cells.",
        ),
    ]
    if result._diagnostics.null.size:
        what = "scores" if result._method.procedure == "pooled" else "largest scores"
        caption = f"Above, the {what} of randomly rotated data; below, the observed scores."
        plots.append(("Scores against chance", pl.null, caption))
    return [Picture(title, _draw(plot, result), caption) for title, plot, caption in plots]


def _draw(plot: Callable[..., object], result: Result) -> str:
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    with _drawing, _own_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(_SIZE, layout="constrained")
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
