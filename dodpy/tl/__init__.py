"""Tools that annotate an AnnData, by Scanpy's conventions."""

from .._result.store import as_result as result
from ._dod import dod

__all__ = ["dod", "result"]
