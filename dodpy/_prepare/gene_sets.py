"""Reading and checking the user's own gene sets."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from .._notes import InputError
from .._spelling import constant, option, phrase


def read_gene_sets(gene_sets: Any) -> dict[str, list[str]]:
    """The user's sets, from a mapping or a GMT file."""
    if isinstance(gene_sets, str) and gene_sets.lower() == "auto":
        return {}
    if isinstance(gene_sets, str | os.PathLike):
        gene_sets = _read_gmt(Path(gene_sets).expanduser())
    if not isinstance(gene_sets, Mapping):
        sets = phrase("a dict of lists of genes", r="a named list of genes")
        raise InputError(
            f"{option('gene_sets')} is a {type(gene_sets).__name__}. Give {sets}, the path of a "
            f"GMT file, {constant('auto')} or {constant('none')}."
        )
    if "sex" in gene_sets:
        raise InputError(
            f"The sex check uses the name 'sex'. Rename that set of {option('gene_sets')}."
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
