"""The name under which scripts catch a missing R."""

from .._compare.bridge import RUnavailableError

__all__ = ["RUnavailableError"]
