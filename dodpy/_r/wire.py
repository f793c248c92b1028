"""R's values as raw bytes and back; rwrapper/R/wire.R is the other half.

reticulate's own conversions lose NA, and in version 1.28 fail with NumPy 2.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_NA_INTEGER = np.iinfo(np.int32).min
# R reads at most 2 GB at a time.
_PIECE = 1 << 24

Wire = dict[str, Any] | None


def decode(wire: Wire) -> Any:
    """An R value as None, a dict, or a flat array in which NA is NaN or None."""
    if wire is None:
        return None
    kind = wire["type"]
    if kind == "list":
        return dict(zip(decode(wire["names"]), map(decode, wire["items"]), strict=True))
    if kind == "factor":
        levels = np.array([None, *decode(wire["levels"])], dtype=object)
        return levels[decode(wire["codes"])]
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
