"""Keeping the folders of this computer out of what is handed on."""

import re

# A folder's name may hold spaces, though not at its ends nor after what looks like a file's ending.
_SPACE = r"""(?<![.,;:'"])(?<!\.[a-z]{2})(?<!\.[a-z]\w\w)(?<!\.[a-z]\w{3}) (?![~.])"""
_FOLDER = rf"[^\s/\\]+(?:{_SPACE}[^\s/\\]+){{0,4}}[/\\]+"
_ROOTED = re.compile(rf"""(?<![^\s('"])(?:~|\.\.?|[A-Za-z]:)?[/\\]+(?:{_FOLDER})+""")
# Aligners name samples by relative paths too. Any other word with a slash may be a group's name.
_TO_ALIGNMENT = re.compile(r"""(?<![^\s('"])[^\s('"]\S*[/\\](?=\S+\.(?:bam|sam|cram)\b)""", re.I)


def without_folders(note: str) -> str:
    """A note with each path cut down to its file's name."""
    return _TO_ALIGNMENT.sub("", _ROOTED.sub("", note))
