"""Single cells tested as pseudobulk samples."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._detect import detect_within
from .._notes import InputError
from .._prepare.labels import as_columns, encode
from .._prepare.matrix import Matrix
from .._prepare.pseudobulk import half_sums, pool
from .._prepare.recognise import recognise
from .._prepare.stream import probe
from .._result import Result
from .._utils.parallel import Workers
from .._utils.text import count, listing
from .job import Part
from .settings import check_jobs, settle

_SETTINGS = ("method", "alpha", "n_rotations", "gap", "rng", "block_size")


def detect_cells(
    cells: Matrix,
    sample_key: str,
    cell_type_key: str | None,
    min_cells: int,
    options: dict[str, Any],
) -> tuple[Result, np.ndarray]:
    """The result for the samples, and each cell's row in its table (-1 for none)."""
    if not isinstance(min_cells, Integral) or min_cells < 1:
        raise InputError(f"min_cells is {min_cells!r}; it must be a whole number of 1 or more.")
    keys = as_columns(cells, sample_key, "sample_key", [])
    if cell_type_key is not None:
        keys = pd.concat([keys, as_columns(cells, cell_type_key, "cell_type_key", [])], axis=1)
    codes, labels = encode(keys)
    if len(set(labels)) < len(labels):
        raise InputError(f"Different values of {listing(keys.columns)} read the same. Rename them.")
    firsts = np.flatnonzero(codes >= 0)[np.unique(codes[codes >= 0], return_index=True)[1]]
    names = pd.Index(labels, dtype=object)
    per_sample = {
        what: _per_sample(cells, options[what], what, codes, firsts, names)
        for what in ("groups", "covariates")
    }
    # Settings are checked before the long pass over the cells.
    check_jobs(options["n_jobs"])
    settle(keys.iloc[:, 0].nunique(), **{name: options[name] for name in _SETTINGS} | {"rng": 0})
    counts, notes = _are_counts(cells, options["transform"])

    halves, sizes = half_sums(cells, codes, Workers(options["n_jobs"]))
    if not np.isfinite(halves).all():
        raise InputError("The cells have missing or infinite values, which cannot be summed.")
    notes.insert(
        0,
        f"{count(int(sizes.sum()), 'cell')} were {'summed' if counts else 'averaged'} into "
        f"{count(len(names), 'pseudobulk sample')} by {' and '.join(keys.columns)}.",
    )
    if unlabelled := int((codes < 0).sum()):
        notes.append(f"{count(unlabelled, 'cell')} without such a label were left out.")
    cells = replace(cells, notes=[*cells.notes, *notes], min_cells=int(min_cells))
    samples = pool(cells, halves, sizes, names, counts=counts)

    strata = None
    if cell_type_key is not None:
        types, type_names = encode(keys.iloc[firsts, 1:])
        strata = []
        for code, name in enumerate(type_names):
            rows = np.flatnonzero(types == code)
            own = pool(cells, halves[:, rows], sizes[:, rows], names[rows], counts=counts)
            strata.append(Part(rows, name, own))
        samples.notes.append(
            f"Each of the {count(len(strata), 'cell type')} was tested on its own, and p-values "
            "were multiplied by their number, so alpha holds across them."
        )
    transform = "counts" if counts else "none"
    result = detect_within(samples, strata, **options | per_sample | {"transform": transform})
    if cell_type_key is not None:
        for position, column in enumerate(("sample_id", "cell_type")):
            within, texts = encode(keys.iloc[firsts, [position]])
            result.table[column] = np.array(texts, dtype=object)[within]
        result.params["cell_type_key"] = cell_type_key
    result.params |= {"sample_key": sample_key, "min_cells": int(min_cells)}
    return result, codes


def _per_sample(
    cells: Matrix, given: Any, what: str, codes: np.ndarray, firsts: np.ndarray, names: pd.Index
) -> pd.DataFrame | None:
    if given is None:
        return None
    table, used = as_columns(cells, given, what, []), codes >= 0
    for name, column in table.items():
        levels = pd.factorize(column)[0]
        mixed = np.unique(codes[used][levels[used] != levels[firsts][codes[used]]])
        if mixed.size:
            raise InputError(
                f"{name} must have one value in each sample, but has several in "
                f"{listing(names[mixed])}. Use a sample_key that tells those apart, or pass cell "
                "types as cell_type_key."
            )
    return table.iloc[firsts].set_axis(names)


def _are_counts(cells: Matrix, transform: str) -> tuple[bool, list[str]]:
    if transform not in ("auto", "counts", "none"):
        raise InputError(
            f"transform is {transform!r}; with sample_key choose 'counts' (sum the cells), 'none' "
            "(average them) or 'auto'."
        )
    if transform != "auto":
        return transform == "counts", []
    values = probe(cells)
    present = values[values != 0]
    whole = (present > 0).all() and np.sum(present == np.rint(present)) >= 0.25 * present.size
    if whole or recognise(values, cells.holds)[0] != "none":
        return True, []
    return False, [
        "The cells' values do not look like raw counts, so they were averaged, not summed. Raw "
        "counts suit the test better: name their layer if you have one."
    ]
