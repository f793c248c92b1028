"""Creating an HDF5 file on a disk that may fill up.

HDF5 does not survive a failed write: it tries again as each object is closed, printing tracebacks,
and may crash the process. So it never gets to see one.
"""

import io
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py


@contextmanager
def new_hdf5(path: Path) -> Iterator[tuple[h5py.File, Callable[[], None]]]:
    """Yield the file, and a check that raises if the system refused a write or Ctrl-C was pressed.

    The check is also made at the end. What is written after a refusal piles up in memory, so call
    it between large pieces.
    """
    with path.open("w+b", buffering=0) as raw, _held_interrupts() as pass_interrupt:
        disk = _Disk(raw)

        def check() -> None:
            pass_interrupt()
            disk.check()

        with h5py.File(disk, "w") as file:
            yield file, check
        disk.check()


@contextmanager
def _held_interrupts() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C until the yielded function is called: raised in `_Disk`, it fails a write."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return
    held: list[int] = []

    def pass_on() -> None:
        if held:
            handler(held.pop(), None)

    signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield pass_on
    finally:
        signal.signal(signal.SIGINT, handler)
        pass_on()


class _Disk(io.RawIOBase):
    """A file that, once a write has failed, keeps the later ones in memory to be read back."""

    def __init__(self, raw: io.FileIO) -> None:
        self._raw = raw
        self._position = self._size = 0
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self._failure is not None:
            raise self._failure

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def write(self, data: Any) -> int:
        rest = view = memoryview(data).cast("B")
        with self._deferring():
            while rest and self._failure is None:
                self._raw.seek(self._position + len(view) - len(rest))
                rest = rest[self._raw.write(rest) :]
        if self._failure is not None:
            self._unwritten.append((self._position, bytes(view)))
        self._position += len(view)
        self._size = max(self._size, self._position)
        return len(view)

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        view[:] = bytes(len(view))
        with self._deferring():
            self._raw.seek(start)
            self._raw.readinto(view)
        for offset, data in self._unwritten:
            low, high = max(start, offset), min(start + len(view), offset + len(data))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        self._position += len(view)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        with self._deferring():
            self._raw.truncate(self._size)
        return self._size

    @contextmanager
    def _deferring(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Its traceback would keep HDF5's buffer in reach after that is freed.
            self._failure = self._failure or OSError(*error.args)
