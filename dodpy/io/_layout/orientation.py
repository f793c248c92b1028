"""Whether the samples of a table are its rows or its columns."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..._notes import Note, caution, info
from ..._spelling import option
from ..._utils.text import count
from .. import _vocabulary as words
from .._names import loose_names
from .families import find_families
from .margins import LabelRow
from .words import group_of

# A corner cell may label the header rather than the column below it, so it is not believed
# when it would make more samples than this, and more samples than genes.
_MANY_SAMPLES = 1000


class Orientation(NamedTuple):
    """Where the samples are, and why; no reason means that the user chose."""

    samples_in: str
    reason: str | None = None
    certain: bool = False
    """Told by the user, the sheet or the format."""
    doubtful: bool = False
    """The evidence points both ways."""

    def note(self) -> Note:
        """The sentence that reports it."""
        if self.reason is None:
            return info("orientation", f"Samples are in {self.samples_in}, as asked.")
        other = option("samples_in", "rows" if self.samples_in == "columns" else "columns")
        text = f"Samples are in {self.samples_in}: {self.reason}. If that is wrong, pass {other}."
        return caution("doubtful_orientation", text) if self.doubtful else info("orientation", text)


def orient(
    rows: Sequence[str],
    columns: Sequence[str],
    labels: Sequence[str],
    label_rows: Sequence[LabelRow],
    known: Collection[str],
) -> Orientation:
    """Weigh the evidence, the strongest first.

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
        or _by_label_rows(label_rows)
        or _by_labels(labels, len(rows), columns, bool(label_rows))
        or _by_families(columns)
        or _by_shape(len(rows), len(columns))
    )


def _by_sheet(axes: dict[str, Sequence[str]], known: Collection[str]) -> Orientation | None:
    if not known:
        return None
    share = {
        axis: max(sum(name in known for name in form) for form in loose_names(names)) / len(names)
        for axis, names in axes.items()
    }
    worst, best = sorted(share, key=share.__getitem__)
    # A sheet may list few of the samples. Names that are numbers may be in it by chance.
    some = share[best] * len(axes[best]) >= 3 and not share[worst] and not axes[best][0].isdigit()
    if (share[best] >= 0.5 or some) and share[best] != share[worst]:
        return Orientation(best, "the sample sheet names them", certain=True)
    return None


def _by_names(
    axes: dict[str, Sequence[str]], rows: Sequence[str], columns: Sequence[str]
) -> Orientation | None:
    def mostly(pattern: re.Pattern[str], axis: str) -> bool:
        return 2 * sum(bool(pattern.fullmatch(name)) for name in axes[axis]) > len(axes[axis])

    genes = {
        axis: mostly(words.GENE_LIKE, axis)
        or len(words.COMMON_GENES.intersection(map(str.upper, names))) >= 3
        for axis, names in (("rows", rows), ("columns", columns))
    }
    if genes["rows"] != genes["columns"]:
        found, other = ("rows", "columns") if genes["rows"] else ("columns", "rows")
        return Orientation(other, f"the names of the {found} look like genes")
    samples = [axis for axis in axes if mostly(words.SAMPLE_LIKE, axis)]
    if len(samples) == 1:
        return Orientation(samples[0], "their names look like samples")
    return None


def _by_label_rows(rows: Sequence[LabelRow]) -> Orientation | None:
    for row in rows:
        if words.named(words.GENE_ID, row.name) and 2 * len(set(row.cells)) > len(row.cells):
            return Orientation("rows", f"the row {row.name!r} names genes")
        if any(words.named(words.SAMPLE_ANNOTATION, x) for x in (row.name, row.name.rstrip("s"))):
            return Orientation("columns", f"the row {row.name!r} describes them")
    return None


def _by_labels(
    labels: Sequence[str], height: int, columns: Sequence[str], labelled: bool
) -> Orientation | None:
    width = len(columns)
    for label in labels:
        if words.named(words.SAMPLE_ID, label) and height <= max(width, _MANY_SAMPLES):
            if height > width and _are_replicates(columns):
                return Orientation("columns", "they are named as replicates of groups")
            # Alone in the corner, 'Sample' may as well be the title of the names to its right.
            corner = len(labels) == 1 and words.squeezed(label) in ("sample", "samples")
            doubtful = corner and height > width
            if doubtful and labelled:
                return Orientation("columns", f"{label!r} heads their names, over a row of labels")
            reason = f"the column {label!r} {'seems to name' if doubtful else 'names'} them"
            return Orientation("rows", reason, doubtful=doubtful)
        if words.named(words.GENE_ID, label) and width <= max(height, _MANY_SAMPLES):
            return Orientation("columns", f"the column {label!r} names genes")
    return None


def _are_replicates(names: Sequence[str]) -> bool:
    """Whether nearly all names are those of a few groups, each numbered: 'a_1', 'a_2', 'b_1'..."""
    numbered = [name for name in names if re.search(r"[-_. ](?i:r|rep)?\d{1,2}$", name)]
    sizes = [size for size in Counter(map(group_of, numbered)).values() if size > 1]
    return len(sizes) > 1 and sum(sizes) >= 0.8 * len(names)


def _by_families(columns: Sequence[str]) -> Orientation | None:
    if len(columns) > 10 * _MANY_SAMPLES:
        return None
    families = [x for x in find_families(dict(enumerate(columns))) if len(x.samples) > 1]
    for family in families:
        repeated = any(x.shares_samples(family.samples.values()) for x in families if x != family)
        if family.is_measure and repeated:
            return Orientation("columns", "each sample has a column for each of several quantities")
    return None


def _by_shape(height: int, width: int) -> Orientation:
    shape = f"{count(height, 'row')}, {count(width, 'column')}"
    if height == width:
        reason = f"this is a guess, since the table is square ({shape})"
        return Orientation("columns", reason, doubtful=True)
    side = "rows" if height < width else "columns"
    return Orientation(side, f"judged by the shape alone ({shape})")
