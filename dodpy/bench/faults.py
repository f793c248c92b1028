"""Further faults planted in real data, and new samples against a reference."""

from collections.abc import Iterator
from itertools import permutations
from pathlib import Path

import anndata
import numpy as np
import pandas as pd

from .. import tl
from .._detect import detect
from .experiments import Experiment, study_folders, whole_study

Row = tuple[str, float]
_LEAST_TO_SPLIT = 10


def run(*, quick: bool, data: str) -> pd.DataFrame:
    """`data` holds studies/ and cells/."""
    rng, draws = np.random.default_rng(0), 1 if quick else 4
    studies = [whole_study(folder)[0] for folder in study_folders(data)[:: 9 if quick else 1]]
    counts = [s for s in studies if np.array_equal(s.values, np.rint(np.abs(s.values)))]
    rows = [
        *_mixed_cells(anndata.read_h5ad(Path(data, "cells/kang.h5ad")), 2 if quick else 60, rng),
        *_swapped_sex(whole_study(Path(data, "studies/geuvadis_sex"))[0], 25 * draws, rng),
        *(row for study in studies for _ in range(draws) for row in _split(study, rng)),
        *(row for study in counts for row in _resequenced(study, rng)),
    ]
    table = pd.DataFrame(rows, columns=["measure", "value"]).astype({"value": float})
    return table.groupby("measure", sort=False)["value"].agg(rate="mean", runs="size").reset_index()


def _mixed_cells(cells: anndata.AnnData, runs: int, rng: np.random.Generator) -> Iterator[Row]:
    """One donor's cells of one type are replaced by half of that donor's cells of another."""
    donors, types = (cells.obs[name].astype(str).to_numpy() for name in ("donor", "cell_type"))
    cases = [(d, *pair) for d in np.unique(donors) for pair in permutations(np.unique(types), 2)]
    for case in rng.permutation(len(cases))[:runs]:
        donor, replaced, source = cases[case]
        labels = types.astype(object)
        labels[(donors == donor) & (types == replaced)] = None
        moved = rng.permutation(np.flatnonzero((donors == donor) & (types == source)))
        labels[moved[: len(moved) // 2]] = replaced
        cells.obs["label"] = labels
        tl.dod(cells, sample_key="donor", cell_type_key="label")
        called = tl.result(cells).table["outlier"]
        yield "cells of another type: found", called.pop(f"{donor} / {replaced}")
        yield "cells of another type: any other called", called.any()


def _swapped_sex(study: Experiment, runs: int, rng: np.random.Generator) -> Iterator[Row]:
    groups = np.repeat(np.unique(study.groups), 10)
    for _ in range(runs):
        rows = np.concatenate([_some(study, name, rng)[:10] for name in groups[[0, -1]]])
        rows[[0, 10]] = rows[[10, 0]]
        table = detect(study.values[rows], groups=groups).table.iloc[[0, 10]]
        yield "sex swapped in 10+10: found", np.mean(table["outlier"] & table["cause"].eq("label"))
        yield "sex swapped in 10+10: partner named", np.mean(table["partner"] == ["10", "0"])


def _split(study: Experiment, rng: np.random.Generator) -> Iterator[Row]:
    """Half of each large group is the reference, and the named samples join the other half."""
    pools = [_some(study, name, rng) for name in np.unique(study.groups)]
    if not (pools := [pool for pool in pools if len(pool) >= _LEAST_TO_SPLIT]):
        return
    trusted = np.concatenate([pool[: len(pool) // 2] for pool in pools])
    rows = np.flatnonzero(np.isin(study.groups, study.groups[trusted]))
    reference, named = np.isin(rows, trusted), study.wrong[rows]
    result = detect(study.values[rows], groups=study.groups[rows], reference=reference)
    called = result.table["outlier"].to_numpy()
    yield "half against the other half: alarm", called[~named & ~reference].any()
    if named.any():
        yield "half against the other half: named found", called[named].mean()


def _resequenced(study: Experiment, rng: np.random.Generator) -> Iterator[Row]:
    """One library's reads are split in two, which makes two draws from it; or are thinned."""
    first, second = _some(study, rng.choice(study.groups[~study.wrong]), rng)[:2]
    reads = study.values[first].astype(np.int64)
    for share, name in (0.5, "equal depths"), (0.2, "depths of 1 to 4"):
        values = study.values.copy()
        values[second] = rng.binomial(reads, share)
        values[first] -= values[second]
        causes = detect(values, groups=study.groups).table["cause"].iloc[[first, second]]
        yield f"duplicate at {name}: both flagged", causes.eq("duplicate").all()
    values = study.values.copy()
    values[first] = rng.binomial(reads, min(1, 0.1 * np.median(values.sum(axis=1)) / reads.sum()))
    verdict = detect(values, groups=study.groups).table["verdict"].iloc[first]
    yield "a tenth of the depth: flagged", verdict != "ok"
    yield "a tenth of the depth: called an outlier", verdict == "outlier"


def _some(study: Experiment, group: str, rng: np.random.Generator) -> np.ndarray:
    return rng.permutation(np.flatnonzero((study.groups == group) & ~study.wrong))
