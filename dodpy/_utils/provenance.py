"""What `read` records in an AnnData, and how much of it still holds.

AnnData hands `uns` on to subsets, to transposes and, if asked, to concatenations. So the record
has a checksum of each sample's name, by which it recognises the data that it describes.
"""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .._notes import Note, info
from .text import count

KEY = "dodpy_read"
FORMAT_VERSION = 2
# The codes of the notes that count the samples or the genes.
SIZE, SHEET_MATCH = "read_size", "sheet_match"
_DIGITS = 8


@dataclass(frozen=True)
class NoteOnSamples(Note):
    """A note that matters only while one of these samples is there."""

    samples: tuple[str, ...]


def record(
    adata: Any, notes: Sequence[Note], *, source: str, oriented: bool, **facts: str
) -> dict[str, Any]:
    """The entry for ``uns``. `oriented` says that the samples' side of the file is certain."""
    return {
        "format_version": FORMAT_VERSION,
        **facts,
        "source": _storable(source),
        "oriented": oriented,
        "n_genes": adata.n_vars,
        "sample_checksums": "".join(_checksums(adata.obs_names)),
        "notes": [_storable(note.text) for note in notes],
        "note_codes": [note.code for note in notes],
        "note_levels": [note.level for note in notes],
        "note_samples": ["".join(_checksums(getattr(note, "samples", ()))) for note in notes],
    }


def reader_notes(adata: Any) -> list[Note]:
    """The notes of `read` that are still true, if the AnnData came from there."""
    stored = adata.uns.get(KEY, {})
    texts = [str(text) for text in stored.get("notes", [])]
    if not _is_whole(stored):
        return _format_1_notes(adata, texts)
    present = set(_checksums(adata.obs_names))
    described = zip(
        stored["note_codes"], stored["note_levels"], texts, stored["note_samples"], strict=False
    )
    notes = [
        Note(str(code), "caution" if level == "caution" else "info", text)
        for code, level, text, samples in described
        if not samples or present.intersection(_apart(samples))
    ]
    relation = _relation(adata, stored)
    if relation == "same":
        return notes
    if relation == "part":
        origin = f"The data is part of what was read from {stored['source']} ({stored['format']})."
        return [info(SIZE, origin), *(x for x in notes if x.code not in (SIZE, SHEET_MATCH))]
    cautions = [note for note in notes if note.level == "caution"]
    return [x for x in cautions if relation == "joined" or x.code != "doubtful_orientation"]


def measure(adata: Any) -> str | None:
    """What the file's format says that the values are, such as "counts" or "intensities"."""
    return adata.uns.get(KEY, {}).get("values")


def orientation_is_known(adata: Any) -> bool:
    """Whether a sheet, the format or the user settled that the rows are the samples."""
    stored = adata.uns.get(KEY, {})
    if not (_is_whole(stored) and stored["oriented"]):
        return False
    return _relation(adata, stored) != "other"


def _is_whole(stored: Mapping[str, Any]) -> bool:
    """False for format 1, and for what a merge of unequal records has left of them."""
    described = ("sample_checksums", "n_genes", "oriented", "source", "format")
    return all(key in stored for key in (*described, "note_codes", "note_levels", "note_samples"))


def _relation(adata: Any, stored: Mapping[str, Any]) -> Literal["same", "part", "joined", "other"]:
    """How the data stands to what was read. Samples may have been reordered or renamed since."""
    read = _apart(stored["sample_checksums"])
    known, shape = set(read), (len(read), int(stored["n_genes"]))
    down, across = (
        sum(checksum in known for checksum in _checksums(names)) / max(len(names), 1)
        for names in (adata.obs_names, adata.var_names)
    )
    if across > down:
        return "other"
    if adata.shape == shape and down in (0, 1):
        return "same"
    if down == 1 and adata.n_obs <= shape[0] and adata.n_vars <= shape[1]:
        return "part"
    return "joined" if down else "other"


def _format_1_notes(adata: Any, texts: list[str]) -> list[Note]:
    """Format 1 has neither codes nor sizes. Its frozen wording is all that tells them."""
    size = f"Read {count(adata.n_obs, 'sample')} and {count(adata.n_vars, 'gene')} "
    if texts and not texts[0].startswith(size):
        texts = [text for text in texts[1:] if not text.startswith(("Matched ", "Samples are in "))]
    return [info("read", text) for text in texts]


def _checksums(names: Iterable[object]) -> list[str]:
    return [f"{zlib.crc32(str(name).encode(errors='replace')):0{_DIGITS}x}" for name in names]


def _apart(checksums: str) -> list[str]:
    return [checksums[start : start + _DIGITS] for start in range(0, len(checksums), _DIGITS)]


def _storable(text: str) -> str:
    """Valid Unicode, which the name of a file need not be."""
    return text.encode(errors="replace").decode()
