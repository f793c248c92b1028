"""The objects in an .rds or .RData file, converted only as far as they are looked at.

rdata's own converter takes a whole file at once, and so fails on a workspace or a DESeqDataSet
for the sake of a function in it. Its parser gives the tree that is walked here. Nothing is run.
"""

import re
import struct
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import InputError
from ..._utils.progress import progress
from .. import _limits as limits
from .._source import read_bytes

# R's codes for a vector of strings, and for the parts of compiled code that have no flags.
_STRINGS, _BYTECODE = 16, (2, 6, 21, 239, 240, 243, 244)
_TWO_NUMBERS = struct.Struct(">ii").unpack_from
_LONGEST_SEQUENCE = 50_000_000


class RValue:
    """One R object. Attributes and S4 slots are the same thing."""

    def __init__(self, node: Any) -> None:
        while node is not None and node.referenced_object is not None:
            node = node.referenced_object
        self._node = node
        self.type: str = "NILVALUE" if node is None else node.info.type.name

    def __bool__(self) -> bool:
        return self.type not in ("NILVALUE", "NIL", "SYM")  # an empty slot holds a symbol

    def slot(self, *names: str) -> "RValue":
        """The attribute of that name, and so on down; a false value where there is none."""
        value = self
        for name in names:
            value = value._attributes.get(name, RValue(None))
        return value

    @cached_property
    def _attributes(self) -> dict[str, "RValue"]:
        return dict(RValue(self._node.attributes)._pairs()) if self else {}

    @property
    def classes(self) -> list[str]:
        return self.slot("class").texts()

    @property
    def shape(self) -> tuple[int, ...]:
        """The dimensions of an array; none for anything else."""
        return tuple(int(size) for size in self.slot("dim").numbers())

    def elements(self) -> list["RValue"]:
        """The members of a list."""
        return [RValue(node) for node in self._node.value] if self.type == "VEC" else []

    def members(self) -> dict[str, "RValue"]:
        """The members of a list, an environment or a workspace by name; else by place from 1."""
        if self.type == "ENV":
            frame, table = self._node.value.frame, self._node.value.hash_table
            chains = [RValue(frame), *RValue(table).elements()]
            return dict(pair for chain in chains for pair in chain._pairs())
        if self.type == "S4" and self.slot(".xData"):  # a reference class
            return self.slot(".xData").members()
        names = self.slot("names").texts()
        return dict(self._pairs()) or {
            "".join(names[i : i + 1]) or str(i + 1): x for i, x in enumerate(self.elements())
        }

    def member(self, name: str) -> "RValue":
        return self.members().get(name, RValue(None))

    def numbers(self) -> np.ndarray:
        """A numeric vector as float64, with NaN for NA; empty for anything else."""
        if self.type not in ("INT", "REAL"):
            return np.empty(0)
        values = np.ma.filled(np.ma.asarray(self._node.value).astype(np.float64), np.nan)
        # R's NA is a signalling NaN, on which arithmetic warns.
        return np.where(np.isnan(values), np.nan, values)

    def texts(self) -> list[str]:
        """A character vector, with '' for NA; empty for anything else."""
        return [_text(item) for item in self._node.value] if self.type == "STR" else []

    def column(self) -> Any:
        """A vector as the column of a frame; None if it is a list or a matrix."""
        if len(self.shape) > 1 and self.shape[1] > 1:
            return None
        if "factor" in self.classes:
            codes = np.nan_to_num(self.numbers()).astype(int) - 1
            levels = self.slot("levels").texts()
            labels = np.array([*levels, None], dtype=object)[codes]
            return pd.Categorical(labels, list(dict.fromkeys(levels)), "ordered" in self.classes)
        if self.type == "STR":
            return np.array([text or None for text in self.texts()], dtype=object)
        if self.type == "LGL":
            flags = np.ma.asarray(self._node.value)
            return pd.arrays.BooleanArray(flags.filled(False), np.ma.getmaskarray(flags))
        if self.type not in ("INT", "REAL"):
            return None
        values = self.numbers()
        if "integer64" in self.classes:
            whole = np.asarray(self._node.value, np.float64).view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        if "Date" in self.classes:
            return pd.to_datetime(values, unit="D").strftime("%Y-%m-%d").to_numpy(object)
        return (
            values.astype(np.int64) if self.type == "INT" and not np.isnan(values).any() else values
        )

    def _pairs(self) -> Iterator[tuple[str, "RValue"]]:
        link = self
        while link.type == "LIST":
            head, tail = link._node.value
            if (tag := RValue(link._node.tag)).type == "SYM":
                yield _text(tag._node.value), RValue(head)
            link = RValue(tail)


def _text(item: Any) -> str:
    """Decode one of rdata's nodes, or the bytes that `_parse` keeps in place of one."""
    if not isinstance(item, bytes) and item.info.type.name != "CHAR":
        raise ValueError("a name or a label is not text")
    data = item if isinstance(item, bytes) else item.value or b""
    try:
        return data.decode()
    except UnicodeDecodeError:  # R's "latin1", or written on Windows before R used UTF-8 there
        return data.decode("cp1252", "replace")


def _parse(data: bytes, forms: dict[bytes, Any]) -> Any:
    """rdata's parser, with a shortcut for vectors of strings.

    It makes two objects of every string, which is nearly all of its work on a file that names
    a million exons.
    """
    from rdata.parser import RObject, parse_data
    from rdata.parser._parser import parse_r_object_info
    from rdata.parser._xdr import ParserXDR

    if not (binary := re.match(rb"(?:RDX\d\n)?X\n", data)):
        return parse_data(data, altrep_constructor_dict=forms)
    body = data[binary.end() :]

    class Parser(ParserXDR):
        def parse_R_object(
            self, references: Any = None, code: Any = None, info_int: Any = None
        ) -> Any:
            at = self.file.tell()
            bar.update(at - bar.n)
            if body[at + 3] != _STRINGS or info_int in _BYTECODE:
                return super().parse_R_object(references, code, info_int)
            (flags, size), at, strings = _TWO_NUMBERS(body, at), at + 8, []
            for _ in range(size):
                length, at = _TWO_NUMBERS(body, at)[1], at + 8
                strings.append(body[at : (at := at + length)] if length > 0 else b"")
            self.file.seek(at)
            info = parse_r_object_info(flags)
            attributes = self.parse_R_object(references, code) if info.attributes else None
            return RObject(info, strings, attributes)

    with progress(len(body), "Reading") as bar:
        parser = Parser(memoryview(body), expand_altrep=True, altrep_constructor_dict=forms)
        parsed = parser.parse_all()
    if parser.file.tell() != len(body):
        raise EOFError("the objects do not end where the file does")
    return parsed


def load_objects(path: Path) -> dict[str, RValue]:
    """The objects of a workspace by name; that of an .rds file under ''."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    def bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:
            limits.check(path, state.value[0], _LONGEST_SEQUENCE, "numbers in a sequence")
            return expand(state)

        return checked

    # R stores 1:n as three numbers, so a few bytes could ask for any amount of memory.
    forms = {
        name: bounded(expand) if name.startswith(b"compact_") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    data = read_bytes(path, text=False)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about parts that are not read
            top = RValue(_parse(data, forms).object)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the parser signals a bad file by whatever fails on it
        raise InputError(
            f"{path} is a truncated or damaged R data file, or holds an object that cannot be "
            f"read ({error!r:.80}). In R, save the matrix alone with saveRDS()."
        ) from error
    return top.members() if data.startswith(b"RD") else {"": top}
