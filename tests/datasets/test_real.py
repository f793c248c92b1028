import dataclasses
import io
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from dodpy import datasets
from dodpy.datasets import _real
from dodpy.datasets._sources import digest


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.server.body is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(self.server.body) + self.server.withheld))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Both sources point here in every test, so none can reach the network."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.withheld, server.requests = None, 0, 0
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for name in ("LYMPHOMA", "FACES"):
            change(monkeypatch, name, url=f"http://127.0.0.1:{server.server_port}/{name}")
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("DODPY_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def images(monkeypatch):
    """Made-up faces, which the loader is told are the published ones."""
    shades = np.arange(400)[:, None, None] % 251 + np.arange(92)
    images = np.broadcast_to(shades.astype(np.uint8), (400, 112, 92))
    change(monkeypatch, "FACES", digest=digest(images))
    return images


def change(monkeypatch, name, **fields):
    monkeypatch.setattr(_real, name, dataclasses.replace(getattr(_real, name), **fields))


def archive(images):
    """As GitHub packs a repository: under a top folder, with s10 before s2."""
    files = {
        f"repo-abc/orl_faces/s{i // 10 + 1}/{i % 10 + 1}.pgm": b"P5\n92 112\n255\n" + one.tobytes()
        for i, one in enumerate(images)
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        packed.writestr("repo-abc/README.md", "faces")
        for name in sorted(files):
            packed.writestr(name, files[name])
    return buffer.getvalue()


@pytest.mark.parametrize("below", ["", "paper"])
def test_lymphoma_from_a_folder(data_dir, below, server, cache):
    data = datasets.lymphoma(data_dir / below)
    expected = pd.read_csv(data_dir / "paper" / "lymphoma.csv.gz", index_col=0)
    pd.testing.assert_frame_equal(data.to_df(), expected, check_names=False)
    assert data.obs["type"].value_counts().to_dict() == {"DLBCL": 42, "CLL": 11, "FL": 9}
    assert server.requests == 0 and not cache.exists()


def test_faces_from_a_folder(data_dir):
    data = datasets.faces(str(data_dir))
    expected = np.load(data_dir / "paper" / "orl.npz")
    np.testing.assert_array_equal(data.X.reshape(400, 112, 92), expected["images"])
    np.testing.assert_array_equal(data.obs["person"].cat.codes + 1, expected["person"])
    assert data.obs_names.is_unique


def test_published_lymphoma_downloads_once(data_dir, server, tmp_path, monkeypatch):
    rdata = pytest.importorskip("rdata", minversion="1.0")
    x = pd.read_csv(data_dir / "paper" / "lymphoma.csv.gz", index_col=0).to_numpy()
    rdata.write_rda(tmp_path / "served", {"lymphoma": {"x": x, "y": np.zeros(62)}})
    server.body = (tmp_path / "served").read_bytes()
    np.testing.assert_array_equal(datasets.lymphoma().X, x)
    monkeypatch.setitem(sys.modules, "rdata", None)
    np.testing.assert_array_equal(datasets.lymphoma().X, x)
    assert server.requests == 1


def test_faces_download_once_and_the_cache_serves_as_a_folder(images, server, cache):
    server.body = archive(images)
    for data in (datasets.faces(), datasets.faces(), datasets.faces(cache)):
        np.testing.assert_array_equal(data.X, images.reshape(400, -1))
    assert server.requests == 1
    assert [path.name for path in cache.iterdir()] == ["orl.npz"]


def test_damaged_cache_is_replaced(images, server, cache):
    cache.mkdir()
    (cache / "orl.npz").write_bytes(b"PK half a file")
    server.body = archive(images)
    datasets.faces()
    assert datasets.faces(cache).shape == (400, 10304)


def test_faces_from_unpacked_pictures(images, tmp_path):
    zipfile.ZipFile(io.BytesIO(archive(images))).extractall(tmp_path)
    np.testing.assert_array_equal(datasets.faces(tmp_path / "repo-abc").X, images.reshape(400, -1))


@pytest.mark.parametrize(
    ("body", "withheld", "error", "message"),
    [
        (lambda images: None, 0, OSError, "404.*orl_faces.zip"),
        (lambda images: b"PK", 1000, OSError, "1,000 bytes short"),
        (lambda images: b"<html>Sign in</html>", 0, ValueError, "cannot be read"),
        (lambda images: archive(images[:399]), 0, ValueError, "shape"),
        (lambda images: archive(images[::-1]), 0, ValueError, "values differ"),
    ],
)
def test_bad_download_leaves_nothing_behind(images, server, cache, body, withheld, error, message):
    server.body, server.withheld = body(images), withheld
    with pytest.raises(error, match=message):
        datasets.faces()
    assert not list(cache.iterdir())


def test_wrong_folder_says_what_was_expected(tmp_path, server):
    with pytest.raises(ValueError, match="lymphoma.RData.*holds no such file"):
        datasets.lymphoma(tmp_path)
    with pytest.raises(ValueError, match="is not a folder"):
        datasets.faces(tmp_path / "absent")
    assert server.requests == 0
