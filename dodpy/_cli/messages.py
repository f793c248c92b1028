"""Notes and warnings on standard error."""

import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable
from typing import Any

from .._notes import Note
from .._utils.text import count, printable


def add_verbose_argument(add: Callable[..., object]) -> None:
    add("-v", "--verbose", action="store_true", help="show the routine notes on a terminal too")


class Messages:
    """A context in which each note and warning is printed once.

    A log gets all of them as they come. A terminal gets them at the end, below the
    findings: first the cautions, and the routine notes only if `verbose`.
    """

    def __init__(self, verbose: bool) -> None:
        self._verbose, self._terminal = verbose, sys.stderr.isatty()
        self._said: set[str] = set()
        self._cautions: list[str] = []
        self._routine: list[str] = []
        self._closing: list[str] = []
        self._warnings = warnings.catch_warnings()

    def say(self, note: Note, *, always: bool = False) -> None:
        """Pass on a note; with `always`, a routine one that a terminal shows all the same."""
        if note.level == "caution":
            self._add("caution", note.text, self._cautions)
        else:
            self._add("note", note.text, self._closing if always else self._routine)

    def __enter__(self) -> "Messages":
        self._warnings.__enter__()
        warnings.showwarning = self._warn
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._warnings.__exit__(None, None, None)
        routine = self._routine
        # After a failure no report has the notes, and they may explain it.
        if routine and not self._verbose and failure is None:
            routine = [f"note: --verbose shows {count(len(routine), 'note')} on what was done."]
        width = shutil.get_terminal_size().columns
        if lines := [*self._cautions, *routine, *self._closing]:
            wrap = textwrap.TextWrapper(
                width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
            print("", *map(wrap.fill, lines), sep="\n", file=sys.stderr)

    def _warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self._add("warning", str(message), self._cautions)

    def _add(self, kind: str, text: str, held: list[str]) -> None:
        if text in self._said:
            return
        self._said.add(text)
        line = f"{kind}: {printable(text)}"
        if self._terminal:
            held.append(line)
        else:
            print(line, file=sys.stderr)
