"""Plots of a Result, or of an AnnData that :func:`dodpy.tl.dod` has annotated."""

from ._finding import finding
from ._genes import genes
from ._heatmap import heatmap
from ._markers import markers
from ._null import null
from ._overview import overview
from ._pca import pca
from ._scores import scores

__all__ = ["finding", "genes", "heatmap", "markers", "null", "overview", "pca", "scores"]
