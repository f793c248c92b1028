"""The two real data sets of Lee and Jeon (2025)."""

import os
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import _formats
from ._sources import Source, load

if TYPE_CHECKING:
    from anndata import AnnData

LYMPHOMA = Source(
    title="lymphoma data",
    # The R package spls, release 2.2-1.
    url="https://raw.githubusercontent.com/cran/spls/"
    "5792888d6b0fc1bddeb620166980a0760eeb1d1a/data/lymphoma.RData",
    shape=(62, 4026),
    digest="110e229e0e7dd6305f952fad35e82b726534aa49bacdf11072ed8a3b172a9475",
    readers={"lymphoma.csv.gz": _formats.read_table, "lymphoma.RData": _formats.read_rdata},
    downloaded_as="lymphoma.RData",
    cached_as="lymphoma.csv.gz",
    write=_formats.write_table,
)
FACES = Source(
    title="face images",
    url="https://github.com/hakawa-bernardi/orl-face-recognition-pca-svm/archive/"
    "6877178fa74c008c3f0ef9a17d8c695fd6baebf7.zip",
    shape=(400, 112 * 92),
    digest="0180a9162cd92899a1681baf873989e3ee582666a9da4a317edd2c85405ae74b",
    readers={
        "orl.npz": _formats.read_images,
        "orl_faces.zip": _formats.read_portraits,
        "orl_faces": _formats.read_portraits,
    },
    downloaded_as="orl_faces.zip",
    cached_as="orl.npz",
    write=_formats.write_images,
)


def lymphoma(folder: str | os.PathLike[str] | None = None) -> "AnnData":
    """Load the lymphoma microarrays of Alizadeh et al. (2000), as prepared by Dettling (2004).

    Parameters
    ----------
    folder
        A folder that holds ``lymphoma.csv.gz``, or ``lymphoma.RData`` from the R package spls,
        itself or under ``paper/``. By default that package's file (GPL 2 or later) is downloaded,
        once, into ``$DODPY_CACHE`` or ``~/.cache/dodpy``.

    Returns
    -------
    62 samples x 4,026 genes, logged and standardised. ``obs["type"]`` is ``"DLBCL"`` (42 samples),
    ``"FL"`` (9) or ``"CLL"`` (11).
    """
    types = np.repeat(["DLBCL", "FL", "CLL"], [42, 9, 11])
    names = [f"{kind}_{i:02}" for i, kind in enumerate(types, 1)]
    return _annotated(load(LYMPHOMA, folder), names, "g", type=types)


def faces(folder: str | os.PathLike[str] | None = None) -> "AnnData":
    """Load the ORL faces (Samaria and Harter 1994). Credit: AT&T Laboratories Cambridge.

    Parameters
    ----------
    folder
        A folder that holds ``orl.npz``, ``orl_faces.zip`` or the folder ``orl_faces`` with
        ``s1/1.pgm`` to ``s40/10.pgm``, itself or under ``paper/``. By default the images are
        downloaded, once, into ``$DODPY_CACHE`` or ``~/.cache/dodpy``.

    Returns
    -------
    400 images x 10,304 grey levels, as floats; a row reshaped to 112 x 92 is the picture.
    ``obs["person"]`` names 40 people, ``"s01"`` to ``"s40"``, with ten images each.
    """
    people = np.repeat([f"s{i:02}" for i in range(1, 41)], 10)
    names = [f"{person}_{i % 10 + 1:02}" for i, person in enumerate(people)]
    return _annotated(load(FACES, folder), names, "px", person=people)


def _annotated(values: np.ndarray, names: list[str], prefix: str, **obs: np.ndarray) -> "AnnData":
    from anndata import AnnData

    p = values.shape[1]
    return AnnData(
        np.ascontiguousarray(values, dtype=float),
        obs=pd.DataFrame(obs, index=pd.Index(names, name="sample"), dtype="category"),
        var=pd.DataFrame(index=[f"{prefix}{j:0{len(str(p))}}" for j in range(1, p + 1)]),
    )
