"""A name that pickles of dodpy 0.1 look up. `_result/old_pickles.py` reads what they hold."""

from types import SimpleNamespace as Evidence

__all__ = ["Evidence"]
