"""Which columns of a table hold numbers, and which text."""

import numpy as np

from .. import _vocabulary as words
from .._text.numbers import count_kinds
from .._text.table import Table


def column_kinds(table: Table) -> tuple[list[int], list[int]]:
    """The columns of numbers and those of text. Empty ones without a name are in neither."""
    columns = np.arange(len(table.header))
    numbers, texts = count_kinds(table, table.some_rows(), columns.tolist())
    # A column that shows no number may have some in the rows that were not looked at.
    unsure = [i for i in columns[numbers == 0].tolist() if not (texts[i] and is_label(table, i))]
    if unsure:
        numbers[unsure], texts[unsure] = sum(  # type: ignore[misc]
            count_kinds(table, rows, unsure) for rows in table.blocks()
        )
    # Among the values, a column is text only if it has no number: else its words are mistakes.
    first = next(iter(np.flatnonzero(numbers[1:] > texts[1:])), 0) + 1
    is_text = np.where(columns < first, texts > 4 * numbers, (texts > 0) & (numbers == 0))
    for column in columns[(texts > 0) & ~is_text]:
        is_text[column] = column == 0 and texts[0] >= numbers[0] or is_label(table, column)
    used = (numbers + texts > 0) | np.array([bool(name) for name in table.header])
    return columns[used & ~is_text].tolist(), columns[is_text].tolist()


def is_label(table: Table, column: int) -> bool:
    """Whether a column's name says that it holds ids or annotations."""
    name = table.header[column]
    return (
        (column == 0 and not name)
        or words.named(words.ANY_ID, name)
        or words.named(words.GENE_ANNOTATION, name)
    )
