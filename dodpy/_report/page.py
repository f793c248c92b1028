"""The page, put together and written."""

import base64
import hashlib
import os
from datetime import date
from importlib.resources import files

import jinja2
import pandas as pd
from markupsafe import Markup

from .._notes import InputError
from .._result import Result
from .._result.display import cautions, headline, notes_as_edited
from .._result.store import as_result
from .._utils.files import whole_file
from .._utils.text import printable
from .cohort import cohort_plots
from .findings import groups
from .methods import REFERENCE, methods_paragraph, settings
from .samples import sample_table
from .verdict import certainty


def write_report(result: Result, path: str | os.PathLike[str], *, title: str | None = None) -> None:
    """Write the report as one HTML file, which is replaced whole or not at all."""
    with whole_file(path) as scratch:
        scratch.write_bytes(render(as_result(result), title=title).encode())


def render(result: Result, *, title: str | None = None) -> str:
    """The page. Every value goes through `printable` and is escaped."""

    def asset(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script, notes = asset("page.js"), notes_as_edited(result._notes, result.notes)
    return environment.from_string(asset("page.html")).render(
        style=Markup(asset("page.css")),
        script=Markup(script),
        script_hash=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
        title=title,
        date=date.today().isoformat(),
        headline=headline(result._table, result._notes),
        tone="outlier" if result.outliers else "suspect" if result.suspects else "ok",
        cautions=cautions(notes),
        certainty=certainty(result),
        groups=groups(result),
        impact=_impact(result).to_dict("index"),
        plots=cohort_plots(result),
        factors=result._diagnostics.factors.to_dict("index"),
        table=sample_table(result),
        notes=[note.text for note in notes],
        methods=methods_paragraph(result),
        reference=REFERENCE,
        settings=settings(result),
        version=result.params["version"],
    )


def _impact(result: Result) -> pd.DataFrame:
    """Empty where no outlier could make a difference, or the result cannot tell."""
    try:
        return result._diagnostics.impact() if result.outliers else pd.DataFrame()
    except InputError:
        return pd.DataFrame()
