"""The paper's experiments: how each draws a data set, and what it sets for each method."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ... import datasets
from ...datasets._simulate import STRUCTURES

# Takes a replicate's number and its generator; returns the matrix and which rows are outliers.
Draw = Callable[[int, np.random.Generator], tuple[np.ndarray, np.ndarray]]
Folder = str | os.PathLike[str] | None

TABLES = (1, 2, 3, 4, 5, 6)
# As the paper states them: the replicates, and the outliers' (s_mu, s_sigma) in Table 1.
SIMULATED_REPLICATES, REAL_REPLICATES = 1000, 200
MAGNITUDES = ((0.5, 1.0), (0.5, 0.5), (0.25, 0.25))

FACES_STATED = {"dod2": {"alpha": 0.1}, "dog2": {"alpha": 0.1}}
# What the paper does not state, but its figures imply. docs/reproducing.md gives the evidence.
SMALL_GAP: dict[str, dict[str, Any]] = {"dod1": {"gap": 0.01}, "dog1": {"gap": 0.01}}
LYMPHOMA_INFERRED = {**SMALL_GAP, "rmdp": {"n_starts": 1}}
FACES_INFERRED = {**SMALL_GAP, "rmdp": {"from_first_rows": True}}
FACES_INFERRED_ORDER = [0, 9, 1, 2, 3, 4, 5, 6, 7, 8]  # file names sorted as text: 1, 10, 2, ...


@dataclass(frozen=True)
class Scenario:
    """One setting of a table. Replicates take the `strata` (the 40 people of the faces) in turn."""

    table: int
    setting: str
    draw: Draw
    n_inliers: int
    n_outliers: int
    replicates: int
    strata: int = 1
    scale: str | None = None
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def scenarios(tables: Collection[int], folder: Folder, *, as_written: bool) -> list[Scenario]:
    """The settings of the given tables. A real data set is loaded only if a table needs it."""
    found = _simulations()
    if 3 in tables or 4 in tables:
        found += _lymphoma(folder, as_written)
    if 5 in tables or 6 in tables:
        found += _faces(folder, as_written)
    return [scenario for scenario in found if scenario.table in tables]


def _simulations() -> list[Scenario]:
    def draw(structure: str, **outliers: Any) -> Draw:
        return partial(_simulated, structure, outliers)

    contaminated = [
        Scenario(
            1,
            f"{s} ({mu:g}, {sigma:g})",
            draw(s, n_outliers=3, s_mu=mu, s_sigma=sigma),
            n_inliers=27,
            n_outliers=3,
            replicates=SIMULATED_REPLICATES,
        )
        for mu, sigma in MAGNITUDES
        for s in STRUCTURES
    ]
    clean = [
        Scenario(2, s, draw(s), n_inliers=30, n_outliers=0, replicates=SIMULATED_REPLICATES)
        for s in STRUCTURES
    ]
    return contaminated + clean


def _lymphoma(folder: Folder, as_written: bool) -> list[Scenario]:
    data = datasets.lymphoma(folder)
    inliers = [np.flatnonzero(data.obs["type"] == "DLBCL")]
    options = {} if as_written else LYMPHOMA_INFERRED
    return [
        Scenario(
            table,
            "lymphoma",
            partial(_mixed, data.X, inliers, k),
            n_inliers=42,
            n_outliers=k,
            replicates=REAL_REPLICATES,
            options=options,
        )
        for table, k in ((3, 2), (4, 0))
    ]


def _faces(folder: Folder, as_written: bool) -> list[Scenario]:
    data = datasets.faces(folder)
    person = data.obs["person"]
    order = list(range(10)) if as_written else FACES_INFERRED_ORDER
    inliers = [np.flatnonzero(person == one)[order] for one in person.unique()]
    return [
        Scenario(
            table,
            "faces",
            partial(_mixed, data.X, inliers, k),
            n_inliers=10,
            n_outliers=k,
            replicates=REAL_REPLICATES,
            strata=len(inliers),
            scale=None if as_written else "mad",
            options=FACES_STATED if as_written else {**FACES_STATED, **FACES_INFERRED},
        )
        for table, k in ((5, 1), (6, 0))
    ]


def _simulated(
    structure: str, outliers: Mapping[str, Any], replicate: int, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    X, truth = datasets.simulate(structure, rng=generator, **outliers)
    return X.to_numpy(), truth.to_numpy()


def _mixed(
    X: np.ndarray,
    classes: list[np.ndarray],
    n_outliers: int,
    replicate: int,
    generator: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """All the rows of one class, then a few drawn from the rest."""
    inliers = classes[replicate % len(classes)]
    pool = np.delete(np.arange(len(X)), inliers)
    rows = np.concatenate([inliers, generator.choice(pool, n_outliers, replace=False)])
    return X[rows], np.arange(len(rows)) >= len(inliers)
