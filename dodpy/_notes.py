"""What dodpy tells its user: notes, warnings and errors."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["info", "caution"]


@dataclass(frozen=True)
class Note:
    """A sentence for people, with a code and a level for programs, which never read the text."""

    code: str
    level: Level
    """``info`` records a routine choice; ``caution`` bears on how far to trust the answer."""
    text: str


def info(code: str, text: str) -> Note:
    return Note(code, "info", text)


def caution(code: str, text: str) -> Note:
    return Note(code, "caution", text)


class InputError(ValueError):
    """The data or an option cannot be used. Any other exception is a fault of dodpy's."""


class Untestable(InputError):
    """A cohort holds too little for any test. Among several cohorts, the others go on."""


class DodpyWarning(UserWarning):
    """The input may have been misunderstood."""
