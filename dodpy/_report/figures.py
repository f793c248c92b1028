"""The report's plots as SVG, drawn without pyplot."""

import base64
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plot = Callable[["Axes"], object]
# Text stays text, so the browser supplies the glyphs that matplotlib's font lacks. The salt makes
# one result give one page, byte for byte.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "dodpy"}
# Inches: two plots side by side fill the page's width.
_SIZE = (5.4, 5.0)
# Of the parts that are rasterised: sharp on a dense screen and in print.
_DPI = 200
# Matplotlib has one set of rcParams for the whole process, so reports take turns to draw.
_drawing = threading.Lock()


def image(plot: Plot, size: tuple[float, float] = _SIZE) -> str:
    """A plot as a data URL."""
    return "data:image/svg+xml;base64," + base64.b64encode(_svg(plot, size)).decode()


def links(number: int) -> np.ndarray:
    """A link for each sample's marks to carry, by which `inline` knows them."""
    return np.array([f"#{row}" for row in range(number)])


def inline(plot: Plot, size: tuple[float, float] = _SIZE) -> Markup:
    """A plot as part of the page, with each mark that has a link tagged by its sample's row."""
    # Matplotlib escapes all text, so that no name can match these patterns.
    text = re.sub(r'<a [^>]*href="#(\d+)"[^>]*>', r'<g data-row="\1">', _svg(plot, size).decode())
    return Markup(text[text.index("<svg") :].replace("</a>", "</g>"))


def _svg(plot: Plot, size: tuple[float, float]) -> bytes:
    from matplotlib.figure import Figure

    stream, metadata = io.BytesIO(), dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with _drawing, _own_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(size, layout="constrained")
        plot(figure.add_subplot())
        figure.savefig(stream, format="svg", dpi=_DPI, metadata=metadata)
    return stream.getvalue()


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
