"""R's files: matrices, data frames, and the containers of Bioconductor."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..._notes import InputError, Note, info
from ..._spelling import option
from ..._utils.text import listing
from .. import _limits as limits
from .._annotations import storable_names
from .._contents import Contents, are_whole
from .._options import Options
from .parts import matrix_part
from .r_values import RValue, load_objects

_DEEPEST = 3
# Members of the lists that edgeR, limma and tximport make, which hold their values.
_LIST_ASSAYS = ("counts", "E", "M", "abundance")
_USUAL_ASSAYS = ("counts", "exprs", "E", "betas", "Beta", "beta")
# One of an array's two signals, or a p-value. Alone, none of them is the level of a gene or a site.
_PARTIAL_ASSAY = re.compile(r"(?:un)?meth(?:ylated)?.*|green|red|[rg]b?|.*pval.*|detp", re.I)
_EXPORTS = {
    "Seurat": "pass it to dodr::dod_detect(), or save Seurat::as.SingleCellExperiment(x) with "
    "saveRDS(). Both keep the annotations of the cells",
    "phyloseq": "export otu_table(x) as the matrix and data.frame(sample_data(x)) as the sample "
    "sheet, each with write.csv()",
}


@dataclass
class _Container:
    """Matrices of genes x samples, with the frames that describe both."""

    kind: str
    assays: dict[str, RValue]
    samples: RValue
    genes: RValue
    gene_names: list[str]


def read_r(path: Path, options: Options, notes: list[Note]) -> Contents | pd.DataFrame:
    """A container's contents; or a bare matrix or data frame, whose layout is still to be told."""
    with _malformed_refused(path):
        name, value = _chosen(load_objects(path), options.r_object, path, notes)
        if (container := _container(value)) is not None:
            return _contents(container, options.quantity, path, notes)
        if not _is_matrix(value):
            return _frame(value)
        values, rows, columns = _matrix(value, path)
        frame = pd.DataFrame(values, _named(rows, len(values)), _named(columns, values.shape[1]))
        if frame.empty:
            raise InputError(f"The matrix {name} in {path} is empty. Check the step that wrote it.")
        return frame


def read_r_frames(path: Path) -> dict[str, pd.DataFrame]:
    """Every frame in the file that may be a sample sheet, by name."""
    with _malformed_refused(path):
        found = {}
        # A container's own annotations come last, since they are read with its values anyway.
        for name, value in sorted(_tables(load_objects(path)), key=lambda x: not _is_frame(x[1])):
            container = _container(value)
            if not _is_matrix(value):
                found[name] = _frame(container.samples if container else value)
        return {name: frame for name, frame in found.items() if not frame.empty}


@contextmanager
def _malformed_refused(path: Path) -> Iterator[None]:
    """R does not check that an object's parts fit together, so NumPy and pandas are the first."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(
            f"The parts of an object in {path} do not fit together ({error}). In R, save the "
            "matrix alone with saveRDS()."
        ) from error


def _tables(objects: dict[str, RValue], depth: int = 0) -> Iterator[tuple[str, RValue]]:
    """What may hold a matrix, also within lists, under names such as 'study$counts'."""
    for name, value in objects.items():
        if _is_matrix(value) or _is_frame(value) or _container(value):
            yield name, value
        elif value.type == "VEC" and depth < _DEEPEST:
            inner = {f"{name}${x}".lstrip("$"): part for x, part in value.members().items()}
            yield from _tables(inner, depth + 1)


def _chosen(
    objects: dict[str, RValue], wanted: str | None, path: Path, notes: list[Note]
) -> tuple[str, RValue]:
    """The object asked for, the only one, or the only one that is mostly numbers."""
    if not (tables := dict(_tables(objects))):
        held = [name for value in objects.values() for name in value.classes[:1]]
        advice = next(filter(None, map(_EXPORTS.get, held)), "save the matrix with saveRDS()")
        raise InputError(
            f"{path} is an R data file without a numeric matrix, a data frame, a DGEList, an "
            f"ExpressionSet or a SummarizedExperiment. "
            + (f"It holds an object of class {listing(held)}. " if held else "")
            + f"In R, {advice}."
        )
    if wanted is not None and "" not in tables:
        if wanted not in tables:
            raise InputError(
                f"{path} has no table {wanted!r}. For {option('r_object')}, choose among: "
                f"{listing(tables, 20)}."
            )
        tables = {wanted: tables[wanted]}
    name = matrix_part(tables, lambda x: _mostly_numbers(tables[x]), "r_object", path, notes)
    return name, tables[name]


def _mostly_numbers(value: RValue) -> bool:
    if not _is_frame(value):
        return True
    columns = _columns(value).values()
    numeric = sum(x.type in ("INT", "REAL") and "factor" not in x.classes for x in columns)
    return numeric > max(2, len(columns) / 2)


def _is_matrix(value: RValue) -> bool:
    dense = value.type in ("INT", "REAL") and len(value.shape) == 2
    return dense or not {"dgCMatrix", "dgeMatrix"}.isdisjoint(value.classes)


def _is_frame(value: RValue) -> bool:
    return "data.frame" in value.classes or bool(value.slot("listData") and value.slot("nrows"))


def _container(value: RValue) -> _Container | None:
    """Told by its slots, so that every subclass is one too."""
    kind = "".join(value.classes[:1])
    if value.slot("assays") and value.slot("colData"):
        assays = value.slot("assays", "data") or value.slot("assays").member("data")
        ranges = value.slot("rowRanges")
        names = (
            value.slot("NAMES")
            or ranges.slot("ranges", "NAMES")
            or ranges.slot("partitioning", "NAMES")
        )
        genes = (ranges or value).slot("elementMetadata")
        members = assays.slot("listData").members()
        return _Container(kind, members, value.slot("colData"), genes, names.texts())
    if value.slot("assayData") and value.slot("phenoData"):
        frames = value.slot("phenoData", "data"), value.slot("featureData", "data")
        return _Container(kind, value.slot("assayData").members(), *frames, [])
    if value.type != "VEC" or _is_frame(value):
        return None
    members = value.members()
    if not kind and "countsFromAbundance" not in members:
        return None
    assays_ = {name: members[name] for name in _LIST_ASSAYS if name in members}
    if not any(map(_is_matrix, assays_.values())):
        return None
    samples = value.member("samples") or value.member("targets")
    return _Container(kind or "tximport list", assays_, samples, value.member("genes"), [])


def _contents(container: _Container, wanted: str | None, path: Path, notes: list[Note]) -> Contents:
    assays = {name: x for name, x in container.assays.items() if _is_matrix(x) or _is_frame(x)}
    if not assays:
        raise InputError(
            f"The {container.kind} in {path} keeps its values elsewhere or in an unknown form. "
            "In R, save as.matrix(assay(x)) with saveRDS()."
        )
    if wanted is not None and wanted not in assays:
        raise InputError(
            f"The {container.kind} in {path} has no assay {wanted!r}. For {option('quantity')}, "
            f"choose among: {listing(assays, 20)}."
        )
    whole = (name for name in assays if not _PARTIAL_ASSAY.fullmatch(name))
    name = wanted or next((x for x in _USUAL_ASSAYS if x in assays), next(whole, ""))
    if name not in assays:
        raise InputError(
            f"The {container.kind} in {path} holds only the separate signals {listing(assays)}. "
            "In R, combine them, as minfi::getBeta() does, and save that matrix with saveRDS(). "
            f"To test one signal alone, name it with {option('quantity')}."
        )
    text = f"Took the values from the {container.kind}'s {name!r}."
    if others := [other for other in assays if other != name and not wanted]:
        text += (
            f" It also has {listing(others)}. To use another, pass {option('quantity', others[0])}."
        )
    notes.append(info("quantity", text))
    values, rows, columns = _matrix(assays[name], path)
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0] + 1
        raise InputError(
            f"{path}, row {row}, column {column} of {name!r}: the value is infinite, as the "
            "logarithm of zero is. Replace it with a number, or with NA if it is missing."
        )
    samples = _annotations(container.samples, columns, values.shape[1])
    genes = _annotations(container.genes, container.gene_names or rows, len(values))
    measure = "counts" if name == "counts" and are_whole(values) else None
    return Contents(values.T, samples, genes, f"R {container.kind}", measure=measure)


def _matrix(value: RValue, path: Path) -> tuple[np.ndarray, list[str], list[str]]:
    """The values as they lie in R, and the names of their rows and columns, if any."""
    if _is_frame(value):
        frame = _frame(value)
        return frame.to_numpy(np.float64, copy=True), _row_names(value), list(frame.columns)
    names = (value.slot("dimnames") or value.slot("Dimnames")).elements()
    rows, columns = (part.texts() for part in names or [RValue(None)] * 2)
    height, width = value.shape or (int(size) for size in value.slot("Dim").numbers())
    limits.check(path, height * width, limits.MAX_CELLS, "values in memory")
    limits.check(path, max(height, width), limits.MAX_LINES, "rows or columns")
    if len(rows) not in (0, height) or len(columns) not in (0, width):
        raise ValueError("a matrix has more or fewer names than rows or columns")
    if "dgCMatrix" not in value.classes:
        stored = value if value.shape else value.slot("x")
        return stored.numbers().reshape(width, height).T, rows, columns
    values = np.zeros((height, width))
    in_column = np.repeat(np.arange(width), np.diff(value.slot("p").numbers()).astype(int))
    values[value.slot("i").numbers().astype(int), in_column] = value.slot("x").numbers()
    return values, rows, columns


def _columns(frame: RValue) -> dict[str, RValue]:
    held = frame.slot("listData") or frame
    names = storable_names(held.slot("names").texts())
    return dict(zip(names, held.elements(), strict=False))


def _row_names(frame: RValue) -> list[str]:
    """None for the rows that R numbers itself, which it stores as NA and their count."""
    names = frame.slot("row.names") or frame.slot("rownames")
    numbers = names.numbers()
    return (
        names.texts() if np.isnan(numbers).any() else names.texts() or [f"{x:.0f}" for x in numbers]
    )


def _frame(frame: RValue) -> pd.DataFrame:
    """The plain columns of a data frame or a DataFrame, under the names that they have there."""
    held = frame.slot("listData") or frame
    pairs = zip(held.slot("names").texts(), map(RValue.column, held.elements()), strict=False)
    plain = [(name, column) for name, column in pairs if column is not None]
    names = _row_names(frame)
    index = pd.Index(names, dtype=object) if names else None
    made = pd.DataFrame({i: column for i, (_, column) in enumerate(plain)}, index=index)
    return made.set_axis([name for name, _ in plain], axis=1)


def _annotations(stored: RValue, names: list[str], size: int) -> pd.DataFrame:
    frame = _frame(stored) if _is_frame(stored) else pd.DataFrame()
    index = _named(names or (_row_names(stored) if len(frame) == size else []), size)
    if len(frame) != size:
        return pd.DataFrame(index=index)
    frame = frame.set_axis(index).set_axis(storable_names(frame.columns), axis=1)
    # HDF5 can hold neither None among text, nor a column of nothing else.
    texts = [name for name, kind in frame.dtypes.items() if pd.api.types.is_string_dtype(kind)]
    return frame.assign(
        **{
            x: pd.Series(frame[x].to_numpy(), index).astype("category")
            for x in texts
            if frame[x].isna().any()
        }
    )


def _named(names: list[str], size: int) -> pd.Index:
    return pd.Index(names or [str(number + 1) for number in range(size)], dtype=object)
