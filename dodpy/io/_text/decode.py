"""Bytes to lines of text."""

import codecs
import re

from ..._notes import InputError, Note, info
from ..._spelling import option

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_LETTER = rb"[\x8a\x8c\x9a\x9c\xc0-\xff]"
_SIGN = rb"[\x80\x85\x91-\x94\x96\x97\x99\xa0\xa7\xa9\xae\xb0-\xb3\xb5\xb7\xba\xd7\xe0]"
# In Western text an accent or two sit within a Latin word; other scripts fill whole words.
_WESTERN = re.compile(
    rb"(?<![\x80-\xff])(?:(?<=[a-zA-Z])%b|%b(?=[a-zA-Z])|(?<=[a-zA-Z])[\xdf-\xff]{2}(?=[a-z])|%b)"
    rb"(?![\x80-\xff])" % (_LETTER, _LETTER, _SIGN)
)


def decode_lines(
    data: bytes, name: str, label: str, encoding: str | None, notes: list[Note]
) -> list[str]:
    """Split at any kind of line end. `encoding` serves only files that are not Unicode."""
    wide = wide_encoding(data)
    if wide:
        data = _to_utf8(data, wide, name)
        notes.append(info("encoding", f"Read {label} as {wide.upper()} text."))
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if len(_CONTROL.findall(data[:4096])) > max(4, len(data[:4096]) // 20):
        raise InputError(
            f"{name} holds binary data, not a table. Give CSV, TSV, .xlsx, Parquet or .h5ad."
        )
    try:
        return [line.decode() for line in data.splitlines()]
    except UnicodeDecodeError:
        chosen = encoding or _western_or_refuse(data, name)
    lines = [line.decode() for line in _to_utf8(data, chosen, name).splitlines()]
    remedy = (
        "" if encoding else f" If accents look wrong, name the code page with {option('encoding')}."
    )
    notes.append(info("encoding", f"Read {label} with the encoding {chosen}, not UTF-8.{remedy}"))
    return lines


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or by every other byte being zero."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 3 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _to_utf8(data: bytes, encoding: str, name: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{name}, line {line}: not valid in the encoding {encoding}. The file is truncated or "
            "has another encoding; save it again as UTF-8."
        ) from None


def _western_or_refuse(data: bytes, name: str) -> str:
    for number, line in enumerate(data.splitlines(), 1):
        if not line.isascii() and not _WESTERN.sub(b"", line).isascii():
            raise InputError(
                f"{name} is not UTF-8, and its encoding cannot be told from line {number}. Save it "
                f"as UTF-8, or name its code page, as in {option('encoding', 'cp1252')}; cp1250, "
                "cp1251, gbk, cp932 and cp949 are other common ones."
            )
    return "cp1252"
