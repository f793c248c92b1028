"""Small pieces of the sentences in notes and errors."""

import re
import unicodedata
from collections.abc import Iterable

# Enough to show a pattern in the names, in about a line.
_MOST_LISTED = 6
_NUMBER = re.compile(r"[-+](?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]")


def listing(names: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Join names with commas, counting those past the first `most`."""
    items = [str(name) for name in names]
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def count(number: int, noun: str) -> str:
    """'1 gene', '2,000 genes'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: object) -> str:
    """`text` with control and invisible characters spelled out, as in ``\\x1b``."""
    if (text := str(text)).isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def looks_like_formula(text: str) -> bool:
    """Whether a spreadsheet would compute a cell that holds `text`."""
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
