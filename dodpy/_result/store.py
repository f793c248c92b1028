"""A Result as plain values and arrays, for `uns`, R and pickles. Every past format must load."""

import base64
import copyreg
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._notes import InputError, Note
from .._utils.text import listing
from .diagnostics import Contrast, Diagnostics, Distributions, Drivers, Markers
from .result import Result

FORMAT_VERSION = 3
# Not every version of anndata can store None, so these are left out while they are unset.
_OPTIONAL = (
    "n_rotations",
    "gap",
    "block_size",
    "scale",
    "scatter",
    "n_reference",
    "suspect_threshold",
)
_PICTURES = ("pca", "pca_shares", "delta", "delta_rows", "null", "reference_pca")
_DISTRIBUTIONS = ("correlations", "quantiles")


def pack(result: Result, *, impact: bool = False) -> dict[str, Any]:
    """The stored form, which .h5ad and zarr can hold. The `impact` may cost a pass to make."""
    diagnostics = result._diagnostics
    drivers = diagnostics.drivers()
    # A cohort that was tested in blocks may not fit in memory at once, as that pass needs.
    impact = not callable(diagnostics.comparisons) or (impact and not result.params["block_size"])
    arrays = {name: getattr(diagnostics, name) for name in _PICTURES + _DISTRIBUTIONS}
    arrays |= {f"driver_{name}": values for name, values in vars(drivers).items()}
    arrays["genes"] = _texts(diagnostics.genes)
    arrays["samples"] = _texts(result._table.index)
    if diagnostics.symbols is not None:
        arrays["symbols"] = _texts(diagnostics.symbols)
    params = {key: value for key, value in result.params.items() if value is not None}
    if params["rng"] >= 2**63:
        params["rng"] = str(params["rng"])
    findings = diagnostics.findings
    frames = {
        "table": result._table.rename_axis("sample"),
        "findings": findings.assign(sample=_texts(findings.get("sample", ()))),
        "factors": diagnostics.factors,
        "impact": diagnostics.impact() if impact else pd.DataFrame(),
    }
    # The sheet's column names are the user's, and HDF5 cannot take every text as a key.
    sheet = [{"name": str(name), "values": c.to_numpy()} for name, c in diagnostics.sheet.items()]
    markers = [vars(found) | {"genes": _texts(found.genes)} for found in diagnostics.markers]
    return {
        "format_version": FORMAT_VERSION,
        "params": {k: _texts(v) if isinstance(v, list) else v for k, v in params.items()},
        "notes": _texts(note.text for note in result._notes),
        "note_codes": _texts(note.code for note in result._notes),
        "note_levels": _texts(note.level for note in result._notes),
        **{name: _storable(frame) for name, frame in frames.items() if len(frame)},
        "evidence": arrays,
        "measures": dict(diagnostics.measures),
        "contrasts": _numbered(map(vars, diagnostics.contrasts)),
        "markers": _numbered(markers),
        "sheet": _numbered(sheet),
    }


def unpack(stored: Mapping[str, Any]) -> Result:
    """The Result that `pack` stored."""
    if stored["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"This result has format {stored['format_version']}, and this dodpy reads up to "
            f"{FORMAT_VERSION}. Upgrade dodpy."
        )
    arrays = {name: np.asarray(values) for name, values in stored["evidence"].items()}
    drivers = Drivers(*(arrays[f"driver_{name}"] for name in ("genes", "differences", "shares")))
    table = _in_input_order(stored["table"], arrays)
    pictures: dict[str, Any] = {k: arrays[k] for k in _PICTURES if k in arrays}
    sheet = {column["name"]: column["values"] for column in _listed(stored, "sheet")}
    diagnostics = Diagnostics(
        **pictures,
        genes=arrays["genes"],
        symbols=arrays.get("symbols"),
        source=drivers,
        distributions=Distributions(*(arrays[name] for name in _DISTRIBUTIONS if name in arrays)),
        measures={name: np.asarray(v) for name, v in stored.get("measures", {}).items()},
        contrasts=[Contrast(**fields) for fields in _listed(stored, "contrasts")],
        markers=[Markers(**fields) for fields in _listed(stored, "markers")],
        sheet=pd.DataFrame(sheet, index=table.index),
        findings=_restored(stored.get("findings", pd.DataFrame())).reset_index(drop=True),
        factors=_restored(stored.get("factors", pd.DataFrame())),
        comparisons=_restored(stored.get("impact", pd.DataFrame())),
    )
    params = {key: np.asarray(value).tolist() for key, value in stored["params"].items()}
    params = params | {key: params.get(key) for key in _OPTIONAL} | {"rng": int(params["rng"])}
    return Result(table, params, _notes(stored), diagnostics)


def _storable(frame: pd.DataFrame) -> pd.DataFrame:
    """With its index and its text as plain objects, which every version of anndata can write."""
    texts = [name for name, kind in frame.dtypes.items() if kind.kind == "O"]
    index = pd.Index(_texts(frame.index), dtype=object, name=frame.index.name)
    return frame.astype(dict.fromkeys(texts, object)).set_axis(index)


def _restored(frame: pd.DataFrame) -> pd.DataFrame:
    """Undo `_storable`: pandas 3 has a type of its own for text."""
    texts = {name: column.tolist() for name, column in frame.items() if column.dtype == object}
    return frame.assign(**texts).set_axis(pd.Index(frame.index.tolist(), name=frame.index.name))


def _numbered(records: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """A list as a mapping, since `uns` cannot hold a list of records."""
    return {str(number): dict(record) for number, record in enumerate(records)}


def _listed(stored: Mapping[str, Any], name: str) -> list[Any]:
    records = stored.get(name, {})
    return [records[key] for key in sorted(records, key=int)]


def _in_input_order(table: pd.DataFrame, arrays: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """The stored table, which the user may have sorted, in the order of the arrays."""
    # Format 1 did not record that order.
    samples = pd.Index(arrays.get("samples", table.index))
    if len(table) != len(arrays["pca"]) or not samples.isin(table.index).all():
        raise InputError(
            "Samples were dropped from the stored table or renamed in it, so it no longer fits the "
            "rest of the result. Run dodpy.tl.dod again, and edit a copy of the table."
        )
    return _restored(table.iloc[table.index.get_indexer(samples)])


def _notes(stored: Mapping[str, Any]) -> list[Note]:
    texts = [str(text) for text in stored["notes"]]
    # Format 1 has the sentences alone.
    codes = stored.get("note_codes", ["stored"] * len(texts))
    levels = stored.get("note_levels", ["info"] * len(texts))
    return [Note(*fields) for fields in zip(codes, levels, texts, strict=False)]


def as_result(source: Any, *, key: str = "dod") -> Result:
    """The Result that :func:`dodpy.tl.dod` left in an AnnData's ``uns[key]``.

    It works after the AnnData was saved and read back. A Result is returned as it is.
    """
    if isinstance(source, Result):
        return source
    if not hasattr(source, "uns"):
        raise InputError(f"Expected a Result or an AnnData, but found a {type(source).__name__}.")
    found = [k for k, v in source.uns.items() if isinstance(v, Mapping) and "evidence" in v]
    if key not in found:
        remedy = f"Choose key= from: {listing(found)}." if found else "Run dodpy.tl.dod first."
        raise InputError(f"This AnnData has no dodpy result in uns[{key!r}]. {remedy}")
    return unpack(source.uns[key])


def dumps(result: Result) -> str:
    """The stored form as text, exact to the last bit."""

    def encode(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            return {"frame": {name: c.to_numpy() for name, c in value.reset_index().items()}}
        if isinstance(value, np.ndarray) and value.dtype == object:
            return {"texts": value.tolist()}
        if isinstance(value, np.ndarray):
            data = base64.b64encode(value.tobytes()).decode()
            return {"base64": data, "dtype": value.dtype.str, "shape": value.shape}
        return value.item()

    return json.dumps(pack(result, impact=True), default=encode, separators=(",", ":"))


def loads(text: str) -> Result:
    """The Result that `dumps` wrote."""

    def decode(value: dict[str, Any]) -> Any:
        if "frame" in value:
            frame = pd.DataFrame(value["frame"])
            return frame.set_index(frame.columns[0])
        if "texts" in value:
            return np.array(value["texts"], dtype=object)
        if "base64" in value:
            data = bytearray(base64.b64decode(value["base64"]))
            return np.frombuffer(data, value["dtype"]).reshape(value["shape"])
        return value

    return unpack(json.loads(text, object_hook=decode))


def _for_pickle(result: Result) -> tuple[Any, ...]:
    """The stored form, the names in their own types, and what the user may have edited."""
    # A pickled DataFrame may not outlive its version of pandas, so only an edited one goes in.
    edited = not (result.table.equals(result._table) and result.table.index.name == "sample")
    stored = dumps(result)
    given = {
        "samples": result._table.index.tolist(),
        "genes": result._diagnostics.genes.tolist(),
        "table": result.table if edited else None,
        "params": result.params,
        "notes": result.notes,
    }
    return from_pickle, (stored, given)


def from_pickle(stored: str, given: Mapping[str, Any]) -> Result:
    """The Result that was pickled. Pickles name this function, so it can never move."""
    result, names = loads(stored), pd.Index(given["samples"], name="sample")
    diagnostics = result._diagnostics
    if len(found := diagnostics.findings):
        found["sample"] = names[result._table.index.get_indexer(found["sample"])].tolist()
    result._table.index = diagnostics.sheet.index = names
    diagnostics.genes = pd.Index(given["genes"], tupleize_cols=False).to_numpy()
    result.table = result._table.copy() if given["table"] is None else given["table"]
    result.params, result.notes = given["params"], given["notes"]
    return result


copyreg.pickle(Result, _for_pickle)


def _texts(values: Any) -> np.ndarray:
    return np.array([str(value) for value in values], dtype=object)
