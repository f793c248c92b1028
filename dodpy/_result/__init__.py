"""The Result, its diagnostics and its stored form."""

from .result import Result

__all__ = ["Result"]
