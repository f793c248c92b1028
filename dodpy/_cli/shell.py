"""The library's notes, warnings and errors, put for someone at a shell."""

import re
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._notes import InputError
from .._utils.text import printable
from .input import READER_OPTIONS

# The keywords of `tl.dod` whose flags have the same names.
TEST_OPTIONS = (
    *("method", "alpha", "layer", "transform", "scale", "n_rotations", "gap", "block_size"),
    *("n_jobs", "sample_key", "cell_type_key", "min_cells"),
)
_FLAGS = {name: "--" + name.replace("_", "-") for name in (*TEST_OPTIONS, *READER_OPTIONS)}
_FLAGS |= {"rng": "--seed", "groups": "--group", "groupby": "--group", "covariates": "--covariate"}
_ANY = "|".join(_FLAGS)
_TWICE = re.compile(rf"(?:\b(?:{_ANY}|samples)(?:='[^']*')?|X\.T) \((?:or )?(--[^()]+)\)")
_SET = re.compile(rf"(?<![\w-])({_ANY})=(?:'([^']+)'|(\d+(?:\.\d+)?(?:e-?\d+)?))")
_SUBJECT = re.compile(rf"^({_ANY})(?= is | does not | needs | names |: )")
_BARE = re.compile("|".join(rf"\b{name}\b" for name in _FLAGS if "_" in name or name == "groupby"))
_PHRASES = {
    "Use detect with --method": "Use --method",
    "transpose the matrix": "change --samples-in",
    "use tl.dod with sample_key": "use --sample-key",
    "give a sample sheet": "give a sample sheet with --samples",
    "giving them as groups": "giving them with --samples and --group",
}


def in_flags(message: str) -> str:
    """A message with Python's keywords given as flags, and no raw control characters."""
    message = _TWICE.sub(r"\1", printable(message))
    message = _SET.sub(lambda found: f"{_FLAGS[found[1]]} {found[2] or found[3]}", message)
    message = _SUBJECT.sub(lambda found: _FLAGS[found[1]], message)
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    return message


def _explained(error: Exception) -> str:
    # A bare keyword could also be one of the user's own columns, so it is glossed, not replaced.
    message = in_flags(str(error))
    glosses = [f"{name} is {_FLAGS[name]}" for name in dict.fromkeys(_BARE.findall(message))]
    return f"{message} (As a flag, {'; '.join(glosses)}.)" if glosses else message


@contextmanager
def shell_messages() -> Iterator[Callable[[str], None]]:
    """Yield a function that prints a note. Warnings are printed at once, and nothing twice."""
    said = set()

    def say(message: object, kind: str = "note") -> None:
        if (text := str(message)) not in said:
            said.add(text)
            print(_fitted(f"{kind}: {in_flags(text)}"), file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(message, "warning")
        try:
            yield say
        except ValueError as error:
            raise InputError(_explained(error)) from error


def _fitted(line: str) -> str:
    if not sys.stderr.isatty():
        return line
    width = shutil.get_terminal_size().columns
    return textwrap.fill(line, width, subsequent_indent=" " * 6, break_on_hyphens=False)
