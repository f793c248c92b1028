"""What read counters write: featureCounts, HTSeq, STAR, salmon, kallisto and RSEM."""

import re

import numpy as np

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.provenance import NoteOnSamples
from ..._utils.text import count, listing
from .._annotations import annotation_frame
from .._contents import Contents, are_whole
from .._layout.margins import without_margins
from .._layout.quantities import column_of
from .._options import STRANDS, Options
from .._text.cells import is_word
from .._text.grid import Grid
from .._text.numbers import read_numbers
from .._text.table import Table, regular_table
from .._vocabulary import squeezed

_SUMMARY = re.compile(
    r"(?:X?__)?(?P<HTSeq>no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(?P<STAR>unmapped|multimapping|noFeature|ambiguous)",
    re.IGNORECASE,
)
# The columns that identify a quantifier's file; the last holds its estimated counts.
_QUANTIFIERS = {
    "salmon": ("name", "effectivelength", "numreads"),
    "kallisto": ("targetid", "efflength", "estcounts"),
    "RSEM": ("geneid", "effectivelength", "expectedcount"),
}
_STRANDED_SHARE = 0.8
MOST_HTSEQ_COLUMNS = 8


def counter_of(header: list[str]) -> str | None:
    """The program that writes this header."""
    names = [squeezed(name) for name in header[:12]]
    if names[:6] == ["geneid", "chr", "start", "end", "strand", "length"]:
        return "featureCounts"
    if _strand_columns(header):
        return "STAR"
    return next((tool for tool, own in _QUANTIFIERS.items() if set(own) <= set(names)), None)


def _strand_columns(header: list[str]) -> list[int]:
    """Where STAR's three columns are, if they were given names, as the GDC does."""
    names = tuple(squeezed(name) for name in header[:12])
    for start in range(1, len(names)):
        if names[start : start + 3] in (STRANDS, ("unstranded", "strandedfirst", "strandedsecond")):
            return [start, start + 1, start + 2]
    return []


def read_quantifier(table: Table, tool: str, options: Options, notes: list[Note]) -> Contents:
    """One sample's counts, from a file with a header."""
    if options.quantity is not None:
        asked = column_of(table, range(1, len(table.header)), options.quantity)
        notes.append(info("quantity", f"Used the column {table.header[asked]}, as asked."))
        return _unnamed(table, [asked], [], tool, options, notes)
    if tool == "STAR":
        symbols = [i for i, name in enumerate(table.header) if squeezed(name) == "genename"]
        return _unnamed(table, _strand_columns(table.header), symbols, tool, options, notes)
    column = [squeezed(name) for name in table.header].index(_QUANTIFIERS[tool][-1])
    notes.append(
        info("quantity", f"Used the column {table.header[column]}, {tool}'s estimated counts.")
    )
    return _unnamed(table, [column], [], tool, options, notes)


def read_headerless(grid: Grid, options: Options, notes: list[Note]) -> Contents | None:
    """One sample's file from STAR or HTSeq; None if the file is not of that shape."""
    widths = [row.rstrip().count("\t") + 1 for row in grid.rows[:50]]
    width = max(widths, key=widths.count)
    if width > MOST_HTSEQ_COLUMNS:
        return None
    if width == 4 and any(row.startswith("N_") and _SUMMARY.match(row) for row in grid.rows):
        return _unnamed(regular_table([""] * 4, grid), [1, 2, 3], [], "STAR", options, notes)
    some = [grid.cells(row) for row in range(len(widths))]
    extra = range(1, width - 1)  # what htseq-count's --additional-attr adds
    worded = [any(is_word("".join(cells[i : i + 1])) for cells in some) for i in extra]
    # An attribute may be a number, but then HTSeq's closing tallies show that it is no count.
    tally = grid.cells(-1)
    closed = _SUMMARY.fullmatch(tally[0]) and not any(tally[1 : width - 1])
    if width < 2 or not (all(worded) or closed):
        return None
    table = regular_table([""] * width, grid)
    return _unnamed(table, [width - 1], list(extra), "two-column text", options, notes)


def _unnamed(
    table: Table,
    values: list[int],
    extra: list[int],
    tool: str,
    options: Options,
    notes: list[Note],
) -> Contents:
    numbers = read_numbers(table, values, options.decimal, notes)
    stranded = len(values) == len(STRANDS)
    if stranded and (numbers % 1 > 0).any():
        row, column = np.argwhere(numbers % 1 > 0)[0]
        raise InputError(
            f"{table.place(row, values[column])}: STAR's counts are whole, but this one is not. "
            f"If a point separates thousands, pass {option('decimal', ',')}."
        )
    columns = [("gene_name" if i == 1 else f"column_{i + 1}", table.texts(i)) for i in extra]
    genes = annotation_frame(table.texts(0), columns)
    numbers, genes = without_margins(numbers, genes, (), notes)
    sample = annotation_frame([""], [])
    return Contents(numbers.T, sample, genes, tool, named=False, stranded=stranded)


def summary_rows(genes: list[str], unit: str, notes: list[Note]) -> tuple[np.ndarray, str | None]:
    """Which are tallies of reads that went to no gene, and the program that writes them."""
    found = [_SUMMARY.fullmatch(name) for name in genes]
    tallies = [match for match in found if match]
    tool = tallies[0].lastgroup if tallies else None
    if tallies:
        names = listing(match[0] for match in tallies)
        text = f"Dropped {count(len(tallies), f'summary {unit}')} of {tool}: {names}."
        notes.append(info("dropped_rows", text))
    return np.array([match is not None for match in found], dtype=bool), tool


def drop_summary(contents: Contents, notes: list[Note]) -> None:
    """Drop those tallies, which also tell the format."""
    unit = "row" if contents.samples_in == "columns" else "column"
    tallies, tool = summary_rows(contents.genes.index.tolist(), unit, notes)
    if tool:
        contents.keep_genes(~tallies)
        contents.format = tool
        if are_whole(contents.values):  # else the table was normalised with its tallies still in
            contents.measure = "counts"


def choose_strand(parts: list[Contents], names: list[str], strand: str, notes: list[Note]) -> None:
    """Keep one of STAR's three columns, the same for every sample."""
    totals = np.array([np.nansum(part.values[1:], axis=1) for part in parts])
    counted = totals.sum(axis=1) > 0
    shares = totals[counted, 0] / totals[counted].sum(axis=1)
    share = float(np.median(shares)) if counted.any() else 0.5
    usual = _strand_of(share)
    chosen = usual if strand == "auto" else strand
    column = STRANDS.index(chosen)
    evidence = f"{share:.0%} of the stranded counts are on the forward strand"
    note = f"Used STAR's {chosen} counts (column {column + 2})"
    if strand == "auto":
        other = option("strand", "reverse" if chosen == "unstranded" else "unstranded")
        notes.append(
            info("strand", f"{note}, since {evidence}. To use another, pass for instance {other}.")
        )
    else:
        notes.append(info("strand", f"{note}, as asked; {evidence}."))
    odd = np.array(names)[counted][np.abs(shares - share) > 0.25]
    if len(odd):
        text = f"The strandedness of {listing(odd)} differs from that of the other files."
        notes.append(NoteOnSamples("odd_strand", "caution", text, tuple(odd)))
    for part in parts:
        part.values, part.stranded = part.values[[column]], False


def _strand_of(forward_share: float) -> str:
    if forward_share >= _STRANDED_SHARE:
        return "forward"
    return "reverse" if forward_share <= 1 - _STRANDED_SHARE else "unstranded"
