"""The report's plots as SVG images, drawn without pyplot."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from .. import pl
from .._result import Result
from ..pl._words import is_stepwise

# Text stays text, so the browser supplies the glyphs that matplotlib's font lacks. The salt makes
# one result give one page, byte for byte.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "dodpy"}


@dataclass(frozen=True)
class Picture:
    """A plot as a data URL, and how to read it."""

    title: str
    url: str
    caption: str


def figures(result: Result) -> list[Picture]:
    """The plots that the result allows."""
    steps = is_stepwise(result) * (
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
        what = "scores" if result.params["method"].endswith("2") else "largest scores"
        caption = f"Above, the {what} of randomly rotated data; below, the observed scores."
        plots.append(("Scores against chance", pl.null, caption))
    return [Picture(title, _draw(plot, result), caption) for title, plot, caption in plots]


def _draw(plot: Callable[..., object], result: Result) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure((5.4, 5.0), layout="constrained")
        plot(result, ax=figure.add_subplot())
        figure.savefig(stream, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
