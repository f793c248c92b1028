"""Methods that run in R, through rpy2. R starts at the first call, never on import."""

from .methods import NAMES, flag, require
from .session import RUnavailableError

__all__ = ["NAMES", "RUnavailableError", "flag", "require"]
