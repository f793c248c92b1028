"""Whether the samples of a table are its rows or its columns."""

import re
from collections.abc import Collection, Sequence

from ..._utils.text import count
from .. import _vocabulary as words
from .._names import loose_names
from .._options import option

# A corner cell may label the header rather than the column below it, so it is not believed
# when it would make more samples than this, and more samples than genes.
_MANY_SAMPLES = 1000


def orientation_note(samples_in: str, reason: str | None) -> str:
    """The sentence that reports an orientation; no reason means that the user chose it."""
    if reason is None:
        return f"Samples are in {samples_in}, as asked."
    other = "rows" if samples_in == "columns" else "columns"
    return f"Samples are in {samples_in}: {reason}. If not, pass {option('samples_in', other)}."


def orient(
    rows: Sequence[str], columns: Sequence[str], labels: Sequence[str], known: Collection[str]
) -> tuple[str, str]:
    """Where the samples are, and why.

    `rows` and `columns` name the numbers, `labels` the other columns with the ids first, and
    `known` holds the cells of the sample sheet as loose names.
    """
    some = {
        "rows": rows[:: len(rows) // 500 + 1],
        "columns": columns[:: len(columns) // 500 + 1],
    }
    return (
        _by_sheet(some, known)
        or _by_names(some, rows, columns)
        or _by_labels(labels, len(rows), len(columns))
        or _by_shape(len(rows), len(columns))
    )


def _by_sheet(axes: dict[str, Sequence[str]], known: Collection[str]) -> tuple[str, str] | None:
    share = {
        axis: max(sum(name in known for name in form) for form in loose_names(names)) / len(names)
        for axis, names in axes.items()
    }
    best = max(share, key=share.__getitem__)
    if share[best] >= 0.5 and share["rows"] != share["columns"]:
        return best, "the sample sheet names them"
    return None


def _by_names(
    axes: dict[str, Sequence[str]], rows: Sequence[str], columns: Sequence[str]
) -> tuple[str, str] | None:
    def mostly(pattern: re.Pattern[str], axis: str) -> bool:
        return 2 * sum(bool(pattern.fullmatch(name)) for name in axes[axis]) > len(axes[axis])

    genes = {
        axis: mostly(words.GENE_LIKE, axis)
        or len(words.COMMON_GENES.intersection(map(str.upper, names))) >= 3
        for axis, names in (("rows", rows), ("columns", columns))
    }
    if genes["rows"] != genes["columns"]:
        found, other = ("rows", "columns") if genes["rows"] else ("columns", "rows")
        return other, f"the names of the {found} look like genes"
    samples = [axis for axis in axes if mostly(words.SAMPLE_LIKE, axis)]
    if len(samples) == 1:
        return samples[0], "their names look like samples"
    return None


def _by_labels(labels: Sequence[str], height: int, width: int) -> tuple[str, str] | None:
    for label in labels:
        if words.named(words.SAMPLE_ID, label) and height <= max(width, _MANY_SAMPLES):
            return "rows", f"the column {label!r} names them"
        if words.named(words.GENE_ID, label) and width <= max(height, _MANY_SAMPLES):
            return "columns", f"the column {label!r} names genes"
    return None


def _by_shape(height: int, width: int) -> tuple[str, str]:
    shape = f"{count(height, 'row')}, {count(width, 'column')}"
    if height == width:
        return "columns", f"a guess, since the table is square ({shape}) and that is the custom"
    return "rows" if height < width else "columns", f"judged by the shape alone ({shape})"
