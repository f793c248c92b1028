"""The one entry point that every front ends in."""

import warnings
from typing import TYPE_CHECKING, Any

from ._analysis.run import analyse
from ._analysis.settings import MOST_ROTATED, check_settings, refuse_size
from ._notes import DodpyWarning
from ._options import OPTIONS, Options, documented, takes_options, with_defaults
from ._prepare.design import as_design
from ._prepare.from_polars import with_pandas_labels
from ._prepare.matrix import as_matrix, is_anndata, transposition_warning
from ._prepare.reference import with_reference
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    given = with_defaults(options, "detect")
    matrix = as_matrix(X, layer=given["layer"], use_raw=given["use_raw"])
    given = with_pandas_labels(given, matrix.samples)
    if transposed := transposition_warning(matrix):
        warnings.warn(transposed.text, DodpyWarning, stacklevel=2)
        matrix = matrix.noting(transposed)
    if given["use_raw"] and is_anndata(given["reference"]):
        given["reference"] = as_matrix(given["reference"], use_raw=True, unique=False)
    if given["reference"] is not None:
        matrix, given = with_reference(matrix, given)
    settings = check_settings(matrix.largest_stratum, given)
    if matrix.reference is not None:
        refuse_size(int(matrix.reference.sum()), MOST_ROTATED, "a reference")
    design = as_design(
        matrix, given["groups"], given["covariates"], given["design"], given["check"]
    )
    for note in design.notes:
        if note.code in ("matched_by_position", "design_term"):
            warnings.warn(note.text, DodpyWarning, stacklevel=2)
    return analyse(matrix, design, settings)


detect.__doc__ = (detect.__doc__ or "").replace("{options}", documented(OPTIONS))
