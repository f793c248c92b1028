"""Fetching a public file, and the folder in which dodpy keeps things between runs."""

import os
from pathlib import Path

# Seconds of silence after which a server is given up on.
_TIMEOUT = 60
# Bytes: small enough for the progress bar to move on a slow line.
_CHUNK = 2**16


def cache_folder() -> Path:
    """$DODPY_CACHE, or else dodpy's folder in the user's cache. It may not exist yet."""
    if chosen := os.environ.get("DODPY_CACHE"):
        return Path(chosen).expanduser()
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    return Path(base).expanduser() / "dodpy"


def download(url: str, path: Path) -> None:
    """Write what is at `url` to `path`; any failure, a transfer cut short too, is an OSError."""
    from http.client import HTTPException
    from urllib.request import urlopen

    from .._utils.progress import progress

    try:
        with urlopen(url, timeout=_TIMEOUT) as response, path.open("wb") as file:
            with progress(response.length, f"downloading {path.name}") as bar:
                while chunk := response.read(_CHUNK):
                    bar.update(file.write(chunk))
            if response.length:
                raise OSError(f"the transfer stopped {response.length:,} bytes short")
    except HTTPException as error:
        raise OSError(f"the server's answer was broken: {error!r}") from error
