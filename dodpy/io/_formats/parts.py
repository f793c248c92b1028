"""Which part of a file holds the matrix: a workbook's worksheet, or a workspace's object."""

from collections.abc import Callable, Collection
from pathlib import Path

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.text import listing

_CALLED = {"worksheet": "worksheet", "r_object": "object"}


def matrix_part(
    names: Collection[str],
    mostly_numbers: Callable[[str], bool],
    keyword: str,
    path: Path,
    notes: list[Note],
) -> str:
    """The only part, or the only one that is mostly numbers. `keyword` is the option to name it."""
    likely = [name for name in names if len(names) == 1 or mostly_numbers(name)]
    if len(likely) != 1:
        raise InputError(
            f"{path} has several {_CALLED[keyword]}s: {listing(names, 20)}. Name the one with the "
            f"matrix, as in {option(keyword, (likely or list(names))[0])}."
        )
    if chosen := likely[0]:
        others = listing(name for name in names if name != chosen)
        text = f"Read the {_CALLED[keyword]} {chosen!r}" + (
            f", and skipped {others}" if others else ""
        )
        notes.append(info("part_of_file", f"{text}."))
    return chosen
