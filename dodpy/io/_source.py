"""The bytes of a file, unpacked and within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._notes import InputError
from .._utils.text import count, listing
from . import _limits as limits

_CHUNK = 4 * 2**20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_UNPACKERS |= {b"BZh%d" % level: bz2.open for level in range(1, 9)}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_KINDS = {b"\x89HDF": "h5ad", b"PAR1\x15": "parquet", b"PK\x03\x04": "xlsx"}
_R_DATA = re.compile(rb"RD[XA][23]\r?\n|X\n\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n")
# Formats that are not read, by the pattern of their first bytes, and what to do about each.
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    rb"BAM\x01": "a BAM file of reads. Count them first, for instance with featureCounts",
    rb"%PDF": "a PDF document. Give the table as CSV, TSV or .xlsx",
    rb"%%MatrixMarket": "a Matrix Market file. Give the folder that holds it as matrix.mtx, beside "
    "features.tsv and barcodes.tsv",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    rb"<!DOCTYPE|<html": "a web page, perhaps from a failed download. Download the table again",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
    rb"<Header>": "a NanoString RCC file. Export the raw counts of all samples from nSolver as "
    "CSV, and give that table",
    rb"(?:!Checksum.*\s+)?\^HEADER": "a SomaScan ADAT file. Read it in R with "
    "SomaDataIO::read_adat(), and export SampleId and the seq. columns as CSV",
    rb"\^DATABASE(?:.*\n){1,9}\^SERIES": "a GEO SOFT family file, which can serve as the sample "
    "sheet. For the values, download the series matrix or the supplementary files",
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
    """'h5ad', 'zarr', 'parquet', 'xlsx', 'R data' or 'text', by content: extensions often lie."""
    if path.is_dir() and any((path / name).is_file() for name in (".zgroup", "zarr.json")):
        return "zarr"
    if not path.is_file():  # a pipe can be read only once
        return "text"
    if _R_DATA.match(peek(path, 16)):
        return "R data"
    with path.open("rb") as stream:
        start = stream.read(8)
    kind = next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), "text")
    return "text" if kind == "xlsx" and _zipped_files(path) is not None else kind


def _zipped_files(path: Path) -> list[zipfile.ZipInfo] | None:
    """The files in a zip archive; None if it is a workbook, or no archive."""
    with path.open("rb") as stream:
        if not stream.read(4).startswith(b"PK\x03\x04"):
            return None
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (*_DAMAGE, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{path} is truncated or damaged as a workbook or zip archive ({error}). "
            "Save or download it again."
        ) from error
    if any(re.fullmatch(r"xl/workbook.*\.xml", member.filename) for member in members):
        return None
    aside = re.compile(r"(?:.*/)?(?:\.[^/]*|(?i:readme|licen[cs]e)[^/]*|)")
    return [member for member in members if not aside.fullmatch(member.filename)]


def _unzipped(path: Path, members: list[zipfile.ZipInfo]) -> bytes:
    if len(members) != 1:
        raise InputError(
            f"{path} is a zip archive of {count(len(members), 'file')}, and not of one table: "
            f"{listing(member.filename for member in members)}. Unpack it, and give the folder "
            "or the file."
        )

    def unpack(stream: IO[bytes]) -> IO[bytes]:
        try:
            return zipfile.ZipFile(stream).open(members[0].filename)
        except (RuntimeError, ValueError) as error:  # a password, or a rare method
            raise InputError(f"{path} cannot be unpacked ({error}). Unpack it first.") from error

    return _unpacked(path.read_bytes(), unpack, path, text=True)


def peek(path: Path, size: int = 2**16) -> bytes:
    """The first unpacked bytes of a file; none if it is damaged."""
    with path.open("rb") as stream:
        unpack = _unpacker(stream.read(8))
        stream.seek(0)
        try:
            return (unpack(stream) if unpack else stream).read(size)
        except _DAMAGE:
            return b""


def read_bytes(path: Path, *, text: bool = True) -> bytes:
    """The whole unpacked content of a file, within the limits on lines too if it is `text`."""
    limits.check(path, path.stat().st_size, limits.MAX_BYTES, "bytes")
    if path.is_file() and (members := _zipped_files(path)) is not None:
        return _unzipped(path, members)
    with path.open("rb") as stream:
        start = stream.peek(8)
        unpack = _unpacker(start)
        data = stream.read() if unpack and path.is_file() else b"".join(_chunks(stream, path, text))
    if unpack:
        data = _unpacked(data, unpack, path, text)
    return data


def _unpacker(start: bytes) -> Any:
    return next((opener for magic, opener in _UNPACKERS.items() if start.startswith(magic)), None)


def _unpacked(packed: bytes, unpack: Any, path: Path, text: bool) -> bytes:
    """Unpack; content past TRUSTED_BYTES is measured in full before any more of it is kept."""
    kept, size, lines, stream = [], 0, 0, io.BytesIO(packed)
    try:
        for chunk in _chunks(unpack(stream), path, text):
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


def _chunks(stream: IO[bytes], path: Path, text: bool) -> Iterator[bytes]:
    """Pieces of a stream, stopping as soon as a limit is passed."""
    size = lines = unbroken = 0
    # read1 hands over what precedes the damage in a truncated archive; read would lose it.
    while chunk := stream.read1(_CHUNK):  # type: ignore[attr-defined]
        if text and not size:
            _refuse_foreign(chunk, path)
        breaks = chunk.count(b"\n") or chunk.count(b"\r")
        size, lines = size + len(chunk), lines + breaks
        unbroken = 0 if breaks else unbroken + len(chunk)
        limits.check(path, size, limits.MAX_BYTES, "bytes")
        if text:
            limits.check(path, lines, limits.MAX_LINES, "lines")
            limits.check(path, unbroken, limits.MAX_LINE_BYTES, "bytes in one line")
        yield chunk


def _refuse_foreign(start: bytes, path: Path) -> None:
    if start[257:262] == b"ustar":
        raise InputError(f"{path} is a tar archive. Unpack it and give the folder.")
    if _R_DATA.match(start):
        raise InputError(f"{path} is a zipped or piped R data file. Give the plain file.")
    for magic, kind in _KINDS.items():
        if start.startswith(magic):
            raise InputError(f"{path} is a compressed or piped {kind} file. Give the plain file.")
    for magic, what in _FOREIGN.items():
        if re.match(magic, start.removeprefix(b"\xef\xbb\xbf")):
            raise InputError(f"{path} is {what}.")
