import gzip

import pytest

import dodpy


@pytest.fixture
def write(tmp_path):
    """Save text or bytes under a name, packed if that ends in .gz, and return the path."""

    def save(content, name="matrix.txt"):
        data = content.encode() if isinstance(content, str) else content
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return path

    return save


@pytest.fixture
def read_text(write):
    """Read a matrix, and perhaps a sheet, given as the content of their files."""

    def read(content, sheet=None, **options):
        if isinstance(sheet, str | bytes):
            sheet = write(sheet, "sheet.txt")
        return dodpy.read(write(content), samples=sheet, **options)

    return read


@pytest.fixture(scope="session")
def notes():
    """All notes of a result, as one text."""
    return lambda adata: "\n".join(adata.uns["dodpy_read"]["notes"])
