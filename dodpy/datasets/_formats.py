"""The files that hold the paper's data sets. Each reader returns samples x features."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

FACE_SHAPE = (112, 92)
_PORTRAIT = re.compile(r"(?:^|/)s(\d+)/(\d+)\.pgm$")


def read_table(path: Path) -> np.ndarray:
    # Python's own parser gives back every float exactly.
    return pd.read_csv(path, index_col=0, dtype=str).to_numpy(object).astype(float)


def write_table(values: np.ndarray, path: Path) -> None:
    pd.DataFrame(values).to_csv(path)


def read_rdata(path: Path) -> np.ndarray:
    import rdata

    with warnings.catch_warnings():
        # Files from old versions of R name no text encoding, and only the numbers are used.
        warnings.simplefilter("ignore", UserWarning)
        return np.asarray(rdata.read_rda(path)["lymphoma"]["x"], dtype=float)


def read_images(path: Path) -> np.ndarray:
    with np.load(path) as stored:
        images = stored["images"]
    return images.reshape(len(images), -1)


def write_images(values: np.ndarray, path: Path) -> None:
    np.savez_compressed(path, images=values.reshape(-1, *FACE_SHAPE))


def read_portraits(path: Path) -> np.ndarray:
    """Read s1/1.pgm to s40/10.pgm, from a folder or from anywhere inside a zip file."""
    if path.is_dir():
        return _stack({file.as_posix(): file.read_bytes() for file in path.glob("s*/*.pgm")})
    with zipfile.ZipFile(path) as archive:
        names = filter(_PORTRAIT.search, archive.namelist())
        return _stack({name: archive.read(name) for name in names})


def _stack(files: Mapping[str, bytes]) -> np.ndarray:
    from PIL import Image  # comes with Matplotlib

    numbered = {
        (int(found[1]), int(found[2])): content
        for name, content in files.items()
        if (found := _PORTRAIT.search(name))
    }
    pictures = (Image.open(io.BytesIO(numbered[key])) for key in sorted(numbered))
    return np.array([np.asarray(picture).ravel() for picture in pictures])
