"""Standard output and standard error, either of which may be full or closed."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from .._notes import InputError


class StandardError:
    """A stream whose failure is recorded and not raised, so that no message stops the work."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.failure = error
            _discard(self._stream)
        return len(text)

    def flush(self) -> None:
        self.write("")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def guarded_streams() -> Iterator[StandardError]:
    """Stand in for a closed stream, which Python makes None, and guard standard error."""
    with ExitStack() as stack:

        def null(access: int) -> TextIO:
            # It also takes the free descriptor, which an output file would otherwise get.
            return stack.enter_context(os.fdopen(os.open(os.devnull, access), "w"))

        if sys.stdout is None:
            # Read-only, so that a table which has nowhere to go is an error.
            stack.enter_context(redirect_stdout(null(os.O_RDONLY)))
        stderr = StandardError(sys.stderr or null(os.O_WRONLY))
        stack.enter_context(redirect_stderr(stderr))
        yield stderr


def show(text: str) -> None:
    """Print for a person, in the terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    with _writing_output():
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def pipe(text: str) -> None:
    """Write for a program: UTF-8 and newlines, whatever the system."""
    with _writing_output():
        rest = memoryview(text.encode(errors="backslashreplace"))
        while rest:  # an unbuffered stream may take only a part
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()


def flush_output() -> None:
    """Meet any failure now: on exit Python could only complain of it."""
    with _writing_output():
        sys.stdout.flush()


@contextmanager
def _writing_output() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"Cannot write to standard output: {error.strerror or error}.") from error


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere, or Python would fail on it again at exit and change the status."""
    with suppress(OSError), open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(null.fileno(), stream.fileno())
