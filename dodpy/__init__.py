"""Which samples of an expression matrix are outliers, how sure that is, and why.

Matrices are samples x genes. Start with :func:`detect`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.3.0"
__all__ = [
    "DOD",
    "DodpyWarning",
    "InputError",
    "Result",
    "compare",
    "datasets",
    "detect",
    "pl",
    "read",
    "scores",
    "tl",
]

# Names load on first use, so that `import dodpy` and `dodpy --help` pay for nothing.
_HOMES = {
    "DOD": "_estimator",
    "DodpyWarning": "_notes",
    "InputError": "_notes",
    "Result": "_result",
    "compare": "_compare",
    "detect": "_detect",
    "read": "io",
    "scores": "_scores",
}

if _TYPE_CHECKING:
    from . import datasets, pl, tl
    from ._compare import compare
    from ._detect import detect
    from ._estimator import DOD
    from ._notes import DodpyWarning, InputError
    from ._result import Result
    from ._scores import scores
    from .io import read
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        if name in __all__:
            return _import_module(f".{name}", __name__)
        raise AttributeError(f"module 'dodpy' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
