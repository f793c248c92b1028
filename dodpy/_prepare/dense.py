"""The transformed matrix in memory, for methods that cannot work from a Gram matrix."""

from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, caution
from .._utils.parallel import Workers
from .cohort import choose_preprocessing, prepare
from .design import as_design
from .matrix import as_matrix
from .stream import map_chunks


def dense(
    data: Any,
    *,
    layer: str | None = None,
    transform: str = "auto",
    scale: str | None = None,
    groups: Any = None,
) -> tuple[pd.DataFrame, list[Note]]:
    """The testable samples as `detect` sees them, with gaps filled; and the notes."""
    matrix, workers = as_matrix(data, layer=layer), Workers()
    preprocessing = choose_preprocessing(matrix, transform, scale)
    cohort = prepare(matrix, as_design(matrix, groups), preprocessing, workers, noise=False)
    chunks = list(map_chunks(cohort.matrix, cohort.preprocessor.apply, workers))
    values = np.hstack([chunk.values + chunk.origin for chunk in chunks])
    genes = matrix.genes[np.concatenate([chunk.columns for chunk in chunks])]
    aside = [
        caution("untested", f"{name} was set aside: {reason}.")
        for name, reason in zip(matrix.samples, cohort.screening.reasons, strict=True)
        if reason
    ]
    notes = [*matrix.notes, *preprocessing.notes, *cohort.notes, *aside]
    return pd.DataFrame(values, cohort.matrix.samples, genes), notes
