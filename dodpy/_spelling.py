"""Options and remedies in a message, spelled for the front that the user is at.

A message is composed in the right words from the start, so no front has to rewrite it.
"""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from ._options import flag_of

Front = Literal["python", "shell", "r"]

_front: ContextVar[Front] = ContextVar("front", default="python")
_NO_VALUE = object()
_R_CONSTANTS = {"None": "NULL", "True": "TRUE", "False": "FALSE"}


@contextmanager
def spelled_for(front: Front) -> Iterator[None]:
    """Compose the messages of this block for `front`."""
    token = _front.set(front)
    try:
        yield
    finally:
        _front.reset(token)


def phrase(python: str, *, shell: str | None = None, r: str | None = None) -> str:
    """The words for the current front; Python's where it has none of its own."""
    own = {"python": python, "shell": shell, "r": r}[_front.get()]
    return python if own is None else own


def constant(value: object) -> str:
    """A value as the front's language writes it."""
    in_r = f'"{value}"' if isinstance(value, str) else _R_CONSTANTS.get(str(value), str(value))
    return phrase(repr(value), r=in_r)


def option(name: str, value: object = _NO_VALUE) -> str:
    """A keyword, with its value if given: ``scale='sd'``, ``--scale sd`` or ``scale = "sd"``."""
    flag = flag_of(name)
    if value is _NO_VALUE:
        return phrase(name, shell=flag)
    in_shell = flag if value is True else f"{flag} {shlex.quote(str(value))}"
    return phrase(f"{name}={value!r}", shell=in_shell, r=f"{name} = {constant(value)}")
