"""What the text of one cell means."""

import re
import unicodedata

# Compared in lower case. Labels have a shorter list: 'none', 'null' and '-' can name a group.
MISSING_NUMBERS = frozenset(
    ("", "na", "n/a", "n.a.", "nan", "-nan", "#n/a", "#na", "<na>", "na_real_", "na_integer_")
    + ("null", "none", "missing", ".", "-", "--", "\u2013", "\u2014", "?", "\\n")
    # What instruments write where they measured nothing.
    + ("filtered", "n.d.", "n/f", "n. def.", "<lod", "< lod", "<loq", "< loq")
)
# Missing among numbers, but elsewhere these may be names: ND is also a normal diet.
NOT_DETECTED = frozenset(("nd", "nf", "nq", "bdl", "blq", "bloq", "<lloq", "not detected"))
MISSING_LABELS = frozenset(("", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "<NA>", "NULL"))

# Loose on purpose: a column of '1,5' or '12%' must be read or refused, not pass for labels.
_MARK = "[.,' \u00a0\u202f\u2019]"
NUMBER_LIKE = (
    f"[-+\u2212<>]?[.,]?[0-9]+(?:{_MARK}[0-9]{{2,3}})*(?:{_MARK}[0-9]*)?(?:[eE][-+]?[0-9]+)?%?"
    "|[-+]?[iI]nf"
)
_NUMBER_LIKE = re.compile(NUMBER_LIKE)
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\u200b\ufeff]")


def clean(cell: str) -> str:
    """Drop what the eye cannot see: outer spaces, colour codes, a second way to write accents."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return cell.strip()


def is_number_like(cell: str) -> bool:
    """Whether a cell is a number in some country's notation."""
    return _NUMBER_LIKE.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    """Whether a cell is neither a number nor missing."""
    return not is_number_like(cell) and cell.strip().lower() not in MISSING_NUMBERS


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")
