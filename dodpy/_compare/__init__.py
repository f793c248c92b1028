"""`compare`, the competing methods and the bridge to R."""

from .table import compare

__all__ = ["compare"]
