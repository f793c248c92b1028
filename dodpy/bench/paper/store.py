"""Finished replicates on disk, so that a run can be stopped and taken up again."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ... import __version__
from ..._utils.files import whole_file


class Record:
    """The true and the false flags, counted per replicate, of one method in one scenario.

    The file is named after everything in `settings` and the version of dodpy, so results made in
    any other way are never found. With no `folder`, nothing is read or written.
    """

    def __init__(self, folder: Path | None, settings: Mapping[str, Any], *, fresh: bool) -> None:
        self._key = {**settings, "version": __version__}
        digest = hashlib.sha256(json.dumps(self._key, sort_keys=True).encode()).hexdigest()
        name = f"table{settings['table']}-{settings['method']}-{digest[:16]}.json"
        self._path = None if folder is None else folder / name
        if fresh and self._path is not None:
            self._path.unlink(missing_ok=True)
        self.counts: list[tuple[int, int]] = self._read()
        self._saved = len(self.counts)

    def save(self) -> None:
        if self._path is None or len(self.counts) == self._saved:
            return
        with whole_file(self._path) as scratch:
            scratch.write_text(json.dumps({**self._key, "counts": self.counts}))
        self._saved = len(self.counts)

    def _read(self) -> list[tuple[int, int]]:
        if self._path is None:
            return []
        try:
            stored = json.loads(self._path.read_text())
            return [(int(true), int(false)) for true, false in stored["counts"]]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            # What is absent or damaged is computed again.
            return []
