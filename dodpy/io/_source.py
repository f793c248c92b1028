"""The bytes of a file, unpacked and within the limits."""

import bz2
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._notes import InputError
from . import _limits as limits

_CHUNK = 4 * 2**20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_UNPACKERS |= {b"BZh%d" % level: bz2.open for level in range(1, 9)}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError)
_KINDS = {b"\x89HDF": "h5ad", b"PAR1\x15": "parquet", b"PK\x03\x04": "xlsx"}
_FROM_R = "an R data file. In R, save the matrix with write.csv()"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    b"RDX2\n": _FROM_R,
    b"RDX3\n": _FROM_R,
    b"X\n\x00\x00": _FROM_R,
    b"BAM\x01": "a BAM file of reads. Count them first, for instance with featureCounts",
    b"%PDF": "a PDF document. Give the table as CSV, TSV or .xlsx",
    b"%%MatrixMarket": "a Matrix Market file. Load it with scanpy and save it as .h5ad",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    b"<!DOCTYPE": "a web page, perhaps from a failed download. Download the table again",
    b"<html": "a web page, perhaps from a failed download. Download the table again",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
}


def existing_path(path: object) -> Path:
    """`path` as a Path to something that exists."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file or folder, not a {type(path).__name__}.")
    if not os.fspath(path):
        raise InputError("The path is empty. Give the name of a file or folder.")
    found = Path(os.path.expanduser(path))  # noqa: PTH111 - Path's raises on '~$book.xlsx'
    with system_errors(found):
        if not found.exists():
            raise InputError(
                f"Cannot read {path}: the file or folder does not exist. Check the path."
            )
    return found


@contextmanager
def system_errors(path: object) -> Iterator[None]:
    """Turn the operating system's refusals into errors that name the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except MemoryError:
        raise InputError(f"Cannot read {path}: it is too large for the free memory.") from None


def kind_of(path: Path) -> str:
    """'h5ad', 'parquet', 'xlsx' or 'text', by content, since extensions often lie."""
    if not path.is_file():  # a pipe can be read only once
        return "text"
    with path.open("rb") as stream:
        start = stream.read(8)
    return next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), "text")


def peek(path: Path, size: int = 2**16) -> bytes:
    """The first unpacked bytes of a file; none if it is damaged."""
    with path.open("rb") as stream:
        unpack = _unpacker(stream.read(8))
        stream.seek(0)
        try:
            return (unpack(stream) if unpack else stream).read(size)
        except _DAMAGE:
            return b""


def read_bytes(path: Path) -> bytes:
    """The whole unpacked content of a text file."""
    limits.check(path, path.stat().st_size, limits.MAX_BYTES, "bytes")
    with path.open("rb") as stream:
        start = stream.peek(8)
        unpack = _unpacker(start)
        data = stream.read() if unpack and path.is_file() else b"".join(_chunks(stream, path))
    if unpack:
        data = _unpacked(data, unpack, path)
    return data


def _unpacker(start: bytes) -> Any:
    return next((opener for magic, opener in _UNPACKERS.items() if start.startswith(magic)), None)


def _unpacked(packed: bytes, unpack: Any, path: Path) -> bytes:
    """Unpack; content past TRUSTED_BYTES is measured in full before any more of it is kept."""
    kept, size, lines, stream = [], 0, 0, io.BytesIO(packed)
    try:
        for chunk in _chunks(unpack(stream), path):
            size, lines = size + len(chunk), lines + chunk.count(b"\n")
            if size <= limits.TRUSTED_BYTES:
                kept.append(chunk)
            elif size > limits.MAX_EXPANSION * stream.tell():
                raise InputError(
                    f"{path} is too large: it expands past the limit of {limits.MAX_EXPANSION} "
                    "times its size, which real data does not. If you trust it, unpack it first."
                )
    except _DAMAGE as error:
        raise InputError(
            f"{path} is truncated or damaged: unpacking stopped at line {lines + 1:,} ({error}). "
            "Download or copy it again."
        ) from error
    return b"".join(kept) if size <= limits.TRUSTED_BYTES else unpack(io.BytesIO(packed)).read()


def _chunks(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    """Pieces of a stream, stopping as soon as a limit is passed."""
    size = lines = unbroken = 0
    # read1 hands over what precedes the damage in a truncated archive; read would lose it.
    while chunk := stream.read1(_CHUNK):  # type: ignore[attr-defined]
        if not size:
            _refuse_foreign(chunk, path)
        breaks = chunk.count(b"\n") or chunk.count(b"\r")
        size, lines = size + len(chunk), lines + breaks
        unbroken = 0 if breaks else unbroken + len(chunk)
        limits.check(path, size, limits.MAX_BYTES, "bytes")
        limits.check(path, lines, limits.MAX_LINES, "lines")
        limits.check(path, unbroken, limits.MAX_LINE_BYTES, "bytes in one line")
        yield chunk


def _refuse_foreign(start: bytes, path: Path) -> None:
    if start[257:262] == b"ustar":
        raise InputError(f"{path} is a tar archive. Unpack it and give the folder.")
    for magic, kind in _KINDS.items():
        if start.startswith(magic):
            raise InputError(f"{path} is a packed or piped {kind} file. Give the file itself.")
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            raise InputError(f"{path} is {what}.")
