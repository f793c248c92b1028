"""The page, put together and written."""

import html
import os

from .._files import whole_file
from .._result import Result


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the report on `result` as one HTML file that needs no network."""
    page = (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>dodpy report</title>'
        f"<pre>{html.escape(repr(result))}</pre>{result.table.to_html()}</html>"
    )
    with whole_file(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
