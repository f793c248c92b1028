"""Samples to judge and their trusted reference, as one matrix."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import InputError, Note, caution, info
from .._spelling import option
from .._utils.text import count, listing
from .labels import SEX_COLUMNS, as_columns, known_columns, stack_tables
from .matrix import Matrix, is_dask
from .stream import densify, probe

MIN_REFERENCE = 3
# Genes that one side lacks are left out, but with fewer than this share in common the two sides
# are hardly of one annotation.
_LEAST_SHARED = 0.5
# Even estimated counts are whole this often. Logs stay below the second figure, and two matrices of
# them reach no tops so many times apart.
_OFTEN_WHOLE, _TOP_OF_LOGS, _OTHER_RANGE = 0.2, 40, 5


def with_reference(matrix: Matrix, reference: Any) -> Matrix:
    """Mark the trusted samples of a matrix, or append the `reference` if that is a Matrix itself.

    The samples keep their names, by which labels are matched, until `with_distinct_names`.
    """
    if isinstance(reference, Matrix):
        matrix = _stacked(matrix, reference)
    else:
        matrix = replace(matrix, reference=_as_mask(matrix, reference))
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
    return matrix.noting(info("reference", text))


def with_distinct_names(matrix: Matrix) -> Matrix:
    """Mark the names of a separate reference, which may be those of X too."""
    if matrix.reported is None:
        return matrix
    theirs = (f"{name} (reference)" for name in matrix.samples[len(matrix.reported) :])
    return replace(matrix, samples=pd.Index([*matrix.reported, *theirs]))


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


def _stacked(matrix: Matrix, other: Matrix) -> Matrix:
    ours, theirs, notes = _shared_genes(matrix, other)
    parts = [_columns(data.values, genes) for data, genes in ((matrix, ours), (other, theirs))]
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
        samples=matrix.samples.astype(object).append(other.samples.astype(object)),
        named=matrix.named and other.named,
        genes=matrix.genes[ours],
        symbols=None if matrix.symbols is None else matrix.symbols[ours],
        var=None if matrix.var is None else matrix.var.iloc[ours],
        obs=_obs_of_both(matrix, other),
        holds=other.holds,
        gene_mask=None if matrix.gene_mask is None else matrix.gene_mask[ours],
        reference=np.arange(n + m) >= n,
        reported=matrix.samples,
    )
    _refuse_other_kind(probe(both.take(np.arange(n))), probe(both.take(np.arange(n, n + m))))
    return both


def _obs_of_both(matrix: Matrix, other: Matrix) -> pd.DataFrame | None:
    """Return the columns that both sides have, and X's recorded sex, which needs no reference."""
    if matrix.obs is None:
        return None
    ours, theirs = known_columns(matrix), known_columns(other)
    sexes = [name for name in ours if name.lower() in SEX_COLUMNS and name not in theirs]
    return stack_tables(ours, theirs.assign(**dict.fromkeys(sexes)))


def in_memory_values(values: Any) -> Any:
    values = values.compute() if is_dask(values) else values
    return values if sparse.issparse(values) else values[:]


def _columns(values: Any, genes: np.ndarray) -> Any:
    values = in_memory_values(values)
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
