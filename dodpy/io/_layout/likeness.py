"""Whether a column's numbers are like those of the samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._text.cells import is_word
from .._text.table import Table

_ROWS = 500
_FEWEST_ROWS = 10
_MOST_REFERENCES = 24
# Samples share their genes' levels, so correlate well above this; centred ones do not.
_CORRELATED = 0.4
# A sound sample's rank correlation with the others falls short of theirs by less than this.
_SLACK = 0.15
# Libraries differ in depth by less than the first factor, and centred data in spread by the second.
_DEPTH_FACTOR, _SPREAD_FACTOR = 100, 5
# Two quantities of one sample share its noise. Two samples of one donor share far less.
_SAME_SAMPLES = 0.8
_LARGEST_LOG = 40
# What rounding to three or four digits leaves of an exact sum or mean.
_ROUNDING = 0.002


class Likeness:
    """Some rows of the columns in question, beside those of columns that are surely samples."""

    def __init__(self, table: Table, columns: Sequence[int], samples: Sequence[int]) -> None:
        self._samples = list(samples[:: len(samples) // (_MOST_REFERENCES + 1) + 1])
        chosen = sorted({*columns, *self._samples})
        rows = range(0, table.height, table.height // _ROWS + 1)
        cells = np.reshape(table.cells(rows, chosen).to_numpy(False), (len(rows), -1))
        self._cells = pd.DataFrame(cells, columns=chosen)
        self._values = self._cells.apply(_numbers)
        self._correlations = self._values.rank().corr()
        self._kinds = {column: self._kind(column) for column in chosen}
        self._sizes = self._values.abs().mean()
        self.usable = len(rows) >= _FEWEST_ROWS and len(self._samples) > 1

    def empty(self, column: int) -> bool:
        """Whether it shows no number at all."""
        return bool(self._values[column].isna().all())

    def differs(self, column: int) -> bool:
        """Whether it is unlike the samples in any way."""
        return self.of_another_kind(column) or self.off_scale(column) or self.unrelated(column)

    def of_another_kind(self, column: int) -> bool:
        """Whether it has words, signs or fractions where the samples have none, or the reverse."""
        usual = np.mean([self._kinds[i] for i in self._others(column)], axis=0)
        return bool((np.abs(self._kinds[column] - usual) > 0.9).any())

    def off_scale(self, column: int) -> bool:
        """Whether its numbers are far larger or smaller than any sample's would be."""
        sizes = self._sizes
        factor = _DEPTH_FACTOR if self._usual(column) > _CORRELATED else _SPREAD_FACTOR
        usual = sizes[self._others(column)].median()
        return not usual / factor <= sizes[column] <= usual * factor

    def unrelated(self, column: int) -> bool:
        """Whether it fails to rise and fall with the samples, which do so with each other."""
        usual = self._usual(column)
        return usual > _CORRELATED and not self._correlation(column) > usual / 2

    def close(self, column: int) -> bool:
        """Whether it follows the samples as they follow each other, and on their scale."""
        return self._correlation(column) > self._usual(column) - _SLACK and not self.off_scale(
            column
        )

    def derived(self, column: int) -> bool:
        """Whether it is a sum or mean of two or more samples."""
        known = self._values[[column, *self._others(column)]].dropna().to_numpy()
        if len(known) < 2 * known.shape[1]:
            return False
        known = known / np.abs(known).max(axis=1, keepdims=True).clip(1e-300)
        target, samples = known[:, 0], known[:, 1:]
        weights = np.linalg.lstsq(samples, target, rcond=None)[0]
        exact = np.abs(samples @ weights - target).mean() < _ROUNDING * np.abs(target).mean()
        return bool(exact and np.sum(weights > weights.max() / 2) > 1)

    def same_samples(self, first: Sequence[int], second: Sequence[int]) -> bool:
        """Whether two sets of columns stray from their genes' levels together, pair by pair."""
        residuals = []
        for columns in (first, second):
            values = self._values[list(columns)].set_axis(range(len(columns)), axis=1)
            if values.min().min() >= 0 and values.max().max() > _LARGEST_LOG:
                values = np.log(values.where(values > 0))
            values = values.sub(values.median())
            residuals.append(values.sub(values.mean(axis=1), axis=0).stack())
        return bool(pd.concat(residuals, axis=1).rank().corr().iloc[0, 1] > _SAME_SAMPLES)

    def _others(self, column: int) -> list[int]:
        return [i for i in self._samples if i != column]

    def _correlation(self, column: int) -> float:
        return _median(self._correlations.loc[column, self._others(column)].to_numpy())

    def _usual(self, column: int) -> float:
        others = self._others(column)
        among = self._correlations.loc[others, others].to_numpy()
        return _median(among[np.triu_indices(len(others), 1)])

    def _kind(self, column: int) -> np.ndarray:
        values = self._values[column].to_numpy()
        unread = set(self._cells[column].to_numpy()[np.isnan(values)])
        values = values[~np.isnan(values)]
        worded = any(is_word(cell) or cell.count(".") > 1 for cell in unread)
        return np.array([worded, (values < 0).any(), (values % 1 != 0).any()], dtype=float)


def _numbers(cells: pd.Series) -> pd.Series:
    """Near enough for a comparison, whatever the decimal mark. NaN where there is no number."""
    values = pd.to_numeric(cells.str.strip().str.replace(",", "."), errors="coerce").astype(float)
    return values.where(values.abs() < 1e150)


def _median(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan
