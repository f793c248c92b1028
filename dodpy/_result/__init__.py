"""The Result, its diagnostics and its stored form."""

from . import store  # It tells pickle to write the stored form.
from .result import Result

__all__ = ["Result", "store"]
