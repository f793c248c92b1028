"""Finding known genes in a matrix: the built-in markers, and the user's own gene sets."""

import os
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import constant, option, phrase
from .._utils.text import count, listing
from .matrix import Matrix

MARKERS_FILE = Path(__file__).with_name("markers.tsv")
# One or two raised genes are no signature: single genes switch on for many reasons.
MIN_GENES = 3
# With fewer housekeeping genes than this, the values cannot be put on a scale.
_MIN_HOUSEKEEPING = 8
# Other vertebrates share the housekeeping genes' symbols, but not the "native" ones. A human, mouse
# or rat table has one of those to five housekeeping genes. Half of that is enough, less a few.
_NATIVE_SHARE, _NATIVE_SLACK = 0.1, 4
# What parts an id from its version, or from the other names of a compound.
_SEPARATORS = "|.;,:_/() "
_SPLIT = bytes.maketrans(_SEPARATORS.encode(), b"\t" * len(_SEPARATORS))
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
    own: dict[str, list[Gene]] = field(default_factory=dict)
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
    own, notes = _own_sets(matrix, given)
    for kind in found.keys() & {"tissue", "technical"}:
        found[kind] = {name: genes for name, genes in found[kind].items() if name not in own}
    if "housekeeping" not in found:
        text = (
            "Too few genes were recognised as human, mouse or rat genes (by symbol, Ensembl id or "
            "Entrez id), so the samples were not checked for foreign tissue"
            f"{'' if 'sex' in found else ' or sex'}."
        )
        notes.append(info("genes_unknown", text))
    return KnownGenes(**found, own=own, lengths=_lengths(matrix), notes=notes)


def read_gene_sets(gene_sets: Any) -> dict[str, list[str]]:
    """The user's sets, from a mapping or a GMT file."""
    if isinstance(gene_sets, str) and gene_sets.lower() == "auto":
        return {}
    if isinstance(gene_sets, str | os.PathLike):
        return _read_gmt(Path(gene_sets).expanduser())
    if not isinstance(gene_sets, Mapping):
        sets = phrase("a dict of lists of genes", r="a named list of genes")
        raise InputError(
            f"{option('gene_sets')} is a {type(gene_sets).__name__}. Give {sets}, the path of a "
            f"GMT file, {constant('auto')} or {constant('none')}."
        )
    sets_of_genes = {}
    for name, genes in gene_sets.items():
        genes = list(genes) if isinstance(genes, Iterable) and not isinstance(genes, str) else []
        genes = [int(g) if isinstance(g, float) and g.is_integer() else g for g in genes]
        named = isinstance(name, str) and name.strip()
        if not (named and genes and all(isinstance(gene, str | Integral) for gene in genes)):
            raise InputError(
                f"Each set of {option('gene_sets')} needs a name and a list of gene names or ids, "
                f"none of them missing. That does not hold for {name!r}."
            )
        sets_of_genes[name] = [str(gene).strip() for gene in genes]
    return sets_of_genes


def _read_gmt(path: Path) -> dict[str, list[str]]:
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        why = error.strerror if isinstance(error, OSError) else "it is not text in UTF-8"
        raise InputError(f"Cannot read the gene sets in {path}: {why}.") from error
    sets: dict[str, list[str]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        cells = [cell.strip().strip('"') for cell in line.split("\t")]
        name, genes = cells[0], [gene for gene in cells[2:] if gene]
        if not any(cells) or name.startswith("#"):
            continue
        if not name or not genes:
            raise InputError(
                f"Line {number} of {path} is not a gene set. Each line of a GMT file has a name, "
                "a description and then the genes, all separated by tabs."
            )
        if name in sets:
            raise InputError(f"Line {number} of {path} repeats the name {name!r}. Rename one set.")
        sets[name] = genes
    if not sets:
        raise InputError(f"{path} holds no gene sets.")
    return sets


def _gene_names(matrix: Matrix) -> Iterator[list[str]]:
    """Each way in which the matrix names its genes."""
    var = {} if matrix.var is None else matrix.var
    columns = [column for name, column in var.items() if _ID_COLUMN.search(str(name))]
    for column in matrix.genes, matrix.symbols, *columns:
        if column is not None and not isinstance(column, pd.RangeIndex):
            # Entrez ids are floats if any is missing.
            yield (np.char.mod("%.0f", column) if column.dtype.kind == "f" else column).tolist()


def _find(names: list[str], wanted: Container[str], mask: np.ndarray | None) -> dict[int, str]:
    """The positions whose name, or a part of it, is wanted, each with that name in capitals."""
    try:
        text = "\n".join(names)
    except TypeError:
        text = "\n".join(names := list(map(str, names)))
    if text.count("\n") >= len(names):
        text = "\n".join(name.replace("\n", " ") for name in names)
    text, found = text.upper(), {}
    if any(separator in text for separator in _SEPARATORS):
        codes = text.encode(errors="replace").translate(_SPLIT)
        parts = codes.replace(b"\t", b"\n").decode().split("\n")
        marks = np.frombuffer(codes, np.uint8)
        owners = np.r_[0, np.cumsum(marks[(marks == 9) | (marks == 10)] == 10)]
        # A number within a name is a version or a probe, and no Entrez id.
        found = {int(owners[i]): p for i, p in enumerate(parts) if p in wanted and not p.isdigit()}
    found |= {i: name for i, name in enumerate(text.split("\n")) if name in wanted}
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
    hits = _find(names, markers, mask)
    if any(key.isdigit() for key in hits.values()) and not _are_entrez_ids(names):
        hits = {position: key for position, key in hits.items() if not key.isdigit()}
    found: dict[str, dict[str, list[Gene]]] = {}
    for position, key in hits.items():
        kind, name, symbol, level = markers[key]
        spelled = re.search(re.escape(symbol), str(names[position]), re.IGNORECASE)
        gene = Gene(position, spelled[0] if spelled else symbol, level)
        found.setdefault(kind, {}).setdefault(name, []).append(gene)
    housekeeping, native = _size(found.get("housekeeping", {})), _size(found.pop("native", {}))
    if _size(found.get("sex", {})) < MIN_GENES:
        found.pop("sex", None)
    if housekeeping < _MIN_HOUSEKEEPING:
        return {kind: sets for kind, sets in found.items() if kind == "sex"}
    return found if native >= _NATIVE_SHARE * housekeeping - _NATIVE_SLACK else {}


def _are_entrez_ids(names: list[str]) -> bool:
    """Entrez ids spread over several orders of magnitude, as row and probe numbers do not."""
    some = pd.to_numeric(pd.Series(names[:: len(names) // 500 + 1]), errors="coerce")
    return bool(some.max() > max(100_000, 20 * some.quantile(0.1), 10 * len(names)))


def _size(sets: dict[str, list[Gene]]) -> int:
    return len({gene.symbol.upper() for genes in sets.values() for gene in genes})


def _own_sets(
    matrix: Matrix, given: dict[str, list[str]]
) -> tuple[dict[str, list[Gene]], list[Note]]:
    if not given:
        return {}, []
    wanted = {gene.upper() for genes in given.values() for gene in genes}
    places: dict[str, set[int]] = {}
    for names in _gene_names(matrix):
        for position, key in _find(names, wanted, matrix.gene_mask).items():
            places.setdefault(key, set()).add(position)
    sets = {
        name: [Gene(at, gene) for gene in genes for at in sorted(places.get(gene.upper(), ()))]
        for name, genes in given.items()
    }
    used = {name: s for name, s in sets.items() if _size({name: s}) >= MIN_GENES}
    notes = []
    if used:
        notes.append(info("gene_sets", f"The samples were checked for {listing(used)}."))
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
