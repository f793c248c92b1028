"""What R sends, as the arguments of dodpy's functions."""

import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from .._notes import Note
from .._options import OPTIONS
from .._prepare.matrix import Matrix, as_matrix


def matrix_from(data: dict) -> Matrix:
    """What `matrix_request` in rwrapper/R/input.R describes, as samples x genes."""
    shape = tuple(data["dim"].tolist())
    if data["pointers"] is None:
        values = data["values"].reshape(shape, order="F")
    else:
        values = sparse.csc_matrix((data["values"], data["rows"], data["pointers"]), shape=shape)
    samples, symbols, notes = pd.Index(data["samples"]), data["symbols"], data["notes"]
    return replace(
        as_matrix(values.T if data["transposed"].item() else values),
        samples=samples,
        genes=pd.Index(data["genes"]),
        named=data["named"].item(),
        obs=None if data["obs"] is None else pd.DataFrame(data["obs"], index=samples),
        var=None if data["var"] is None else pd.DataFrame(data["var"]),
        symbols=None if symbols is None else np.where(pd.isna(symbols), "", symbols),
        holds=plain(data["holds"]),
        notes=list(map(Note, notes["code"], notes["level"], notes["text"])),
        oriented=data["oriented"].item(),
    )


def detect_options(options: dict, containers: dict) -> dict[str, Any]:
    """The options of `detect`, each in the form that its declaration asks for."""
    found: dict[str, Any] = {name: matrix_from(data) for name, data in containers.items()}
    for name, value in options.items():
        if value is None:
            continue
        if OPTIONS[name].about == "samples":
            # Either the labels, as columns that follow the samples, or the names of columns.
            found[name] = value if isinstance(value, dict) else value.tolist()
        elif name == "gene_sets":
            found[name] = value if isinstance(value, dict) else path_from(value.item())
        elif value.size == 1:
            found[name] = plain(value, whole=OPTIONS[name].parse is int)
        else:
            found[name] = value
    return found


def keywords_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The keyword-only parameters."""
    parameters = inspect.signature(function).parameters
    return {name: p for name, p in parameters.items() if p.kind == p.KEYWORD_ONLY}


def keywords_for(function: Callable[..., Any], options: dict) -> dict[str, Any]:
    """The options that are not NULL, with whole numbers where `function` is annotated so."""
    hints = {name: parameter.annotation for name, parameter in keywords_of(function).items()}
    return {
        name: plain(value, whole=int in (hints[name], *get_args(hints[name])))
        for name, value in options.items()
        if value is not None
    }


def plain(value: np.ndarray | None, *, whole: bool = False) -> Any:
    """An R vector as a scalar, or a tuple if it is longer. R's 300 is a float unless `whole`."""
    if value is None:
        return None
    items = [
        int(item) if whole and isinstance(item, float) and item.is_integer() else item
        for item in value.tolist()
    ]
    return items[0] if len(items) == 1 else tuple(items)


def path_from(text: str) -> str:
    """A C locale leaves Python with ASCII file names; take those on disk to be UTF-8."""
    return os.fsdecode(text.encode()) if sys.getfilesystemencoding() == "ascii" else text
