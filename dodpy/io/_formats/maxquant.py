"""MaxQuant's proteinGroups.txt, also after R has turned the spaces in its header to dots."""

import re

import numpy as np

from ..._utils.text import count
from .._annotations import annotation_frame
from .._contents import Contents
from .._options import Options
from .._text.numbers import read_numbers
from .._text.table import Table
from .._vocabulary import squeezed

# In order of preference.
_QUANTITIES = (
    "LFQ intensity",
    "Reporter intensity corrected",
    "Reporter intensity",
    "Intensity",
    "iBAQ",
)
_IDS = ("proteinids", "majorityproteinids")
_KEPT = ("majorityproteinids", "proteinnames", "genenames", "onlyidentifiedbysite")
_UNWANTED = {
    "decoy": (("reverse", "decoy"), "REV__"),
    "contaminant": (("potentialcontaminant", "contaminant"), "CON__"),
}


def is_maxquant(header: list[str]) -> bool:
    """Whether a header has MaxQuant's protein ids and intensities."""
    return any(squeezed(name) in _IDS for name in header[:500]) and bool(_quantity(header)[1])


def read_maxquant(table: Table, options: Options, notes: list[str]) -> Contents:
    """One kind of intensity for each sample, without decoys and contaminants."""
    position = {squeezed(name): column for column, name in enumerate(table.header)}
    quantity, columns = _quantity(table.header)
    values = read_numbers(table, list(columns), options.decimal, notes)
    values[values == 0] = np.nan
    notes.append(f"Used MaxQuant's '{quantity}' columns, in which 0 means missing.")

    ids = table.texts(next(position[name] for name in _IDS if name in position))
    kept = [(table.header[position[x]], table.texts(position[x])) for x in _KEPT if x in position]
    samples, genes = annotation_frame(list(columns.values()), []), annotation_frame(ids, kept)
    matrix = Contents(values.T, samples, genes, "MaxQuant proteinGroups", measure="intensities")

    unwanted = {}
    for kind, (flags, prefix) in _UNWANTED.items():
        unwanted[kind] = np.array([name.startswith(prefix) for name in ids])
        for flag in position.keys() & flags:
            unwanted[kind] |= np.array(table.texts(position[flag])) == "+"
    matrix.keep_genes(~np.any(list(unwanted.values()), axis=0))
    dropped = " and ".join(count(int(rows.sum()), kind) for kind, rows in unwanted.items())
    notes.append(f"Dropped {dropped}.")
    return matrix


def _quantity(header: list[str]) -> tuple[str, dict[int, str]]:
    """The best kind of intensity in the file, and the sample of each of its columns."""
    for quantity in _QUANTITIES:
        prefix = quantity.replace(" ", "[ ._]")
        pattern = re.compile(rf"{prefix}[ ._](?!count[ ._]\d|peptides$)(.+)", re.IGNORECASE)
        found = {i: match[1] for i, name in enumerate(header) if (match := pattern.fullmatch(name))}
        if found:
            return quantity, _without_sums(found, quantity)
    return "", {}


def _without_sums(columns: dict[int, str], quantity: str) -> dict[int, str]:
    """Leave out a label's sum over experiments: 'H' beside 'H exp1', or '1' beside '1 exp1'."""
    label = re.compile(r"(\d+)[ ._].+" if quantity.startswith("Reporter") else r"([LMH])[ .].+")
    summed = {match[1] for name in columns.values() if (match := label.fullmatch(name))}
    return {column: name for column, name in columns.items() if name not in summed}
