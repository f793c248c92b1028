"""Finding known genes in a matrix: the built-in markers, and the user's own gene sets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._notes import Note, caution, info
from .._utils.text import count, listing
from .gene_sets import read_gene_sets
from .matrix import Matrix

MARKERS_FILE = Path(__file__).with_name("markers.tsv")
# One or two raised genes are no signature: single genes switch on for many reasons.
MIN_GENES = 3
# With fewer housekeeping genes than this, the values cannot be put on a scale.
_MIN_HOUSEKEEPING = 8
# Other vertebrates share the housekeeping genes' symbols, but not the "native" ones. A human, mouse
# or rat table has one of those to five housekeeping genes. Half of that is enough, less a few.
_NATIVE_SHARE, _NATIVE_SLACK = 0.1, 4
# These characters separate an id from its version, or from the other names in a compound.
_TO_TABS = bytes.maketrans(b"|.;,:_/()' ", b"\t" * 11)
_ID_COLUMN = re.compile(r"symbol|entrez|ensembl|^(gene|feature)[\W_]?(s|ids?|names?)?$", re.I)
_LENGTH_COLUMN = re.compile(r"(gene|feature|tx|transcript|exon|eff\w*)?[\W_]?(length|len)", re.I)


class Gene(NamedTuple):
    """A column of the matrix. Several may have one symbol, as probes and transcripts do."""

    position: int
    symbol: str
    level: float = 0
    """Its transcripts per million in the pure tissue, if that is known."""


@dataclass(frozen=True)
class KnownGenes:
    """The gene sets that the matrix has, by kind and name."""

    tissue: dict[str, list[Gene]] = field(default_factory=dict)
    technical: dict[str, list[Gene]] = field(default_factory=dict)
    sex: dict[str, list[Gene]] = field(default_factory=dict)
    housekeeping: dict[str, list[Gene]] = field(default_factory=dict)
    user: dict[str, list[Gene]] = field(default_factory=dict)
    lengths: np.ndarray | None = None
    notes: list[Note] = field(default_factory=list)


def identify(matrix: Matrix, gene_sets: Any) -> KnownGenes:
    """Look for the built-in markers, and for the sets that the option `gene_sets` adds."""
    if gene_sets is None or (isinstance(gene_sets, str) and gene_sets.lower() == "none"):
        return KnownGenes()
    given = read_gene_sets(gene_sets)
    found: dict[str, dict[str, list[Gene]]] = {}
    for names in _gene_names(matrix):
        found = max(found, _built_in(names, matrix.gene_mask), key=len)
        if "housekeeping" in found:
            break
    user, notes = _user_sets(matrix, given)
    for kind in found.keys() & {"tissue", "technical"}:
        found[kind] = {name: genes for name, genes in found[kind].items() if name not in user}
    return KnownGenes(
        **found, user=user, lengths=_lengths(matrix), notes=[_on_markers(found), *notes]
    )


def _on_markers(found: dict[str, dict[str, list[Gene]]]) -> Note:
    tissues = sum(_size(genes) >= MIN_GENES for genes in found.get("tissue", {}).values())
    aims = {"foreign tissue": tissues, "sex": "sex" in found}
    unchecked = " or ".join(aim for aim, possible in aims.items() if not possible)
    if "housekeeping" not in found:
        text = (
            "Too few genes were recognised as human, mouse or rat genes (by symbol, Ensembl id or "
            f"Entrez id), so the samples were not checked for {unchecked}."
        )
        return info("genes_unknown", text)
    text = "The genes were recognised as human, mouse or rat genes."
    if tissues:
        text += f" They include enough markers to check for {count(tissues, 'foreign tissue')}."
    if unchecked:
        text += f" They include too few markers to check for {unchecked}."
    return info("genes_known", text)


def _gene_names(matrix: Matrix) -> Iterator[list[str]]:
    """Each way in which the matrix names its genes."""
    var = {} if matrix.var is None else matrix.var
    columns = [column for name, column in var.items() if _ID_COLUMN.search(str(name))]
    for column in matrix.genes, matrix.symbols, *columns:
        if column is not None and not isinstance(column, pd.RangeIndex):
            # Entrez ids are floats if any is missing.
            yield (np.char.mod("%.0f", column) if column.dtype.kind == "f" else column).tolist()


def _find(names: list[str], wanted: list[str], mask: np.ndarray | None) -> dict[int, str]:
    """The positions whose name or a part of it is wanted, in any case, each with what it matched.

    Arrow does this three times as fast as a loop, which would take a fifth of a whole run.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    def capitals(texts: list[str]) -> Any:
        try:
            return pc.ascii_upper(pa.array(texts, pa.string()))
        except (TypeError, ValueError):
            return capitals([str(text).encode(errors="replace").decode() for text in texts])

    def matches(texts: Any, owners: np.ndarray) -> list[tuple[int, str]]:
        places = pc.index_in(texts, keys).fill_null(-1).to_numpy()
        hits = zip(owners[places >= 0].tolist(), places[places >= 0].tolist(), strict=True)
        return [(owner, wanted[place]) for owner, place in hits]

    whole, keys = capitals(names), capitals(wanted)
    valid, offsets, text = whole.buffers()
    text = pa.py_buffer(text.to_pybytes().translate(_TO_TABS))
    tabbed = pa.StringArray.from_buffers(len(names), offsets, text, valid)
    compounds = pc.indices_nonzero(pc.not_equal(tabbed, whole))
    parts = pc.split_pattern(tabbed.take(compounds), "\t")
    by_part = matches(parts.flatten(), compounds.take(pc.list_parent_indices(parts)).to_numpy())
    # A number within a name is a version or a probe, and no Entrez id.
    found = {position: key for position, key in by_part if not key.isdigit()}
    found.update(matches(whole, np.arange(len(names))))
    return {i: name for i, name in sorted(found.items()) if mask is None or mask[i]}


@cache
def _markers() -> dict[str, tuple[str, str, str, float]]:
    """The kind, set, symbol and level of the built-in genes, under each name in capitals."""
    lines = MARKERS_FILE.read_text(encoding="utf-8").splitlines()
    markers: dict[str, tuple[str, str, str, float]] = {}
    for line in [line for line in lines if not line.startswith("#")][1:]:
        kind, name, symbol, ensembl, entrez, level = line.split("\t")
        # R writes MT-CO1 as MT.CO1.
        for key in filter(None, (symbol, symbol.replace("-", "."), ensembl, entrez)):
            markers.setdefault(key.upper(), (kind, name, symbol, float(level)))
    return markers


def _built_in(names: list[str], mask: np.ndarray | None) -> dict[str, dict[str, list[Gene]]]:
    markers = _markers()
    hits = _find(names, list(markers), mask)
    if any(key.isdigit() for key in hits.values()) and not _are_entrez_ids(names):
        hits = {position: key for position, key in hits.items() if not key.isdigit()}
    found: dict[str, dict[str, list[Gene]]] = {}
    for position, key in hits.items():
        kind, name, symbol, level = markers[key]
        # A symbol is shown as the matrix spells it.
        at = (given := str(names[position])).upper().find(symbol.upper())
        gene = Gene(position, symbol if at < 0 else given[at : at + len(symbol)], level)
        found.setdefault(kind, {}).setdefault(name, []).append(gene)
    housekeeping = _size(*found.get("housekeeping", {}).values())
    native = _size(*found.pop("native", {}).values())
    if _size(*found.get("sex", {}).values()) < MIN_GENES:
        found.pop("sex", None)
    if housekeeping < _MIN_HOUSEKEEPING:
        return {kind: sets for kind, sets in found.items() if kind == "sex"}
    return found if native >= _NATIVE_SHARE * housekeeping - _NATIVE_SLACK else {}


def _are_entrez_ids(names: list[str]) -> bool:
    """Entrez ids spread over several orders of magnitude, as row and probe numbers do not."""
    some = pd.to_numeric(pd.Series(names[:: len(names) // 500 + 1]), errors="coerce")
    return bool(some.max() > max(100_000, 20 * some.quantile(0.1), 10 * len(names)))


def _size(*sets: list[Gene]) -> int:
    """The number of different genes."""
    return len({gene.symbol.upper() for genes in sets for gene in genes})


def _user_sets(
    matrix: Matrix, given: dict[str, list[str]]
) -> tuple[dict[str, list[Gene]], list[Note]]:
    if not given:
        return {}, []
    wanted = sorted({gene for genes in given.values() for gene in genes})
    places: dict[str, set[int]] = {}
    for names in _gene_names(matrix):
        for position, key in _find(names, wanted, matrix.gene_mask).items():
            places.setdefault(key.upper(), set()).add(position)
    sets = {
        name: [Gene(at, gene) for gene in genes for at in sorted(places.get(gene.upper(), ()))]
        for name, genes in given.items()
    }
    used = {name: s for name, s in sets.items() if _size(s) >= MIN_GENES}
    notes = []
    if used:
        notes.append(info("gene_sets", f"Your gene sets were used: {listing(used)}."))
    if unused := [name for name in given if name not in used]:
        text = (
            f"{count(len(unused), 'gene set')} could not be used, having fewer than {MIN_GENES} "
            f"genes in the matrix: {listing(unused)}. The matrix has names such as "
            f"{listing(matrix.genes[:3])}."
        )
        notes.append(caution("gene_sets_unused", text))
    return used, notes


def _lengths(matrix: Matrix) -> np.ndarray | None:
    for name, column in ({} if matrix.var is None else matrix.var).items():
        if _LENGTH_COLUMN.fullmatch(str(name)) and pd.api.types.is_numeric_dtype(column):
            return column.to_numpy(float, na_value=np.nan)
    return None
