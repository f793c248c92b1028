"""The one entry point that every front ends in."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._analysis.run import analyse
from ._analysis.settings import MOST_ROTATED, Settings, check_settings, refuse_size
from ._notes import DodpyWarning, Note
from ._options import OPTIONS, Options, documented, takes_options, with_defaults
from ._prepare.design import Design, as_design
from ._prepare.matrix import Matrix, as_matrix, is_anndata, transposition_warning
from ._prepare.reference import is_mask, with_distinct_names, with_reference
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The notes that are also warnings, because the input may have been misunderstood.
_WARNINGS = ("transposed", "matched_by_position", "design_term", "covariate_cell")


@takes_options({name: name for name in OPTIONS})
def detect(X: Any, **options: "Unpack[Options]") -> Result:
    """Find the outlying samples of a matrix.

    Parameters
    ----------
    X
        Samples x genes: a pandas or polars DataFrame, an AnnData (also backed or lazy), or a dense,
        sparse, on-disk or Dask array. In a polars frame, a single column of text names the
        samples. NaN is a missing value. It is never modified.
    {options}

    Returns
    -------
    Result
        The verdicts, and the reasons for them.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> result.outliers
    ['control_04', 'control_09', 'treated_07']
    """
    return analyse(*checked_input(X, with_defaults(options, "detect")))


def checked_input(X: Any, given: Mapping[str, Any]) -> tuple[Matrix, Design, Settings]:
    """Turn the data and the value of every option into what the analysis takes."""
    matrix = as_matrix(X, layer=given["layer"], use_raw=given["use_raw"])
    if transposed := transposition_warning(matrix):
        warn_of([transposed])
        matrix = matrix.noting(transposed)
    if (reference := given["reference"]) is not None:
        if not is_mask(reference):
            slot = {name: given[name] for name in ("layer", "use_raw") if is_anndata(reference)}
            reference = as_matrix(reference, **slot, unique=False)
        matrix = with_reference(matrix, reference)
    settings = check_settings(matrix.largest_stratum, given)
    if matrix.reference is not None:
        refuse_size(int(matrix.reference.sum()), MOST_ROTATED, "a reference")
    design = as_design(
        matrix, given["groups"], given["covariates"], given["design"], given["check"]
    )
    warn_of(design.notes)
    return with_distinct_names(matrix), design, settings


def warn_of(notes: list[Note]) -> None:
    """Warn the caller of `detect` of those notes that suggest a mistake."""
    for note in notes:
        if note.code in _WARNINGS:
            warnings.warn(note.text, DodpyWarning, stacklevel=4)


detect.__doc__ = (detect.__doc__ or "").replace("{options}", documented(OPTIONS))
