"""The samples that a novelty estimator was fitted to, kept as plain values and arrays.

This is also their stored form, so a pickle does not depend on the version of pandas or anndata.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import InputError, Note
from .._utils.text import listing
from .labels import LABELS, as_columns, known_columns, names_columns, plain_values, stack_tables
from .matrix import Matrix, as_matrix
from .reference import in_memory_values

Kept = dict[str, Any]


def keep(data: Any, given: Mapping[str, Any]) -> Kept:
    """Copy the values of `data`, and match to it the labels among the options `given`."""
    slot = {name: given.get(name) for name in ("layer", "use_raw")}
    matrix = as_matrix(data, **slot, unique=False)
    values = in_memory_values(matrix.values)
    if sparse.issparse(values):
        rows = sparse.csr_matrix(values, copy=True)
        values = rows.data, rows.indices, rows.indptr
    else:
        values = np.array(values)
    labels: dict[str, Any] = {name: given.get(name) for name in LABELS}
    # Column names and a formula apply to the new samples too.
    repeated = {
        name: np.ravel(v).tolist() for name, v in labels.items() if names_columns(v, matrix)
    }
    return {
        "values": values,
        "samples": matrix.samples.tolist(),
        "genes": matrix.genes.tolist(),
        "named": matrix.named,
        "holds": matrix.holds,
        "obs": None if matrix.obs is None else _plain(known_columns(matrix)),
        "labels": {name: _plain(as_columns(matrix, v, name, [])) for name, v in labels.items()},
        "options": repeated | slot | {"design": given.get("design")},
    }


def as_reference(kept: Kept) -> Matrix:
    samples, genes, values = pd.Index(kept["samples"]), pd.Index(kept["genes"]), kept["values"]
    if isinstance(values, tuple):
        values = sparse.csr_matrix(values, (len(samples), len(genes)))
    obs = None if kept["obs"] is None else pd.DataFrame(kept["obs"], index=samples)
    return Matrix(values, samples, genes.to_flat_index(), kept["named"], obs, holds=kept["holds"])


def labels_of_both(new: Matrix, given: Any, kept: Kept, what: str, notes: list[Note]) -> Any:
    """Return the labels `given` for the new samples, followed by those of the kept samples."""
    ours, theirs = as_columns(new, given, what, notes), pd.DataFrame(kept["labels"][what])
    if ours.empty != theirs.empty:
        raise InputError(
            f"{what} must be given both to fit and for the new samples, or to neither."
        )
    unnamed = any(f"{what}[0]" in side or side.shape[1] == 1 for side in (ours, theirs))
    if unnamed and ours.shape[1] == theirs.shape[1]:
        ours = ours.set_axis(theirs.columns, axis=1)
    if lacking := [name for name in theirs if name not in ours]:
        raise InputError(f"The {what} of the new samples lack {listing(lacking)}, which fit had.")
    # As objects, so that the fit alone decides which columns are numbers.
    both = stack_tables(ours.astype(object), theirs)
    return {name: column.to_numpy() for name, column in both.items()} or None


def _plain(table: pd.DataFrame) -> dict[str, np.ndarray]:
    columns = table.infer_objects().items()
    return {name: plain_values(column, column.dtype.kind in "iuf") for name, column in columns}
