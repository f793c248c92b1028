"""Where outputs go: checking the paths, and naming them in errors."""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .._notes import InputError

_OTHER_PACKERS = (".bz2", ".xz", ".zip", ".zst")


def check_destinations(files: Mapping[str, str], inputs: Sequence[Path], on_stdout: bool) -> None:
    """Raise unless each flag's file can be written, and is no input nor another output."""
    taken = {_identity(path): f"the input {path}" for path in inputs}
    if on_stdout:
        with suppress(OSError, ValueError):  # standard output need not be a real file
            status = os.fstat(sys.stdout.fileno())
            taken[status.st_dev, status.st_ino] = "standard output, where the table goes"
    for flag, given in files.items():
        with writing(flag, given):
            path = Path(os.path.expanduser(given))  # noqa: PTH111 - Path's raises on '~x.tsv'
            identity = _identity(path)
            if identity in taken and not path.is_char_device():
                raise InputError(
                    f"{flag} {given} would overwrite {taken[identity]}. Choose another name."
                )
            taken[identity] = f"the file of {flag}"
            _check_writable(flag, given, path)


def _identity(path: Path) -> object:
    """What is the same for all names of one file, links of both kinds included."""
    try:
        status = path.stat()
    except FileNotFoundError:
        # Many file systems ignore letter case, and it cannot be asked of a file not yet there.
        return str(path.resolve()).casefold()
    return status.st_dev, status.st_ino


def _check_writable(flag: str, given: str, path: Path) -> None:
    if given in ("", "-") or given.endswith(("/", os.sep)) or path.is_dir():
        raise InputError(f"{flag} needs the name of a file, but {given!r} is not one.")
    if path.suffix.lower() in _OTHER_PACKERS:
        raise InputError(f"{flag} {given}: dodpy compresses only with gzip. End the name in .gz.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{flag} {given} is read-only. Choose another name.")
    if path.is_file() or not path.exists():
        folder = path.resolve().parent
        if not folder.is_dir():
            raise InputError(f"{flag} {given}: the folder {folder} does not exist. Make it first.")
        tempfile.TemporaryFile(dir=folder).close()


@contextmanager
def writing(flag: str, path: str) -> Iterator[None]:
    """Name the user's file, not the scratch one, when the system refuses."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {flag} {path}: {error.strerror or error}.") from error
