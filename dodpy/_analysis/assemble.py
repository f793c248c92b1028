"""Putting a Result together."""

import pandas as pd

from .. import __version__
from .._result import Result
from .._result.diagnostics import Evidence
from . import remarks
from .job import Job

# Up to this many entries, driving genes are found at once and the Result holds no data.
_EAGER_ENTRIES = 1_000_000
_COLUMNS = (
    *("score", "pvalue", "outlier", "verdict", "group", "distance_ratio", "resembles"),
    *("depth", "n_cells", "missing", "reason"),
)


def join_tables(job: Job, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts' tables as one, in input order and indexed by name."""
    table = tables[0] if len(tables) == 1 else pd.concat(tables).sort_index()
    table = table.set_axis(job.matrix.samples.rename("sample"))
    table["outlier"] = table["outlier"].eq(True)
    table["verdict"] = table["verdict"].fillna("untested")
    if job.design.labels:
        table["group"] = job.design.label_of(job.design.groups)
        table["resembles"] = table["resembles"].fillna("")
    if job.matrix.cells is not None:
        table["n_cells"] = job.matrix.cells
    if "missing" in table:
        table["missing"] = table["missing"].fillna(0)
    return table[[column for column in _COLUMNS if column in table]]


def make_result(
    job: Job,
    table: pd.DataFrame,
    evidence: Evidence,
    threshold: float,
    n_genes: int,
    notes: list[str],
) -> Result:
    """The Result, with the settings and with the general notes around `notes`."""
    matrix, design, settings = job.matrix, job.design, job.settings
    evidence.genes, evidence.symbols = matrix.genes.to_numpy(), matrix.symbols
    if len(matrix.samples) * len(matrix.genes) <= _EAGER_ENTRIES:
        evidence.drivers()
    params = {
        "method": settings.method,
        "alpha": settings.alpha,
        "n_rotations": settings.n_rotations,
        "gap": settings.gap,
        "block_size": settings.block_size,
        "rng": settings.seed,
        "transform": job.plan.transform,
        "scale": job.plan.scale,
        "groups": design.group_names or ["groups"] * bool(design.labels),
        "covariates": list(design.covariates.columns),
        "n_samples": len(table),
        "n_genes": n_genes,
        "threshold": float(threshold),
        "version": __version__,
    }
    designed = bool(design.labels) or bool(design.covariates.shape[1])
    notes = [
        *matrix.notes,
        *design.notes,
        *filter(None, [job.plan.note]),
        *notes,
        *remarks.on_method(settings, designed),
        *remarks.on_samples(table),
        remarks.NOT_PROOF,
    ]
    return Result(table, params, notes, evidence)
