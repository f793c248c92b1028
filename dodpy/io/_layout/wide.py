"""A table of any make to its values, samples and genes."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._notes import InputError, Note, caution, info
from ..._spelling import option
from ..._utils.text import count, listing
from .. import _vocabulary as vocabulary
from .._annotations import annotation_frame
from .._contents import Contents
from .._names import name_list
from .._options import Options
from .._text.numbers import read_numbers
from .._text.table import Table
from . import words as w
from .columns import choose_samples, is_annotation
from .ids import RowNames, identify, row_names
from .kinds import column_kinds
from .likeness import Likeness
from .long import looks_long, read_long
from .margins import LabelRow, completed_header, rows_above, split_label_rows, without_margins
from .orientation import Orientation, orient
from .quantities import MAXQUANT, apply_quantity, drop_false_proteins, is_maxquant, own_quantity

# How far into a table of samples in rows their annotations are looked for, from either end.
_EDGE = 30
# Among so many columns, a few annotations change neither the shape nor the look of the names.
_NO_ANNOTATIONS_MATTER = 1000


@dataclass
class _Layout:
    """A table with its rows of labels set apart, and its rows named."""

    table: Table
    rows: RowNames
    numeric: list[int]
    text: list[int]
    label_rows: list[LabelRow]


def read_table(
    table: Table,
    options: Options,
    known: Collection[str],
    notes: list[Note],
    format: str | None = None,
) -> Contents:
    """Read a wide or a long table. A `format` is one that has its samples in columns."""
    numeric, text = column_kinds(table)
    if (pivoted := read_long(table, numeric, options, known, notes)) is not None:
        return pivoted
    layout = _layout(table, numeric, text, known, notes)
    table = layout.table
    if format is None and is_maxquant(table.header):
        format = MAXQUANT if any(map(_is_intensity, table.header)) else None
    if (single := _one_sample(layout, options, notes)) is not None:
        return single

    if options.samples_in != "auto":
        orientation = Orientation(options.samples_in, certain=True)
    elif format:
        orientation = Orientation("columns", f"that is how {format} has them", certain=True)
    else:
        orientation = _orientation(layout, known)
    notes.append(orientation.note())
    read = _samples_in_rows if orientation.samples_in == "rows" else _samples_in_columns
    contents = read(layout, options, known, notes)
    contents.format, contents.oriented = format or table.layout, orientation.certain
    return contents


def _layout(
    table: Table, numeric: list[int], text: list[int], known: Collection[str], notes: list[Note]
) -> _Layout:
    table, label_rows = split_label_rows(table, numeric, known)
    if label_rows:
        numeric, text = column_kinds(table)
    table.header = completed_header(table, numeric, label_rows)
    rows = row_names(table, numeric, text, known, notes)
    aside = {rows.passed_over} - {None}
    for row in label_rows:
        if row.name == "Type" and "E" in row.cells:  # Perseus marks the columns of expression
            aside |= {i for i in numeric if row.cells[i] != "E"}
    taken = (rows.column, rows.counter)
    text = [i for i in sorted(numeric + text) if i not in taken and (i in aside or i in text)]
    numeric = [i for i in numeric if i not in taken and i not in aside]
    _check_some_values(table, numeric)
    return _Layout(table, rows, numeric, text, label_rows)


def _is_intensity(name: str) -> bool:
    return not w.ZERO_IS_MISSING.isdisjoint(w.words_in(name)) and not w.only_words(name)


def _orientation(layout: _Layout, known: Collection[str]) -> Orientation:
    header, ids = layout.table.header, layout.rows.column
    labels = [header[column] for column in ([] if ids is None else [ids]) + layout.text]
    columns = [header[column] for column in layout.numeric]
    if len(columns) < _NO_ANNOTATIONS_MATTER:
        columns = [name for name in columns if not is_annotation(name)] or columns
    values = [i for i in layout.numeric if not w.only_words(header[i])] or layout.numeric
    label_rows = layout.label_rows + rows_above(layout.table, values)
    return orient(layout.rows.names, columns, labels, label_rows, known)


def _one_sample(layout: _Layout, options: Options, notes: list[Note]) -> Contents | None:
    """The file of one sample, whose columns are named after quantities and nothing else."""
    table, numeric, wanted = layout.table, layout.numeric, options.quantity
    names = [vocabulary.squeezed(table.header[column]) for column in numeric]
    if options.samples_in == "rows":
        return None
    if wanted is None and not all(is_annotation(table.header[column]) for column in numeric):
        return None
    if wanted is not None and sum(vocabulary.squeezed(wanted) in name for name in names) > 1:
        if not all(is_annotation(table.header[column]) for column in numeric):
            return None
    elif wanted is not None and vocabulary.squeezed(wanted) not in names:
        return None
    if (column := own_quantity(table, numeric, wanted)) is None:
        return None
    _check_not_long(layout, [column])
    name = table.header[column]
    if (copies := table.header.count(name)) > 1:
        raise InputError(
            f"The column name {name!r} is repeated {copies:,} times in {table.name}, so its "
            "samples have no names. Export the table with each sample's name in the header."
        )
    others = [table.header[i] for i in numeric if i != column and w.only_words(table.header[i])]
    remedy = f" To use another, pass {option('quantity')}." if others and not wanted else ""
    notes.append(info("quantity", f"Took the values from the column {name!r}.{remedy}"))
    values, genes = _values(layout, [column], layout.text, options, (), notes)
    contents = Contents(values.T, annotation_frame([""], []), genes, table.layout, named=False)
    apply_quantity(contents, w.words_in(name), notes)
    return contents


def _samples_in_columns(
    layout: _Layout, options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    table, header = layout.table, layout.table.header
    choice = choose_samples(table, layout.numeric, layout.text, options.quantity, known, notes)
    family = choice.family
    columns = list(family.samples)
    _check_some_values(table, columns)
    _check_not_long(layout, columns)
    rest = sorted({*layout.numeric, *layout.text} - choice.unused - set(columns))
    _note_annotations([header[i] or f"column {i + 1}" for i in rest], "column", "genes", notes)
    values, genes = _values(layout, columns, rest, options, known, notes)
    written = [header[column] for column in columns]
    # The quantity is taken off the names where it served to pick their columns from others.
    shorten = choice.among_several or family.label in header or is_maxquant(header)
    names = list(family.samples.values()) if shorten else written
    samples = _across(layout, columns, names, "samples", options, notes)
    contents = Contents(values.T, samples, genes, table.layout, aliases=[written])
    apply_quantity(contents, family.words, notes)
    if contents.measure == "intensities":
        drop_false_proteins(contents, notes)
    return contents


def _samples_in_rows(
    layout: _Layout, options: Options, known: Collection[str], notes: list[Note]
) -> Contents:
    table, header = layout.table, layout.table.header
    if options.quantity is not None:
        raise InputError(
            f"{option('quantity')} chooses among columns, but the samples of {table.name} are in "
            f"rows. Leave it out, or pass {option('samples_in', 'columns')}."
        )
    aside = _sample_annotations(layout, notes)
    columns = [column for column in layout.numeric if column not in aside]
    _check_some_values(table, columns)
    _check_not_long(layout, columns)
    rest = sorted({*layout.text, *aside})
    _note_annotations([header[i] or f"column {i + 1}" for i in rest], "column", "samples", notes)
    values, samples = _values(layout, columns, rest, options, known, notes)
    genes = _across(layout, columns, [header[i] for i in columns], "genes", options, notes)
    return Contents(values, samples, genes, table.layout, "rows")


def _sample_annotations(layout: _Layout, notes: list[Note]) -> set[int]:
    """The columns of numbers that describe samples in rows: batches, replicates, ages.

    Genes have names such as 'rin' and 'Age' too, so only the two ends are searched.
    """
    header, used = layout.table.header, sorted(layout.numeric + layout.text)
    aside, text, outermost = set[int](), set(layout.text), []
    for end in (used, used[::-1]):
        reach = 0
        for depth, column in enumerate(end, 1):
            name = header[column]
            # What stands outside an undoubted annotation is one too, whatever it is called.
            if (
                depth <= min(_EDGE, len(used) / 2)
                and (column in text or vocabulary.DESIGN_WORD.search(name))
                or depth == reach + 1
                and (column in text or vocabulary.named(vocabulary.SAMPLE_ANNOTATION, name))
            ):
                reach = depth
            elif depth > _EDGE:
                break
        aside.update(end[:reach])
        outermost.append(end[reach : reach + 5])
    genes = [column for column in layout.numeric if column not in aside]
    if len(genes) > 20 and (codes := _codes(layout.table, outermost, genes)):
        text_ = (
            f"These columns were read as annotations of the samples, and not as genes: "
            f"{name_list(header[i] for i in codes)}. They hold a few whole numbers, where the "
            "genes have fractions."
        )
        notes.append(caution("doubtful_genes", text_))
        aside.update(codes)
    return aside - text


def _codes(table: Table, ends: list[list[int]], genes: list[int]) -> list[int]:
    """The outermost columns that are named unlike the genes and hold codes, not measurements."""
    names = {column: table.header[column] for column in genes[:200] + genes[-200:]}
    regular = w.patterned(names)
    like = Likeness(table, sum(ends, []), genes[5:-5])
    found = []
    for end in ends:
        for column in end:
            cells = table.texts(column)
            coded = all(map(str.isdecimal, cells)) and 1 < len(set(cells)) <= len(cells) / 2
            if column in regular or not coded or not like.of_another_kind(column):
                break
            found.append(column)
    return found


def _values(
    layout: _Layout,
    columns: list[int],
    annotations: list[int],
    options: Options,
    known: Collection[str],
    notes: list[Note],
) -> tuple[np.ndarray, pd.DataFrame]:
    """The numbers as they lie in the file, and the frame that describes their rows."""
    table = layout.table
    values = read_numbers(table, columns, options.decimal, notes)
    titles = [table.header[column] for column in annotations]
    described = zip(titles, table.columns(annotations), strict=True)
    rows = annotation_frame(layout.rows.names, described, options.decimal)
    return without_margins(values, rows, known, notes)


def _across(
    layout: _Layout,
    columns: list[int],
    names: list[str],
    what: str,
    options: Options,
    notes: list[Note],
) -> pd.DataFrame:
    """The frame that describes `columns`, from the rows of labels."""
    rows = rows_above(layout.table, columns) + layout.label_rows
    labels = [(row.name or "label", [row.cells[i] for i in columns]) for row in rows]
    _note_annotations([name for name, _ in labels], "row", what, notes)
    return annotation_frame(names, labels, options.decimal)


def _note_annotations(names: list[str], unit: str, what: str, notes: list[Note]) -> None:
    if names:
        text = f"Kept {count(len(names), unit)} as annotations of the {what}: {name_list(names)}."
        notes.append(info("annotations", text))


def _check_some_values(table: Table, numeric: list[int]) -> None:
    if not numeric:
        raise InputError(
            f"{table.name} has no column of measurements: read as {table.layout}, its columns are "
            f"{listing(repr(name[:40]) for name in table.header)}. Give a matrix of numbers here; "
            f"a sample sheet goes in {option('samples')}."
        )


def _check_not_long(layout: _Layout, values: list[int]) -> None:
    """Refuse rows that only two repeating labels together tell apart, over a few loose columns."""
    table, rows = layout.table, layout.rows.names
    names = {column: table.header[column] for column in values}
    if identify(rows) or len(values) > _EDGE or len(w.patterned(names)) > 1:
        return
    for cells in table.columns(layout.text[:_EDGE]):
        crossed = len(set(zip(rows, cells, strict=True))) > 0.9 * len(rows) and not identify(cells)
        if crossed or len(values) == 1:
            raise InputError(looks_long(table))
