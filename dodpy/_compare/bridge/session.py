"""The embedded R session. Only numbers and dodpy's own constants ever reach it."""

import os
import shutil
from functools import cache
from importlib.resources import as_file, files
from types import ModuleType
from typing import Any

import numpy as np

from ..._notes import InputError

_SCRIPTS = ("guard.R", "adapters.R", "transcription.R")
_INSTALL_RPY2 = 'pip install "rpy2>=3.5.17,<3.6" (or, in a clone of dodpy, pip install ".[r]")'


class RUnavailableError(InputError):
    """R, rpy2 or an R package is missing; the message gives the command that installs it."""


def start() -> None:
    """Start R and read dodpy's scripts, unless that is done."""
    _scripts()


def load_package(name: str) -> str | None:
    """Load an R package; return R's complaint if it cannot."""
    _, _, error = _scripts()["load_package"](_rinterface().StrSexpVector([name]))
    return _sentence(error[0]) if len(error) else None


def call(
    function: str, X: np.ndarray, *, seed: int = 0, **options: float | str
) -> tuple[np.ndarray, list[str]]:
    """Call a function of the scripts on a matrix; return its numbers and its warnings."""
    r, scripts = _rinterface(), _scripts()
    by_column = np.asarray(X, dtype=float).ravel(order="F")
    values = r.FloatSexpVector.from_memoryview(by_column.data)
    answer, warnings, error = scripts["call_method"](
        scripts[function], values, len(X), seed, **options
    )
    if len(error):
        raise InputError(f"R stopped with: {_sentence(error[0])}")
    return np.array(list(answer), dtype=float), [_sentence(text) for text in warnings]


@cache
def _rinterface() -> ModuleType:
    """rpy2's low level, which the conversion rules of a user's own rpy2 session do not touch."""
    if not os.environ.get("R_HOME") and shutil.which("R") is None:
        raise RUnavailableError(
            "R is not on the PATH. Install it (on Debian or Ubuntu: sudo apt-get install r-base), "
            "or set R_HOME to its folder."
        )
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        import rpy2.rinterface as rinterface

        rinterface.initr()
    except ModuleNotFoundError as error:
        raise RUnavailableError(f"Calling R needs rpy2. Run: {_INSTALL_RPY2}") from error
    except Exception as error:  # a mismatch with R surfaces as almost any kind of error
        raise RUnavailableError(
            f"rpy2 could not start R ({_sentence(str(error))}) Check that R_HOME, if set, is what "
            f"`R RHOME` prints; then run: pip uninstall rpy2 && {_INSTALL_RPY2}"
        ) from error
    finally:
        # rpy2 puts the system's folders first, where a child Python may find another's libpython.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if library_path is not None:
            os.environ["LD_LIBRARY_PATH"] = library_path
    return rinterface


@cache
def _scripts() -> Any:
    r = _rinterface()
    # A child of base R alone, so that nothing in the user's workspace can shadow a function.
    environment = r.baseenv["new.env"](parent=r.baseenv)
    for name in _SCRIPTS:
        with as_file(files(__package__).joinpath(name)) as path:
            r.baseenv["sys.source"](str(path), envir=environment)
    return environment


def _sentence(text: str) -> str:
    return " ".join(text.split()).rstrip(".") + "."
