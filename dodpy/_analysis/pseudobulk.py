"""Single cells as pseudobulk samples, with the labels that go with them."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._prepare.cells import cell_variance, half_sums
from .._prepare.labels import as_columns, encode, known_columns
from .._prepare.matrix import Cells, Matrix
from .._prepare.recognise import are_cell_counts, recognise
from .._prepare.stream import probe
from .._spelling import option
from .._utils.parallel import Workers
from .._utils.text import count, listing


@dataclass(frozen=True)
class Assignment:
    """Which pseudobulk sample each cell belongs to."""

    rows: np.ndarray
    """Each cell's sample, or -1 for none."""
    names: pd.Index
    firsts: np.ndarray
    """Each sample's first cell."""
    sample_keys: pd.DataFrame
    type_keys: pd.DataFrame

    def per_sample(self, table: pd.DataFrame) -> pd.DataFrame:
        """Reduce a table of the cells to one of the samples."""
        for name, column in table.items():
            mixed = self._mixed(column)
            if mixed.size:
                raise InputError(
                    f"{name} must have one value in each sample, but has several in "
                    f"{listing(self.names[mixed])}. Add it to {option('sample_key')}, or pass "
                    f"cell types as {option('cell_type_key')}."
                )
        return table.iloc[self.firsts].set_axis(self.names)

    def sheet(self, cells: Matrix) -> pd.DataFrame:
        """Return the columns of ``obs`` and the keys that have one value in each sample."""
        # The first few cells rule out most columns, such as barcodes, at little cost.
        names = self._constant(known_columns(cells.take(np.arange(min(len(self.rows), 5000)))))
        obs = None if cells.obs is None else cells.obs.loc[:, cells.obs.columns.isin(names)]
        known = known_columns(replace(cells, obs=obs))
        table = known[self._constant(known)].assign(**self.sample_keys, **self.type_keys)
        return table.iloc[self.firsts].set_axis(self.names)

    def _constant(self, table: pd.DataFrame) -> list[str]:
        return [name for name, column in table.items() if not self._mixed(column).size]

    def _mixed(self, column: pd.Series) -> np.ndarray:
        """Return the samples whose cells differ in `column`, which may be of the first cells."""
        used = np.flatnonzero(self.rows[: len(column)] >= 0)
        levels, rows = pd.factorize(column)[0], self.rows[used]
        return np.unique(rows[levels[used] != levels[self.firsts[rows]]])

    def labels(self, keys: pd.DataFrame) -> np.ndarray:
        """Return each sample's values of the `keys`, joined as one label."""
        codes, labels = encode(keys.iloc[self.firsts])
        return np.array(labels, dtype=object)[codes]


def assign(cells: Matrix, sample_key: Any, cell_type_key: Any) -> Assignment:
    """Make a pseudobulk sample of the cells with each combination of the keys."""
    samples = as_columns(cells, sample_key, "sample_key", [])
    types = as_columns(cells, cell_type_key, "cell_type_key", [])
    keys = pd.concat([samples, types], axis=1)
    if not samples.shape[1] or not keys.columns.is_unique:
        raise InputError(
            f"{option('sample_key')} must name one or more columns, none of which is "
            f"{option('cell_type_key')}."
        )
    rows, labels = encode(keys)
    if not labels:
        raise InputError(f"No cell has a value for {' and '.join(keys.columns)}.")
    if len(set(labels)) < len(labels):
        raise InputError(f"Different values of {listing(keys.columns)} read the same. Rename them.")
    firsts = np.flatnonzero(rows >= 0)[np.unique(rows[rows >= 0], return_index=True)[1]]
    return Assignment(rows, pd.Index(labels, dtype=object), firsts, samples, types)


def pseudobulk(
    cells: Matrix, assignment: Assignment, min_cells: int, transform: str, workers: Workers
) -> tuple[Matrix, str]:
    """Sum counts, or average other values. Return the samples and the transform that they need."""
    if not isinstance(min_cells, Integral) or min_cells < 1:
        raise InputError(
            f"{option('min_cells')} is {min_cells!r}; it must be a whole number of 1 or more."
        )
    transform, notes = _transform_for(cells, transform)
    counts = transform == "counts"
    halves, sizes = half_sums(cells, assignment.rows, workers)
    if not np.isfinite(halves).all():
        raise InputError("The cells have missing or infinite values, which cannot be summed.")
    n_cells, keys = sizes.sum(axis=0), [*assignment.sample_keys, *assignment.type_keys]
    text = (
        f"{count(int(n_cells.sum()), 'cell')} were {'summed' if counts else 'averaged'} into "
        f"{count(len(n_cells), 'pseudobulk sample')} by {' and '.join(keys)}."
    )
    notes.insert(0, info("pseudobulk", text))
    if unlabelled := int((assignment.rows < 0).sum()):
        text = f"{count(unlabelled, 'cell')} without such a label were left out."
        notes.append(info("unlabelled_cells", text))

    types, names = np.zeros(len(n_cells), dtype=np.intp), [""]
    if assignment.type_keys.shape[1]:
        types, names = encode(assignment.type_keys.iloc[assignment.firsts])
    members = [np.flatnonzero(types == code) for code in range(len(names))]
    variances = np.array([cell_variance(halves[:, m], sizes[:, m], counts) for m in members])
    samples = replace(
        cells.noting(*notes),
        values=halves.sum(axis=0) / (1 if counts else n_cells[:, None]),
        samples=assignment.names,
        named=True,
        obs=assignment.sheet(cells),
        oriented=True,
        cells=Cells(n_cells, int(min_cells), types, variances),
        strata=dict(zip(names, members, strict=True)) if assignment.type_keys.shape[1] else {},
    )
    return samples, transform


def _transform_for(cells: Matrix, transform: str) -> tuple[str, list[Note]]:
    if transform not in ("auto", "counts", "log", "none"):
        raise InputError(
            f"{option('transform')} is {transform!r}; with {option('sample_key')} choose 'counts' "
            "(sum the cells), 'log' (average, then log them), 'none' (average them) or 'auto'."
        )
    if transform != "auto":
        return transform, []
    values = probe(cells)
    if are_cell_counts(values):
        return "counts", []
    text = (
        "The cells' values do not look like raw counts, so they were averaged, not summed. Raw "
        f"counts suit the test better: name their {option('layer')} if you have one."
    )
    # Normalised values that were never logged are as skewed as counts.
    unlogged = recognise(values, None)[0] != "none"
    return "log" if unlogged else "none", [caution("cells_not_counts", text)]
