"""Samples to judge and their trusted reference, as one matrix."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import InputError, Note, caution, info
from .._options import OPTIONS
from .._spelling import option
from .._utils.text import count, listing
from .design import refuse_both
from .formula import read_formula
from .labels import as_columns
from .matrix import Matrix, as_matrix, is_anndata, is_dask
from .stream import densify, probe

MIN_REFERENCE = 3
# Genes that one side lacks are left out, but with fewer than this share in common the two sides
# are hardly of one annotation.
_LEAST_SHARED = 0.5
# Even estimated counts are whole this often. Logs stay below the second figure, and two matrices of
# them reach no tops so many times apart.
_OFTEN_WHOLE, _TOP_OF_LOGS, _OTHER_RANGE = 0.2, 40, 5


def with_reference(matrix: Matrix, given: Mapping[str, Any]) -> tuple[Matrix, dict[str, Any]]:
    """The matrix with its reference marked or appended, and the options with labels to match."""
    reference, options = given["reference"], dict(given)
    if is_mask(reference):
        matrix = replace(matrix, reference=_as_mask(matrix, reference))
    else:
        layer = given["layer"] if is_anndata(reference) else None
        other = as_matrix(reference, layer=layer, unique=False)
        options |= _labels_of_both(matrix, other, given)
        matrix = _stacked(matrix, other)
    trusted = int(matrix.trusted.sum())
    if trusted < MIN_REFERENCE or trusted == len(matrix.samples):
        raise InputError(
            f"{option('reference')} has {count(trusted, 'sample')}, and "
            f"{len(matrix.samples) - trusted:,} are to be judged. It needs at least "
            f"{MIN_REFERENCE}, and one to judge."
        )
    text = (
        f"Each sample was judged against the {trusted:,} of the reference alone, with the "
        "transform learnt there."
    )
    return matrix.noting(info("reference", text)), options


def is_mask(reference: Any) -> bool:
    """Whether a reference marks samples of X, and is no matrix of its own."""
    if isinstance(reference, Matrix | pd.DataFrame) or len(getattr(reference, "shape", ())) > 1:
        return False
    return isinstance(reference, str | Mapping) or np.ndim(reference) < 2


def _as_mask(matrix: Matrix, reference: Any) -> np.ndarray:
    column = as_columns(matrix, reference, "reference", matrix.notes).iloc[:, 0]
    words = {"true": True, "yes": True, "1": True, "1.0": True}
    words |= {"false": False, "no": False, "0": False, "0.0": False}
    marks = column.astype(object).where(column.notna(), False).astype(str).str.strip().str.lower()
    if not marks.isin(words).all():
        raise InputError(
            f"{option('reference')} must be a matrix, or true or false for each sample, but has "
            f"{listing(column[~marks.isin(words)].unique())}."
        )
    return marks.map(words).to_numpy(bool)


def _labels_of_both(matrix: Matrix, other: Matrix, given: Mapping[str, Any]) -> dict[str, Any]:
    """Each option about the samples as a table of those of X, then those of the reference."""
    names = [name for name, about in OPTIONS.items() if about.about == "samples"]
    sides = [{name: given[name] for name in names} for _ in range(2)]
    n, total = len(matrix.samples), len(matrix.samples) + len(other.samples)
    found: dict[str, Any] = {"design": None}
    both_named = matrix.named and other.named
    if given["design"] is not None:
        refuse_both(given["groups"], given["covariates"])
        for side, data, notes in zip(sides, (matrix, other), (matrix.notes, []), strict=True):
            side["groups"], side["covariates"] = read_formula(given["design"], data.obs, notes)
    for name in names:
        ours, theirs = sides[0][name], sides[1][name]
        if ours is None:
            continue
        if isinstance(ours, pd.Series | pd.DataFrame) and len(ours) == total and not both_named:
            ours = {c: column.array for c, column in pd.DataFrame(ours).items()}
        if isinstance(ours, Mapping) and all(np.shape(v) == (total,) for v in ours.values()):
            ours, theirs = ({k: v[cut] for k, v in ours.items()} for cut in (np.s_[:n], np.s_[n:]))
        elif isinstance(ours, np.ndarray | list | pd.Categorical) and len(ours) == total:
            ours, theirs = ours[:n], ours[n:]
        elif ours is theirs and not _goes_by_name(ours, matrix, other):
            raise InputError(_lacks_labels(name, n, len(other.samples)))
        ours = as_columns(matrix, ours, name, matrix.notes)
        try:
            theirs = as_columns(other, theirs, name, [])
        except InputError as error:
            raise InputError(f"{_lacks_labels(name, n, len(other.samples))} {error}") from error
        both = pd.concat([ours.astype(object), theirs.astype(object)], ignore_index=True)
        factors = {c: "category" for c, kind in ours.dtypes.items() if kind.kind not in "iuf"}
        found[name] = {c: column.array for c, column in both.astype(factors).items()} or None
    return found


def _goes_by_name(labels: Any, matrix: Matrix, other: Matrix) -> bool:
    if isinstance(labels, Mapping) and any(map(np.ndim, labels.values())):
        return (
            all(isinstance(v, pd.Series) for v in labels.values()) and matrix.named and other.named
        )
    if isinstance(labels, pd.Series | pd.DataFrame | Mapping):
        return matrix.named and other.named
    columns = [] if matrix.obs is None else matrix.obs.columns
    return isinstance(labels, str) or (
        isinstance(labels, list | tuple) and set(labels) <= {*columns}
    )


def _lacks_labels(name: str, n: int, m: int) -> str:
    return (
        f"{option(name)} must cover the reference too: name columns that both have, give a Series "
        f"with the names of both, or give {n + m:,} labels, those of X first."
    )


def _stacked(matrix: Matrix, other: Matrix) -> Matrix:
    ours, theirs, notes = _shared_genes(matrix, other)
    parts = [_in_memory(data.values, genes) for data, genes in ((matrix, ours), (other, theirs))]
    if all(map(sparse.issparse, parts)):
        values = sparse.vstack(parts, format="csr")
    else:
        values = np.vstack([densify(part) for part in parts])
    n, m = len(matrix.samples), len(other.samples)
    cautions = [
        caution(c.code, f"The reference: {c.text}") for c in other.notes if c.level == "caution"
    ]
    both = replace(
        matrix.noting(*cautions, *notes),
        values=values,
        samples=pd.Index([*matrix.samples, *(f"{name} (reference)" for name in other.samples)]),
        genes=matrix.genes[ours],
        symbols=None if matrix.symbols is None else matrix.symbols[ours],
        obs=None,
        holds=other.holds,
        gene_mask=None if matrix.gene_mask is None else matrix.gene_mask[ours],
        reference=np.arange(n + m) >= n,
        reported=matrix.samples,
    )
    _refuse_other_kind(probe(both.take(np.arange(n))), probe(both.take(np.arange(n, n + m))))
    return both


def _in_memory(values: Any, genes: np.ndarray) -> Any:
    values = values.compute() if is_dask(values) else values
    values = values if sparse.issparse(values) else values[:]
    return values if np.array_equal(genes, np.arange(values.shape[1])) else values[:, genes]


def _shared_genes(matrix: Matrix, other: Matrix) -> tuple[np.ndarray, np.ndarray, list[Note]]:
    """The positions of the genes that both have, on each side."""
    ours, theirs = matrix.genes.astype(str), other.genes.astype(str)
    if ours.equals(theirs):
        return np.arange(len(ours)), np.arange(len(ours)), []
    once = np.flatnonzero(~theirs.duplicated(keep=False))
    found = theirs[once].get_indexer(ours)
    shared = np.flatnonzero((found >= 0) & ~ours.duplicated(keep=False))
    unnamed = any(data.genes.equals(pd.RangeIndex(len(data.genes))) for data in (matrix, other))
    if unnamed or len(shared) < _LEAST_SHARED * max(len(ours), len(theirs)):
        raise InputError(
            f"The genes of X ({len(ours):,}: {listing(ours, 3)}) and of the reference "
            f"({len(theirs):,}: {listing(theirs, 3)}) do not match"
            + (", since one side has no names" if unnamed else f": {len(shared):,} are in both")
            + ". Give both the same gene ids, with samples in rows."
        )
    text = (
        f"X and the reference were compared on the {len(shared):,} genes that both have once; "
        f"{len(ours) - len(shared):,} of X and {len(theirs) - len(shared):,} of the reference were "
        "left out."
    )
    whole = len(shared) == len(ours) == len(theirs)
    return shared, once[found[shared]], [] if whole else [caution("reference_genes", text)]


def _refuse_other_kind(ours: np.ndarray, theirs: np.ndarray) -> None:
    """Raise if the two sides differ as counts do from TPM, or logged values from unlogged ones."""
    kinds = []
    for values in ours, theirs:
        present = values[np.isfinite(values) & (values != 0)]
        if not present.size:
            return
        whole, top = np.mean(present == np.rint(present)), np.quantile(np.abs(present), 0.999)
        kinds.append((whole, top, present.min(), present.max()))
    (least_whole, low), (most_whole, high) = np.min(kinds, axis=0)[:2], np.max(kinds, axis=0)[:2]
    # Depths differ freely, but logs and proportions have a range of their own.
    other_range = most_whole < _OFTEN_WHOLE and low <= _TOP_OF_LOGS and high > _OTHER_RANGE * low
    if other_range or (most_whole >= _OFTEN_WHOLE and least_whole < most_whole / 10):
        said = [f"{w:.0%} whole numbers from {a:.3g} to {b:.3g}" for w, _, a, b in kinds]
        raise InputError(
            f"X and the reference hold values of different kinds: X has {said[0]}, and the "
            f"reference {said[1]}. Give both as raw counts, or transformed alike."
        )
