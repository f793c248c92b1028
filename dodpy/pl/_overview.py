"""The decision, beside the PCA and Δ."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._notes import InputError
from .._result.store import as_result
from ._heatmap import heatmap
from ._pca import pca
from ._scores import scores

if TYPE_CHECKING:
    from anndata import AnnData
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._result import Result


def overview(
    source: "Result | AnnData", *, key: str = "dod", ax: "Sequence[Axes] | None" = None
) -> "Figure":
    """Draw :func:`scores`, :func:`pca` and :func:`heatmap` side by side.

    The first shows the decision. With one of the paper's algorithms, these are the panels of
    Figure 1 in Lee and Jeon (2025).

    Parameters
    ----------
    source
        A Result, or an AnnData that :func:`dodpy.tl.dod` has annotated.
    key
        The `key_added` of that annotation.
    ax
        Three Axes to draw in. By default, those of a new pyplot figure.

    Returns
    -------
    The Figure.

    Examples
    --------
    >>> import dodpy
    >>> result = dodpy.detect(dodpy.datasets.example(), groups="condition")
    >>> figure = dodpy.pl.overview(result)
    """
    result = as_result(source, key=key)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(1, 3, figsize=(13.5, 5), layout="constrained")[1]
    panels = np.ravel(np.array(ax, dtype=object))
    if len(panels) != 3:
        raise InputError(f"ax has {len(panels)} Axes; give three, one for each panel.")
    for plot, panel in zip((scores, pca, heatmap), panels, strict=True):
        plot(result, ax=panel)
    return panels[0].figure.figure
