"""Long tables, which have a row for each gene in each sample."""

import re
from collections.abc import Collection
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.text import count, listing
from .. import _limits as limits
from .. import _vocabulary as vocabulary
from .._annotations import annotation_frame
from .._contents import Contents
from .._names import loose_name
from .._options import Options, long_columns_option
from .._text.numbers import read_numbers
from .._text.table import Table
from . import words as w
from .quantities import apply_quantity, own_quantity

_WIDEST = 200
_EITHER = r"variable|name|key|id|var[12]"  # what melt and pivot_longer call a column
_SAMPLE = re.compile(rf"(?:r|raw)?(?:{vocabulary.SAMPLE_ID.pattern})|replicate(?:name)?|{_EITHER}")
_GENE = re.compile(rf"(?:pg|eg|pep)?(?:{vocabulary.GENE_ID.pattern})|assay|olinkid|{_EITHER}")
# With the protein, these tell a fragment ion from the others.
_DETAIL = re.compile(r".*(?:sequence|charge)|fragmention|isotopelabeltype")
_CHECKED_FIRST = 5


class _Factor(NamedTuple):
    codes: np.ndarray
    names: np.ndarray


class _Levels:
    """The columns of a table as factors, each read at most once."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._factors: dict[int, _Factor] = {}

    def of(self, column: int) -> _Factor:
        if column not in self._factors:
            cells = np.array(self.table.texts(column), dtype=object)
            self._factors[column] = _Factor(*pd.factorize(cells))
        return self._factors[column]

    def joint(self, columns: list[int]) -> np.ndarray:
        """A code for each combination of the columns' cells, in order of appearance."""
        codes = self.of(columns[0]).codes
        for factor in map(self.of, columns[1:]):
            codes = pd.factorize(codes * len(factor.names) + factor.codes)[0]
        return codes

    def fixed_by(self, column: int, keys: list[int]) -> bool:
        """Whether rows that agree in `keys` agree in `column`."""
        codes = self.joint(keys)
        # Most columns fail on the rows of the first few keys, and need not be read whole.
        some = np.flatnonzero(codes < _CHECKED_FIRST)[:1000].tolist()
        pairs = {(codes[row], self.table.row(row)[column]) for row in some}
        if len(pairs) > len({code for code, _ in pairs}):
            return False
        return bool(self.joint([*keys, column]).max() == codes.max())

    def first_cells(self, column: int, codes: np.ndarray) -> list[str]:
        """The column's cell in the first row of each code."""
        own, names = self.of(column)
        return list(names[own[np.unique(codes, return_index=True)[1]]])


def read_long(
    table: Table, numeric: list[int], options: Options, known: Collection[str], notes: list[Note]
) -> Contents | None:
    """The pivoted table, or None if it is not a long one."""
    levels = _Levels(table)
    if options.long_columns:
        gene, sample, value = (_column_called(name, table) for name in options.long_columns)
        return _pivoted(levels, [gene], sample, value, options, notes)
    if not _may_be_long(table, numeric):
        return None

    def repeating(pattern: re.Pattern[str]) -> list[int]:
        called = [i for i, name in enumerate(table.header) if vocabulary.named(pattern, name)]
        return [i for i in called if 1 < len(levels.of(i).names) <= table.height / 1.5]

    def tell_rows_apart(columns: list[int]) -> bool:
        return levels.joint(columns).max() + 1 == table.height

    samples = repeating(_SAMPLE)
    genes = repeating(_GENE) if samples else []
    samples.sort(
        key=lambda i: (loose_name(levels.of(i).names[0]) not in known, not _names_samples(table, i))
    )
    pairs = [([gene], sample) for sample, gene in product(samples, genes) if gene != sample]
    pairs = [
        (gene, x) for gene, x in pairs if not (_is_either(table, x) and _is_either(table, *gene))
    ]
    if not pairs:
        return None
    detailed = [(sorted({*gene, *repeating(_DETAIL)}), sample) for gene, sample in pairs[:1]]
    unique = (pair for pair in pairs + detailed if tell_rows_apart([*pair[0], pair[1]]))
    gene_columns, sample = next(unique, pairs[0])
    rest = [i for i in numeric if i != sample and i not in gene_columns]
    varying = [
        i for i in rest if not any(levels.fixed_by(i, by) for by in ([sample], gene_columns))
    ]
    # Of DIA-NN's many quantities, 'Precursor.Quantity' goes with 'Precursor.Id'.
    level = re.split(r"[\W_]", table.header[gene_columns[-1]])[0]
    own = [i for i in varying if table.header[i].startswith(f"{level}.")]
    measured = own_quantity(
        table, rest if options.quantity else own or varying or rest, options.quantity
    )
    if measured is None and len(varying or rest) == 1:
        measured = (varying or rest)[0]
    if measured is not None:
        return _pivoted(levels, gene_columns, sample, measured, options, notes)
    # Samples in rows may have repeated labels too, but then also many columns of values.
    if len(varying) > 4:
        return None
    raise InputError(looks_long(table))


def looks_long(table: Table) -> str:
    """The refusal of a long table whose columns cannot be told."""
    return (
        f"{table.name} looks like a long table, with a row for each gene in each sample. Name its "
        f"three columns with {long_columns_option()}. They are among: {listing(table.header, 20)}."
    )


def _may_be_long(table: Table, numeric: list[int]) -> bool:
    if len(table.header) > _WIDEST or not numeric:
        return False
    names = {i: table.header[i] for i in numeric if not w.only_words(table.header[i])}
    return len(w.patterned(names)) < max(3, len(numeric) / 2)


def _names_samples(table: Table, column: int) -> bool:
    return vocabulary.named(vocabulary.SAMPLE_ID, table.header[column])


def _is_either(table: Table, column: int) -> bool:
    return re.fullmatch(_EITHER, vocabulary.squeezed(table.header[column])) is not None


def _column_called(name: str, table: Table) -> int:
    if name not in table.header:
        raise InputError(
            f"{table.name} has no column {name!r}. For {option('long_columns')}, choose among: "
            f"{listing(table.header, 20)}."
        )
    return table.header.index(name)


def _pivoted(
    levels: _Levels, genes: list[int], sample: int, value: int, options: Options, notes: list[Note]
) -> Contents:
    table, header = levels.table, levels.table.header
    gene_of, (sample_of, sample_names) = levels.joint(genes), levels.of(sample)
    parts = (levels.first_cells(column, gene_of) for column in genes)
    gene_names = np.array(["_".join(own) for own in zip(*parts, strict=True)], dtype=object)
    limits.check(table.name, len(gene_names) * len(sample_names), limits.MAX_CELLS, "cells")
    again = pd.Series(sample_of * len(gene_names) + gene_of).duplicated()
    if again.any():
        row = int(again.argmax())
        raise InputError(
            f"{table.place(row, sample)}: this long table has a second row for "
            f"{gene_names[gene_of[row]]!r} in {sample_names[sample_of[row]]!r}. Keep one row for "
            f"each gene and sample, or name other columns with {long_columns_option()}."
        )
    values = np.full((len(sample_names), len(gene_names)), np.nan)
    values[sample_of, gene_of] = read_numbers(table, [value], options.decimal, notes)[:, 0]
    gaps = values.size - table.height
    notes.append(
        info(
            "long_table",
            f"Reshaped a long table, taking genes from {listing(repr(header[i]) for i in genes)}, "
            f"samples from {header[sample]!r} and values from {header[value]!r}."
            + (f" The table has no row for {count(gaps, 'value')}." if gaps else "")
            + (
                ""
                if options.long_columns
                else f" To use other columns, pass {long_columns_option()}."
            ),
        )
    )
    rest = [i for i in range(len(header)) if header[i] and i not in (*genes, sample, value)]
    of_samples = [i for i in rest if levels.fixed_by(i, [sample])]
    of_genes = [i for i in rest if i not in of_samples and levels.fixed_by(i, genes)]

    def described(names: np.ndarray, codes: np.ndarray, columns: list[int]) -> pd.DataFrame:
        labels = [(header[i], levels.first_cells(i, codes)) for i in columns]
        return annotation_frame(names.tolist(), labels, options.decimal)

    contents = Contents(
        values,
        described(sample_names, sample_of, of_samples),
        described(gene_names, gene_of, of_genes),
        table.layout,
    )
    apply_quantity(contents, w.words_in(header[value]), notes)
    return contents
