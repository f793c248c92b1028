"""The objects in an .rds or .RData file, converted only as far as they are looked at.

rdata's own converter takes a whole file at once, and so fails on a workspace or a DESeqDataSet
for the sake of a function in it. Its parser gives the tree that is walked here. Nothing is run.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._notes import InputError
from .. import _limits as limits
from .._source import read_bytes

_LATIN1 = 1 << 2  # the flag on a string that R keeps in that encoding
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
        return [_text(node) for node in self._node.value] if self.type == "STR" else []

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


def _text(node: Any) -> str:
    if node.info.type.name != "CHAR":
        raise ValueError("a name or a label is not text")
    try:
        return (node.value or b"").decode("latin-1" if node.info.gp & _LATIN1 else "utf-8")
    except UnicodeDecodeError:  # written on Windows, before R used UTF-8 there
        return node.value.decode("cp1252", "replace")


def load_objects(path: Path) -> dict[str, RValue]:
    """The objects of a workspace by name; that of an .rds file under ''."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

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
    workspace = data.startswith(b"RD")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about parts that are not read
            ending = ".rda" if workspace else ".rds"
            top = RValue(parse_data(data, altrep_constructor_dict=forms, extension=ending).object)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the parser signals a bad file by whatever fails on it
        raise InputError(
            f"{path} is a truncated or damaged R data file, or holds an object that cannot be "
            f"read ({error!r:.80}). In R, save the matrix alone with saveRDS()."
        ) from error
    return top.members() if workspace else {"": top}
