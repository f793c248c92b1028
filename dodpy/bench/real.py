"""The default test on real data whose outliers are known."""

from pathlib import Path

import numpy as np
import pandas as pd

from .. import datasets
from ..io import read
from .errors import rates
from .scenarios import Case


def run(data: str, quick: bool = False) -> pd.DataFrame:
    """A row per data set. `data` holds yeast48/ and paper/."""
    folder = Path(data)
    cases = {**_yeast(folder), **_lymphoma(folder), **_faces(folder)}
    step = 40 if quick else 1
    return pd.DataFrame([{"data": name, **rates(sets[::step])} for name, sets in cases.items()])


def _yeast(folder: Path) -> dict[str, list[Case]]:
    """The ten bad replicates that Gierliński et al. (2015) named."""
    adata = read(folder / "yeast48/counts.tsv", samples=folder / "yeast48/samples.tsv")
    truth, groups = adata.obs["bad_replicate"].to_numpy() == 1, adata.obs["condition"].to_numpy()
    return {"yeast48 by condition": [Case(np.asarray(adata.X), truth, groups)]}


def _lymphoma(folder: Path) -> dict[str, list[Case]]:
    """The 42 DLBCL samples, alone and with every pair of the other 20."""
    values = np.asarray(datasets.lymphoma(folder).X)
    pairs = np.transpose(np.triu_indices(20, 1)) + 42
    return {
        "lymphoma 42 + 2": [Case(values[np.r_[:42, pair]], np.arange(44) >= 42) for pair in pairs],
        "lymphoma 42": [Case(values[:42], np.zeros(42, dtype=bool))],
    }


def _faces(folder: Path) -> dict[str, list[Case]]:
    """Each person's ten images, alone and five times with a stranger's."""
    values, people = np.asarray(datasets.faces(folder).X), np.repeat(np.arange(40), 10)
    rng = np.random.default_rng(0)
    mixed = [
        np.vstack([values[people == person], values[rng.choice(np.flatnonzero(people != person))]])
        for person in np.tile(np.arange(40), 5)
    ]
    return {
        "faces 10 + 1": [Case(images, np.arange(11) == 10) for images in mixed],
        "faces 10": [Case(values[people == k], np.zeros(10, dtype=bool)) for k in range(40)],
    }
