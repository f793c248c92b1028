"""Small pieces of the sentences in notes and errors."""

import unicodedata
from collections.abc import Iterable


def listing(names: Iterable[object], most: int = 6) -> str:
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
