"""What every reader returns, and how it becomes an AnnData."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._notes import InputError
from .._spelling import option
from .._utils.text import listing
from ._annotations import with_gene_name

if TYPE_CHECKING:
    from anndata import AnnData


@dataclass
class Contents:
    """Values as samples x genes, with what the file said of them."""

    values: np.ndarray
    samples: pd.DataFrame
    genes: pd.DataFrame
    format: str
    samples_in: str = "columns"
    measure: str | None = None  # "counts" or "intensities", where the format tells
    named: bool = True  # False if the sample is to be named after its file
    stranded: bool = False  # True while the three rows are one sample's STAR columns
    oriented: bool = True  # False if only names or the shape told where the samples are
    written: list[str] | None = None  # the samples as the file has them, if that is longer

    def keep_genes(self, keep: np.ndarray) -> None:
        """Drop the genes where `keep` is false."""
        if not keep.all():
            self.values, self.genes = self.values.T[keep].T, self.genes[keep]

    def to_anndata(self) -> "AnnData":
        """An AnnData that takes over the values: int64 if all are whole, else float64."""
        from anndata import AnnData

        values = _as_integers(self.values) if are_whole(self.values) else self.values
        with repeated_names_allowed():
            return AnnData(values, obs=self.samples, var=with_gene_name(self.genes))


@contextmanager
def repeated_names_allowed() -> Iterator[None]:
    """Silence anndata: repeated genes are fine, and repeated samples get an error of ours."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*names are not unique")
        yield


def are_whole(values: np.ndarray) -> bool:
    """Whether every value is an integer that float64 holds exactly."""
    return all(
        np.array_equal(block, np.rint(block)) and np.abs(block).max(initial=0) <= 2**53
        for block in _blocks(values)
    )


def _as_integers(values: np.ndarray) -> np.ndarray:
    """Convert in place, since a copy would double the memory needed."""
    integers = values.view(np.int64)
    for source, target in zip(_blocks(values), _blocks(integers), strict=True):
        target[...] = source.astype(np.int64)
    return integers


def _blocks(values: np.ndarray) -> list[np.ndarray]:
    return np.array_split(
        values.T if values.flags.f_contiguous else values, values.size // 2**16 + 1
    )


def check_sample_names(names: pd.Index, source: str, samples_in: str) -> None:
    """Refuse samples without a name, or with the same one."""
    if (names == "").any():
        raise InputError(
            f"{source}: sample {int((names == '').argmax()) + 1} of {len(names):,} has no name. "
            f"Name it, or delete that {samples_in[:-1]}."
        )
    if names.has_duplicates:
        other = "rows" if samples_in == "columns" else "columns"
        raise InputError(
            f"{source} has duplicate sample names: {listing(names[names.duplicated()].unique())}. "
            f"Give each sample its own name. If these are genes, pass "
            f"{option('samples_in', other)}."
        )
