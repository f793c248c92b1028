"""Writing a file whole or not at all, in the form that its name asks for."""

import gzip
import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .._notes import InputError

# The default of the gzip command; Python's 9 takes far longer to save a few percent.
_GZIP_LEVEL = 6


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffixes, which replaces `path` if the block succeeds."""
    given = Path(path).expanduser()
    if given.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if given.exists() and not given.is_file():
        # A pipe or a device such as /dev/stdout must be written to, never replaced.
        yield given
        return
    target = given.resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
    scratch = target.with_name(f".{secrets.token_hex(4)}-{given.name}")
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def suffix_of(path: str | Path) -> str:
    """A name's suffix, before any .gz."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def separator_of(path: str | Path) -> str:
    """A comma for .csv, else a tab."""
    return "," if suffix_of(path) == ".csv" else "\t"


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Open for writing as UTF-8, with gzip if the name ends in .gz."""
    with path.open("wb") as file:
        # With no name and no time in its header, the same content gives the same bytes.
        packed = path.suffix.lower() == ".gz"
        binary = gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0) if packed else file
        with io.TextIOWrapper(binary, "utf-8", "backslashreplace", newline="") as stream:
            yield stream
