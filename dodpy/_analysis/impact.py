"""Whether the outliers matter: the genes that differ between groups, with and without them."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .._prepare.metrics import qc_metrics
from .._prepare.stream import by_columns, map_chunks
from .._prepare.transforms import fit_transform
from .._result.verdicts import BY_LABEL
from .._utils.parallel import Workers, single_threaded_blas
from .._utils.text import count, listing
from .moderated import GeneFits, changed_genes, fit_genes
from .variance import beyond

# With more groups than this, each is compared with the mean of the others, and not in pairs.
_MOST_IN_PAIRS = 6
_PURPOSE = (
    "This is a check of sensitivity, and no substitute for your own analysis: it counts the genes "
    "that differ at a false discovery rate of 5%, by a moderated t-test with a mean-variance trend."
)


@single_threaded_blas()
def impact(
    matrix: Matrix, design: Design, transform: str, table: pd.DataFrame, workers: Workers
) -> pd.DataFrame:
    """The table of `Result.impact`. `table` holds the verdicts of the reported samples."""
    outlier = table["outlier"].to_numpy()
    by_label = outlier & table["cause"].isin(BY_LABEL).to_numpy()
    left_out, usable = outlier & ~by_label, design.unlabelled() == ""
    if matrix.cells is not None:
        usable &= ~matrix.cells.too_few
    if "missing" in table:
        usable[: len(table)] &= table["missing"].to_numpy() < 1
    found, unfitted = {}, set()
    # The rows of a separate reference come after those of the table.
    for place, rows in (matrix.strata or {"": np.arange(len(table))}).items():
        rows = rows[usable[rows]]
        if len(set(design.groups[rows])) < 2:
            continue
        part = replace(by_columns(matrix.take(rows)), reference=None)
        columns, contrasts, confounded = _model(design.take(rows))
        counts = _counts(
            part,
            design.groups[rows],
            transform,
            columns,
            contrasts,
            left_out[rows],
            workers,
        )
        names = ", ".join(map(str, table.index[rows[left_out[rows]]]))
        for name, numbers in zip(contrasts, counts, strict=True):
            found[f"{place}: {name}" if place else name] = (*numbers, names)
        unfitted.update(confounded)
    titles = ["all_samples", "without_outliers", "in_both", "left_out"]
    compared = pd.DataFrame(found.values(), pd.Index(found, name="comparison"), titles)
    return compared.assign(note=_note(table, left_out, by_label, sorted(unfitted)))


def _model(design: Design) -> tuple[np.ndarray, dict[str, np.ndarray], list[str]]:
    """The design matrix, the contrasts by name, and the covariates that had to be left out."""
    present, codes = np.unique(design.groups, return_inverse=True)
    k, labels = len(present), design.label_of(present)
    groups = np.eye(k)[codes]
    basis, terms, confounded = groups / np.sqrt(groups.sum(axis=0)), groups[:, :0], []
    for name, column in design.covariates.items():
        added = pd.get_dummies(column) if column.dtype.kind != "f" else column - column.mean()
        wider = beyond(np.full((len(codes), 1), len(codes) ** -0.5), np.c_[terms, added])
        # A covariate that takes up a difference between the groups would leave none to test.
        if beyond(basis, wider).shape[1] < wider.shape[1] or k + wider.shape[1] >= len(codes):
            confounded.append(str(name))
        else:
            terms = wider
    unit = np.eye(k, k + terms.shape[1])
    if k <= _MOST_IN_PAIRS:
        pairs = combinations(range(k), 2)
        contrasts = {f"{labels[b]} vs {labels[a]}": unit[b] - unit[a] for a, b in pairs}
    else:
        rest = (unit.sum(axis=0) - unit) / (k - 1)
        contrasts = {f"{labels[a]} vs the other groups": unit[a] - rest[a] for a in range(k)}
    return np.c_[groups, terms], contrasts, confounded


def _counts(
    matrix: Matrix,
    groups: np.ndarray,
    transform: str,
    columns: np.ndarray,
    contrasts: dict[str, np.ndarray],
    left_out: np.ndarray,
    workers: Workers,
) -> np.ndarray:
    """For each contrast, the changed genes with all samples, without `left_out`, and in both."""
    fitted, weights = None, np.array(list(contrasts.values()))
    if transform != "none":
        metrics = qc_metrics(matrix, groups, workers)
        fitted = fit_transform(transform, matrix, groups, metrics, workers)[0]
    choices = [np.ones_like(left_out), *[~left_out] * bool(left_out.any())]

    def fit(raw: np.ndarray, _: np.ndarray) -> list[GeneFits]:
        values = raw.astype(float) if fitted is None else fitted.apply(raw[:, fitted.keeps(raw)])
        return [fit_genes(values[rows], columns[rows], weights) for rows in choices]

    chunks = zip(*map_chunks(matrix, fit, workers), strict=True)
    changed = [changed_genes(GeneFits.join(list(parts))) for parts in chunks]
    return np.sum([changed[0], changed[-1], changed[0] & changed[-1]], axis=2).T


def _note(
    table: pd.DataFrame, left_out: np.ndarray, by_label: np.ndarray, unfitted: list[str]
) -> str:
    names = listing(table.index[left_out])
    said = [f"Left out: {names}." if names else "No sample was left out, so the counts are equal."]
    if by_label.any():
        said.append(
            f"Kept, as a wrong label or a mixture: {listing(table.index[by_label])}. Leaving out a "
            "sample because it resembles another group exaggerates the difference between groups."
        )
    if suspects := int((table["verdict"] == "suspect").sum()):
        said.append(
            f"Kept: {count(suspects, 'suspect')}. Many suspects are sound, and leaving them out "
            "makes the groups look more uniform than they are."
        )
    if unfitted:
        said.append(f"Not fitted, for lack of a comparison within its levels: {listing(unfitted)}.")
    return " ".join([_PURPOSE, *said])
