"""The arrays behind the plots."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from .._core.residuals import column_basis, residual_gram
from .._core.statistic import score_gram
from .._core.structure import principal_components
from .._prepare.cohort import Cohort
from .._prepare.counts import Counts
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.stream import probe
from .._prepare.transforms import Log, Transform
from .._result.diagnostics import Diagnostics, Distributions, Drivers, Markers
from .._result.verdicts import CAUSES
from .parts import Part
from .table import collect
from .verdicts import Verdicts

# A plot shows no more than this, and a stored result stays small.
MOST_IN_PCA, _MOST_IN_HEATMAP, _MOST_IN_NULL, _MOST_CONTRASTS = 1000, 300, 1000, 30
# Correlations and quantiles come from as many genes as make this many values.
_MOST_VALUES, _FEWEST_GENES = 500_000, 2000


def gather(
    matrix: Matrix,
    parts: list[Part],
    decided: Verdicts,
    null: np.ndarray,
    drivers: Callable[[], Drivers],
) -> Diagnostics:
    """What the checks left for the plots of the reported samples, as yet with no PCA or heatmap."""
    n, total = matrix.n_reported, len(matrix.samples)
    checked = [(part.tested, found) for part in parts for found in part.checked]
    measures = collect(total, ((rows, found.measures) for rows, found in checked))

    def flagged(rows: np.ndarray, kind: str, names: Collection[str]) -> np.ndarray:
        """Those of the `rows` with a finding that has counted, and whose `kind` is in `names`."""
        found = [decided.findings.get(row, []) for row in rows.tolist()]
        return rows[[any(getattr(f, kind) in names for f in own) for own in found]]

    contrasts, markers = [], []
    for rows, found in checked:
        for contrast in found.contrasts:
            about = flagged(rows[contrast.about], "resembles", contrast.levels)
            shown = np.where(rows < n, rows, -1)[contrast.rows]
            contrasts += [replace(contrast, rows=shown, about=about)] * bool(about.size)
        for panel in found.markers:
            values = np.full((total, len(panel.genes)), np.nan)
            values[rows] = panel.values
            about = flagged(rows[panel.about], "cause", CAUSES)
            wanted = about.size or not len(panel.about)
            markers += [replace(panel, values=values[:n], about=about)] * bool(wanted)
    return Diagnostics(
        pca=np.full((n, 2), np.nan),
        pca_shares=np.zeros(2),
        delta=np.empty((0, 0)),
        delta_rows=np.empty(0, dtype=np.intp),
        null=_evenly(np.sort(null), _MOST_IN_NULL),
        source=drivers,
        genes=matrix.genes.to_numpy(),
        symbols=matrix.symbols,
        measures={name: values[:n] for name, values in measures.items()},
        contrasts=contrasts[:_MOST_CONTRASTS],
        markers=_joined(markers),
    )


def _joined(markers: list[Markers]) -> list[Markers]:
    """One picture for each signature, from those of the blocks or cell types that share genes."""
    joined: dict[tuple[str, ...], Markers] = {}
    for new in markers:
        old = joined.get(key := (new.signature, *new.genes), new)
        values = np.where(np.isnan(old.values), new.values, old.values)
        joined[key] = replace(old, values=values, about=np.union1d(old.about, new.about))
    return list(joined.values())


def draw_cohort(
    diagnostics: Diagnostics,
    cohort: Cohort,
    rows: np.ndarray,
    matrix: Matrix,
    design: Design,
    flagged: np.ndarray,
    statistic: str,
    delta: np.ndarray | None,
) -> Diagnostics:
    """Add the PCA and Δ of a cohort that holds the `rows` of the matrix."""
    gram, n = cohort.model.gram, matrix.n_reported
    points, shares = principal_components(gram, 2)
    pca = np.full((len(flagged), 2), np.nan)
    pca[rows] = points
    shown = thin(flagged[rows], _MOST_IN_HEATMAP)
    if delta is None:
        strata = np.zeros(len(flagged), dtype=np.intp)
        for number, members in enumerate(matrix.strata.values()):
            strata[members] = number
        cells = np.unique(np.c_[strata, design.groups][rows[shown]], axis=0, return_inverse=True)[1]
        terms = np.c_[np.eye(cells.max() + 1)[cells.ravel()], cohort.model.design[shown]]
        delta = score_gram(
            residual_gram(gram[np.ix_(shown, shown)], column_basis(terms)), statistic
        )[1]
    else:
        delta = delta[np.ix_(shown, shown)]
    own = rows[shown] < n
    return replace(
        diagnostics,
        pca=pca[:n],
        pca_shares=shares,
        delta=delta[np.ix_(own, own)],
        delta_rows=rows[shown][own],
        reference_pca=pca[n:],
    )


def distributions(
    matrix: Matrix,
    transform: Transform | None,
    tested: np.ndarray,
    correlated: np.ndarray,
    flagged: np.ndarray,
) -> Distributions:
    """Summarise evenly spaced genes. `transform` was fitted to the `tested` rows."""
    rows = np.union1d(tested, thin(flagged[: matrix.n_reported], MOST_IN_PCA))
    most_genes = max(_FEWEST_GENES, _MOST_VALUES // len(rows))
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # A failed sample may have no value at all.
        warnings.simplefilter("ignore", RuntimeWarning)
        raw = probe(matrix.take(rows), len(rows), most_genes)
        values = raw[np.isin(rows, tested)]
        if transform is not None:
            values = transform.apply(values[:, transform.keeps(values)])
        if isinstance(transform, Counts | Log):
            raw = np.log2(
                raw[:, 2 * (raw > 0).sum(axis=0) >= len(raw)] + getattr(transform, "offset", 1)
            )
        quantiles = np.full((len(flagged), 5), np.nan)
        if raw.size:
            quantiles[rows] = np.nanpercentile(raw, [5, 25, 50, 75, 95], axis=1).T
        correlations = _pearson(values[np.searchsorted(tested, correlated)])
    return Distributions(correlations.astype(np.float32), quantiles[: matrix.n_reported])


def _pearson(values: np.ndarray) -> np.ndarray:
    """The correlation of each pair of rows, over the columns that both have."""
    seen = np.isfinite(values).astype(float)
    values = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
    sums, numbers = values @ seen.T, seen @ seen.T
    squares = values**2 @ seen.T - sums**2 / numbers
    return (values @ values.T - sums * sums.T / numbers) / np.sqrt(squares * squares.T)


def thin(flagged: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` ascending positions: the flagged ones, to a fifth, and others evenly spaced."""
    if len(flagged) <= most:
        return np.arange(len(flagged))
    chosen = _evenly(np.flatnonzero(flagged), most // 5)
    return np.union1d(chosen, _evenly(np.flatnonzero(~flagged), most - len(chosen)))


def _evenly(values: np.ndarray, number: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(number, len(values))).astype(int)]
