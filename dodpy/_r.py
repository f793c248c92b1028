"""The Python side of the R package dodr, which calls nothing but `call`.

Vectors cross as raw bytes, because reticulate's own conversions lose NA, and in version 1.28 fail
with NumPy 2. rwrapper/R/wire.R is the other half of `decode` and `encode`.
"""

import os
import re
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ._detect import detect
from ._notes import info
from ._prepare.matrix import Matrix, as_matrix, transposition_warning
from ._result.store import dumps, loads
from ._scores import scores

# Raise it, here and in rwrapper/R/python.R, whenever a request or a reply changes its form.
PROTOCOL = 1

_NA_INTEGER = np.iinfo(np.int32).min
# R reads at most 2 GB at a time.
_PIECE = 1 << 24
_WHOLE_OPTIONS = ("n_rotations", "block_size", "rng", "n_jobs", "n_genes")
# Remedies that are spelled differently in R.
_R_WORDS = {
    "pass X.T (or --samples-in columns)": 'pass samples_in = "columns"',
    "choose None,": "choose NULL,",
    "or None for all cores": "or NULL for all cores",
    "Use detect": "Use dod_detect",
    "use tl.dod with sample_key": "sum them into pseudobulk samples first",
}
_SHELL_HINT = re.compile(r" \(--[a-z][^()]*\)")

Wire = dict[str, Any] | None


def call(operation: str, request: Wire) -> Wire:
    """Run one operation. Errors and warnings come back as data, for R to signal as its own."""
    reply: dict[str, Any]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            reply = {"value": _OPERATIONS[operation](**decode(request))}
        except (ValueError, OSError) as error:
            reply = {"error": _in_r_words(str(error)), "kind": "input"}
        except Exception as error:
            reply = {
                "error": f"dodpy failed with {type(error).__name__}: {error}",
                "kind": "python",
            }
    messages = dict.fromkeys(_in_r_words(str(warning.message)) for warning in caught)
    return encode(reply | {"warnings": list(messages)})


def decode(wire: Wire) -> Any:
    """An R value as None, a dict, or a flat array in which NA is NaN or None."""
    if wire is None:
        return None
    kind = wire["type"]
    if kind == "list":
        return dict(zip(decode(wire["names"]), map(decode, wire["items"]), strict=True))
    if kind == "character":
        texts = np.array(wire["data"].decode().split("\0")[:-1], dtype=object)
        texts[np.frombuffer(wire["missing"], dtype=bool)] = None
        return texts
    if kind == "double":
        numbers = np.frombuffer(wire["data"], dtype=np.float64)
        # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
        numbers[np.isnan(numbers)] = np.nan
        return numbers
    integers = np.frombuffer(wire["data"], dtype=np.int32)
    if (missing := integers == _NA_INTEGER).any():
        return np.where(missing, np.nan, integers)
    # Widened, because sums of counts outgrow R's 32 bits.
    return integers.astype(bool if kind == "logical" else np.int64)


def encode(value: Any) -> Wire:
    """None, a mapping, a table, a scalar or a flat sequence, as R's NULL, list or vector."""
    if value is None:
        return None
    if isinstance(value, Mapping | pd.DataFrame):
        items = [encode(item) for _, item in value.items()]
        return {"type": "list", "names": encode([str(name) for name in value]), "items": items}
    column = pd.Series(value if pd.api.types.is_list_like(value) else [value], copy=False)
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat.categories.astype(str)
        return {"type": "factor", "codes": encode(column.cat.codes + 1), "levels": encode(levels)}
    kind = column.dtype.kind
    if kind == "b":
        return _numbers("logical", column.astype("Int32").to_numpy(np.int32, na_value=_NA_INTEGER))
    if kind in "iu" and not column.hasnans and column.between(_NA_INTEGER + 1, 2**31 - 1).all():
        return _numbers("integer", column.to_numpy(np.int32))
    if kind in "iuf":
        return _numbers("double", column.to_numpy(np.float64, na_value=np.nan))
    text = "".join(str(item).replace("\0", "") + "\0" for item in column)
    return {
        "type": "character",
        # Surrogates stand for the bytes of a file name that the locale could not read.
        "data": bytearray(text.encode(errors="surrogateescape")),
        "missing": bytearray(column.isna().to_numpy().tobytes()),
    }


def _numbers(kind: str, values: np.ndarray) -> Wire:
    values = np.ascontiguousarray(values)
    pieces = [bytearray(values[at : at + _PIECE].data) for at in range(0, len(values), _PIECE)]
    return {"type": kind, "pieces": pieces}


def _detect(data: dict, groups: dict, covariates: dict, options: dict) -> dict[str, Any]:
    labels: dict[str, Any] = {"groups": groups or None, "covariates": covariates or None}
    result = detect(_matrix(data), **labels, **_scalars(options))
    result.notes = [_in_r_words(note) for note in result.notes]
    diagnostics = result._diagnostics
    return {
        "table": result._table,
        "params": result.params,
        "notes": result.notes,
        "pca": _matrix_for_r(diagnostics.pca),
        "pca_shares": diagnostics.pca_shares,
        "delta": _matrix_for_r(diagnostics.delta),
        "delta_rows": diagnostics.delta_rows + 1,
        "null": diagnostics.null,
        "stored": dumps(result),
    }


def _score(data: dict, options: dict) -> pd.Series:
    matrix = _matrix(data)
    # `scores` sees the bare values, so it knows neither the names nor a stated orientation.
    if transposed := transposition_warning(matrix):
        warnings.warn(transposed.text, UserWarning, stacklevel=1)
    warnings.filterwarnings("ignore", "The matrix may be transposed")
    return scores(matrix.values, **_scalars(options))


def _explain(stored: np.ndarray, options: dict) -> pd.DataFrame:
    return loads(stored.item()).explain(**_scalars(options)).reset_index()


def _report(stored: np.ndarray, path: np.ndarray) -> None:
    loads(stored.item()).report(_path(path.item()))


def _read(paths: np.ndarray, sheet: Any, options: dict) -> dict[str, Any]:
    from .io import read

    if isinstance(sheet, dict):
        sheet = pd.DataFrame(sheet["columns"], index=sheet["row_names"])
    elif sheet is not None:
        sheet = _path(sheet.item())
    adata = read([_path(path) for path in paths], samples=sheet, **_scalars(options))
    matrix = as_matrix(adata)
    return {
        "values": _matrix_for_r(matrix.values),
        "sample_names": matrix.samples,
        "gene_names": matrix.genes,
        "samples": adata.obs,
        "genes": adata.var,
        "holds": matrix.holds,
        "notes": [_in_r_words(note.text) for note in matrix.notes],
    }


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "detect": _detect,
    "scores": _score,
    "explain": _explain,
    "report": _report,
    "read": _read,
}


def _matrix(data: dict) -> Matrix:
    """What `matrix_request` in rwrapper/R/input.R describes, as samples x genes."""
    shape = tuple(data["dim"].tolist())
    if data["pointers"] is None:
        values = data["values"].reshape(shape, order="F")
    else:
        values = sparse.csc_matrix((data["values"], data["rows"], data["pointers"]), shape=shape)
    symbols = data["symbols"]
    return replace(
        as_matrix(values.T if data["transposed"].item() else values),
        samples=pd.Index(data["samples"]),
        genes=pd.Index(data["genes"]),
        named=True,
        symbols=None if symbols is None else np.where(pd.isna(symbols), "", symbols),
        holds=None if data["holds"] is None else data["holds"].item(),
        notes=[] if data["notes"] is None else [info("read", text) for text in data["notes"]],
        oriented=data["oriented"].item(),
    )


def _matrix_for_r(values: Any) -> dict[str, Any]:
    if not sparse.issparse(values):
        return {"dim": values.shape, "values": np.ravel(values, order="F")}
    columns = sparse.csc_matrix(values, dtype=np.float64)
    slots = {"values": columns.data, "rows": columns.indices, "pointers": columns.indptr}
    return {"dim": values.shape, **slots}


def _scalars(options: dict) -> dict[str, Any]:
    """R's vectors of length one as scalars. R's 300 is a float, where Python wants an int."""
    scalars = {name: value.item() for name, value in options.items() if value is not None}
    for name in _WHOLE_OPTIONS:
        if isinstance(value := scalars.get(name), float) and value.is_integer():
            scalars[name] = int(value)
    return scalars


def _path(text: str) -> str:
    """A C locale leaves Python with ASCII file names; take those on disk to be UTF-8."""
    return os.fsdecode(text.encode()) if sys.getfilesystemencoding() == "ascii" else text


def _in_r_words(message: str) -> str:
    for python, r in _R_WORDS.items():
        message = message.replace(python, r)
    return _SHELL_HINT.sub("", message)
