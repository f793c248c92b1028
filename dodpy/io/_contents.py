"""What every reader returns, and how it becomes an AnnData."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._notes import InputError, Note, caution, info
from .._spelling import option
from .._utils.text import count, listing
from ._annotations import with_gene_name

if TYPE_CHECKING:
    from anndata import AnnData

# A table of counts that reaches down to so few reads has zeros too.
_FEW_READS = 10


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
    # Other names by which a sheet may list the samples: as the header has them, or their files.
    aliases: list[list[str]] = field(default_factory=list)

    def keep_genes(self, keep: np.ndarray) -> None:
        """Drop the genes where `keep` is false."""
        if not keep.all():
            self.values, self.genes = self.values.T[keep].T, self.genes[keep]

    def fill_gaps(self, gaps: str, notes: list[Note]) -> None:
        """Take empty cells for zeros if asked, or if they plainly stand where zeros would."""
        empty = np.isnan(self.values)
        if gaps == "missing" or not empty.any():
            return
        text = f"Took {count(int(empty.sum()), 'empty cell')} for zeros"
        if gaps == "zero":
            notes.append(info("gaps", f"{text}, as asked."))
        elif self.measure != "intensities" and _zeros_left_out(self.values, empty):
            text += (
                ": the values look like counts, but the table has no 0. If these values are "
                f"unknown, pass {option('gaps', 'missing')}."
            )
            notes.append(caution("gaps_as_zeros", text))
        else:
            return
        self.values = np.where(empty, 0, self.values)

    def to_anndata(self) -> "AnnData":
        """An AnnData that takes over the values: int64 if all are whole, else float64."""
        from anndata import AnnData

        values = _as_integers(self.values) if are_whole(self.values) else self.values
        with repeated_names_allowed():
            return AnnData(values, obs=self.samples, var=with_gene_name(self.genes))


def _zeros_left_out(values: np.ndarray, empty: np.ndarray) -> bool:
    """Whether most samples have gaps among small counts, and none has a zero."""
    if (values <= 0).any() or np.median(empty.sum(axis=1)) < 2 or empty.all():
        return False
    seen = values[~empty]
    # Ratings and genotypes are small whole numbers too, but have no long tail.
    low, middle, high = np.quantile(seen, [0.01, 0.5, 1])
    return are_whole(seen) and low <= _FEW_READS and high > 5 * middle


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
            f"Every {samples_in[:-1]} of values needs one. If the samples are not in {samples_in}, "
            f"pass {option('samples_in')}."
        )
    if names.has_duplicates:
        other = "rows" if samples_in == "columns" else "columns"
        raise InputError(
            f"{source} has duplicate sample names: {listing(names[names.duplicated()].unique())}. "
            f"Give each sample its own name. If these are genes, pass "
            f"{option('samples_in', other)}."
        )
