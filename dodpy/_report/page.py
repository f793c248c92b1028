"""The page, put together and written."""

import base64
import hashlib
import os
from importlib.resources import files

from .._result import Result
from .._result.display import cautions, headline, notes_as_edited, units_of
from .._result.store import as_result
from .._utils.files import whole_file
from .._utils.text import printable
from . import verdict
from .advice import next_steps
from .figures import figures
from .methods import REFERENCE, methods_paragraph, settings
from .samples import cards, columns, rows


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the report on `result` as one HTML file that needs no network.

    Parameters
    ----------
    result
        What :func:`dodpy.detect` returned.
    path
        The file to write. It is replaced whole, or not at all.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(result, pathlib.Path(folder, "qc.html"))
    """
    with whole_file(path) as scratch:
        scratch.write_bytes(render(as_result(result)).encode())


def render(result: Result) -> str:
    """The page. Every value goes through `printable` and is escaped."""
    import jinja2
    from markupsafe import Markup

    def asset(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script, notes = asset("sort.js"), notes_as_edited(result._notes, result.notes)
    return environment.from_string(asset("page.html")).render(
        style=Markup(asset("page.css")),
        script=Markup(script),
        script_hash=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
        headline=headline(result._table, result._notes),
        tone="outlier" if result.outliers else "suspect" if result.suspects else "ok",
        findings=verdict.findings(result),
        certainty=verdict.certainty(result),
        cautions=cautions(notes),
        steps=next_steps(result),
        figures=figures(result),
        cards=cards(result),
        units=units_of(result.params),
        n_flagged=len(result.outliers) + len(result.suspects),
        columns=columns(result),
        rows=rows(result),
        notes=[note.text for note in notes],
        methods=methods_paragraph(result),
        reference=REFERENCE,
        settings=settings(result),
        version=result.params["version"],
    )
