"""What a quantity's name says about its values, and the rows that proteomics marks as false."""

from collections.abc import Collection, Sequence

import numpy as np

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.text import count, listing
from .._contents import Contents, are_whole
from .._text.table import Table
from .._vocabulary import squeezed
from . import words as w
from .families import Family

MAXQUANT = "MaxQuant proteinGroups"
_UNWANTED = {
    "decoy": (("reverse", "decoy"), "REV__"),
    "contaminant": (("potentialcontaminant", "contaminant"), "CON__"),
}


def column_of(table: Table, columns: Sequence[int], wanted: str) -> int:
    """The column of the quantity that the user named."""
    for column in columns:
        if squeezed(table.header[column]) == squeezed(wanted):
            return column
    raise InputError(
        f"{table.name} has no column of numbers called {wanted!r}. For {option('quantity')}, "
        f"choose among: {listing((table.header[column] for column in columns), 20)}."
    )


def own_quantity(table: Table, columns: Sequence[int], wanted: str | None) -> int | None:
    """Among columns that each hold a quantity, the one `wanted` or else the most suitable."""
    if wanted is not None:
        return column_of(table, columns, wanted)
    words = {column: w.only_words(table.header[column]) for column in columns}
    measures = [column for column in columns if Family("", words[column]).is_measure]
    return min(measures, key=lambda column: w.preference(words[column]), default=None)


def apply_quantity(contents: Contents, words: Collection[str], notes: list[Note]) -> None:
    """Record what the values are, and take an intensity of 0 for missing."""
    if not Family("", tuple(words)).is_measure:
        return
    if not w.INTENSITIES.isdisjoint(words):
        contents.measure = "intensities"
    elif not w.COUNTS.isdisjoint(words) and are_whole(contents.values):
        contents.measure = "counts"
    if not w.ZERO_IS_MISSING.isdisjoint(words) and (zeros := contents.values == 0).any():
        contents.values[zeros] = np.nan
        text = f"Took an intensity of 0 for missing, in {count(int(zeros.sum()), 'cell')}."
        notes.append(info("missing_values", text))


def is_maxquant(header: Sequence[str]) -> bool:
    """Whether a header has MaxQuant's ids of protein groups."""
    return any(squeezed(name) in ("proteinids", "majorityproteinids") for name in header[:500])


def drop_false_proteins(contents: Contents, notes: list[Note]) -> None:
    """Drop decoys and contaminants, which search engines mark with '+' or a prefix."""
    genes = contents.genes
    columns = {squeezed(str(name)): name for name in genes.columns}
    unwanted = {}
    for kind, (flags, prefix) in _UNWANTED.items():
        unwanted[kind] = np.array([name.startswith(prefix) for name in genes.index], dtype=bool)
        for flag in columns.keys() & flags:
            unwanted[kind] |= (genes[columns[flag]] == "+").to_numpy()
    if (false := np.any(list(unwanted.values()), axis=0)).any():
        contents.keep_genes(~false)
        dropped = " and ".join(count(int(rows.sum()), kind) for kind, rows in unwanted.items())
        notes.append(info("dropped_rows", f"Dropped {dropped}."))
