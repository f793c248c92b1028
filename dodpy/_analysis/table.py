"""The result's two tables: a row for each sample, and a row for each finding."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .._prepare.cohort import gene_names
from .._prepare.design import Design
from .._prepare.matrix import Matrix
from .parts import Part
from .verdicts import Verdicts

# The released columns come first and in their order, for programs that go by position.
_COLUMNS = (
    *("score", "pvalue", "outlier", "verdict", "group", "distance_ratio", "resembles"),
    *("depth", "n_cells", "missing", "reason", "cause", "partner", "share", "weight", "statistic"),
    *("signature", "sex"),
)
_GENES_LISTED = 10


def collect(
    n: int, pieces: Iterable[tuple[np.ndarray, Mapping[str, np.ndarray]]]
) -> dict[str, np.ndarray]:
    """Join arrays that each cover some of `n` rows. The other rows are NaN, or empty text."""
    joined: dict[str, np.ndarray] = {}
    for rows, arrays in pieces:
        for name, values in arrays.items():
            if name not in joined:
                is_text = values.dtype.kind in "OU"
                joined[name] = np.full(n, "", dtype=object) if is_text else np.full(n, np.nan)
            joined[name][rows] = values
    return joined


def sample_table(
    matrix: Matrix, design: Design, parts: list[Part], judged: np.ndarray, decided: Verdicts
) -> pd.DataFrame:
    """A row for every sample in input order. `judged` marks those that were tested."""
    n, names = len(judged), matrix.samples
    table = {name: np.full(n, "", dtype=object) for name in ("resembles", "cause", "partner")}
    table |= {name: np.full(n, np.nan) for name in ("distance_ratio", "share", "weight")}
    table |= {"score": decided.scores, "pvalue": decided.pvalues}
    table |= collect(n, ((part.tested, c.columns) for part in parts for c in part.checked))
    table["signature"] = np.full(n, "", dtype=object)
    table = {k: np.where(judged, v, "" if v.dtype == object else np.nan) for k, v in table.items()}
    table |= collect(
        n, ((p.rows, {"reason": p.screening.reasons, **p.screening.columns}) for p in parts)
    )
    table["reason"][~judged & (table["reason"] == "")] = "part of the reference"

    for row, findings in decided.findings.items():
        table["cause"][row] = findings[0].cause
        table["reason"][row] = "; ".join(finding.reason for finding in findings)
        # Each column takes the value of the first finding that has one.
        for finding in reversed(findings):
            if finding.partner >= 0:
                table["partner"][row] = str(names[finding.partner])
            if finding.signature:
                table["signature"][row] = finding.signature
            if finding.resembles:
                table["resembles"][row] = finding.resembles
            if not np.isnan(finding.share):
                table["share"][row] = finding.share
        if findings[0].verdict == "outlier" and np.isnan(findings[0].pvalue):
            by_paper = judged[row] and parts[0].outcome is not None
            table["pvalue"][row] = table["pvalue"][row] if by_paper else 0
    table["outlier"] = decided.verdicts == "outlier"
    table["verdict"] = np.where(judged | (decided.verdicts != "ok"), decided.verdicts, "untested")

    if design.labels:
        table["group"] = design.label_of(design.groups)
    elif not (design.factors() or design.checked.shape[1] or matrix.strata):
        if not (table["resembles"] != "").any():
            del table["resembles"]
        if np.isnan(table["share"]).all():
            del table["share"]
    if matrix.cells is not None:
        table["n_cells"] = matrix.cells.counts
    if "missing" in table:
        table["missing"] = np.nan_to_num(table["missing"])
    return pd.DataFrame({k: table[k] for k in _COLUMNS if k in table}, names.rename("sample"))


def findings_table(matrix: Matrix, names: pd.Index, decided: Verdicts) -> pd.DataFrame:
    """A row for each finding of a flagged sample. `names` are those of the reported samples."""
    found = [finding for findings in decided.findings.values() for finding in findings]

    def texts(values: Iterable[object]) -> np.ndarray:
        return np.array(list(map(str, values)), dtype=object)

    return pd.DataFrame(
        {
            "sample": names[[f.row for f in found]],
            "cause": texts(f.cause for f in found),
            "pvalue": np.array([f.pvalue for f in found], dtype=float),
            "reason": texts(f.reason for f in found),
            "verdict": texts(f.verdict for f in found),
            "effect": np.array([f.effect for f in found], dtype=float),
            "partner": texts(matrix.samples[f.partner] if f.partner >= 0 else "" for f in found),
            "genes": texts(
                ", ".join(gene_names(matrix, np.asarray(f.genes[:_GENES_LISTED], dtype=np.intp)))
                for f in found
            ),
            "signature": texts(f.signature for f in found),
        }
    )
