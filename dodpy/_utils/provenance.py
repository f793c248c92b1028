"""What `read` recorded in an AnnData, as far as it still holds."""

from typing import Any

from .._notes import Note, info

KEY = "dodpy_read"


def reader_notes(adata: Any) -> list[Note]:
    """The notes of `read`, if the AnnData came from there."""
    return [info("read", str(text)) for text in adata.uns.get(KEY, {}).get("notes", [])]


def measure(adata: Any) -> str | None:
    """What the file's format says that the values are, such as "counts" or "intensities"."""
    return adata.uns.get(KEY, {}).get("values")


def orientation_is_known(adata: Any) -> bool:
    """Whether the rows are samples beyond doubt, whatever the shape."""
    return False
