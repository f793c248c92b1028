"""Finding a published matrix in a folder, the cache or its public source, and verifying it."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._notes import InputError
from .._utils.files import whole_file
from ._download import cache_folder, download

# The digest is of values in these steps, which every format of the files holds exactly enough.
_STEPS_PER_UNIT = 1e4


@dataclass(frozen=True)
class Source:
    """One data set. `readers` maps each file name that it may have to the reader of that file."""

    title: str
    url: str
    shape: tuple[int, int]
    digest: str
    readers: Mapping[str, Callable[[Path], np.ndarray]]
    downloaded_as: str
    cached_as: str
    write: Callable[[np.ndarray, Path], None]


def load(source: Source, folder: str | os.PathLike[str] | None) -> np.ndarray:
    """The matrix, from `folder` if one is named, and then without touching the network."""
    if folder is not None:
        return _read(source, _find(source, Path(folder).expanduser()))
    cached = cache_folder() / source.cached_as
    # A cached file that is absent or damaged is fetched again.
    with suppress(InputError):
        return _read(source, cached)
    cached.parent.mkdir(parents=True, exist_ok=True)
    values = _fetch(source)
    with whole_file(cached) as scratch:
        source.write(values, scratch)
    return values


def digest(values: np.ndarray) -> str:
    """A fingerprint of the values to four decimals, the same whichever file held them."""
    return hashlib.sha256(np.rint(values * _STEPS_PER_UNIT).astype("<i4").tobytes()).hexdigest()


def _find(source: Source, folder: Path) -> Path:
    for place in (folder, folder / "paper"):
        for name in source.readers:
            if (place / name).exists():
                return place / name
    found = "holds no such file" if folder.is_dir() else "is not a folder"
    raise InputError(
        f"Looked for the {source.title} as {' or '.join(source.readers)}, but {folder} {found}. "
        "Name the folder that holds them, or name none to download them."
    )


def _fetch(source: Source) -> np.ndarray:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / source.downloaded_as
        try:
            download(source.url, path)
        except OSError as error:
            raise OSError(
                f"Cannot download the {source.title} from {source.url} ({error}). Try again, or "
                f"save that file as {source.downloaded_as} in a folder and name the folder."
            ) from error
        return _read(source, path, origin=source.url)


def _read(source: Source, path: Path, origin: str | None = None) -> np.ndarray:
    problem = f"{origin or path} does not hold the paper's {source.title}"
    remedy = "Try again later, or name a folder with a sound copy." if origin else "Replace it."
    try:
        values = source.readers[path.name](path)
    except Exception as error:  # every format's library has its own ways to refuse a file
        raise InputError(f"{problem}: it cannot be read ({error}). {remedy}") from error
    if values.shape != source.shape:
        raise InputError(f"{problem}: its shape is {values.shape}, not {source.shape}. {remedy}")
    if not np.isfinite(values).all() or digest(values) != source.digest:
        raise InputError(f"{problem}: its values differ from the published ones. {remedy}")
    return values
