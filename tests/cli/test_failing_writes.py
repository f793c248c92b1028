"""A full disk, and standard streams that are full or closed."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import anndata
import numpy as np
import pytest
from scipy import sparse

from dodpy._utils import hdf5

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full and sh")

# One process for all the limits, which a crash would end.
UNDER_LIMITS = """
import gc, os, resource, sys
from dodpy._cli import main

line = f"detect {sys.argv[1]} --method dod1 --without-outliers kept.h5ad".split()
assert main(line) == 0
size = os.path.getsize("kept.h5ad")
os.remove("kept.h5ad")
for limit in [0, 100, *range(size // 7, size - 1, size // 7), size - 1]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    assert main(line) == 2, limit
    gc.collect()
"""


def sh(line):
    command = f'"{sys.executable}" -m dodpy {line}'
    # Buffered, as usual, a stream can still fail when Python exits.
    env = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run(command, shell=True, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
@pytest.mark.parametrize("backed", [True, False])
def test_an_h5ad_that_cannot_be_finished(shell, counts, container, backed):
    adata = anndata.AnnData(container(counts.T.to_numpy()), counts.T[[]], counts[[]])
    adata.raw, adata.layers["copy"] = adata, adata.X
    name = "in.h5ad" if backed else "in.h5"  # only the first ending keeps a file on disk
    adata.write_h5ad(name)
    before = set(Path().iterdir())
    done = subprocess.run(
        [sys.executable, "-c", UNDER_LIMITS, name], capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert f"Cannot write --without-outliers kept.h5ad: {os.strerror(errno.EFBIG)}" in done.stderr
    assert set(Path().iterdir()) == before


def test_ctrl_c_in_the_middle_of_an_hdf5_write(shell, monkeypatch):
    write, survived = hdf5._Disk.write, []

    def interrupted(self, data):
        signal.raise_signal(signal.SIGINT)
        survived.append(True)
        return write(self, data)

    monkeypatch.setattr(hdf5._Disk, "write", interrupted)
    before = set(Path().iterdir())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert shell("detect counts.tsv --without-outliers kept.h5ad").status == 130
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert survived and set(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("detect absent.tsv 2>/dev/full", 2),
        ("detect absent.tsv 2>&-", 2),
        ("detect --no-such-flag 2>/dev/full", 2),
        ("--help >/dev/full", 2),
        ("detect counts.tsv >/dev/full 2>/dev/full", 2),
        ("detect counts.tsv -o qc.tsv >&- 2>&-", 0),
    ],
)
def test_a_failing_stream_is_never_taken_for_outliers(shell, line, status):
    done = sh(line)
    assert (done.returncode, done.stdout) == (status, "")


@pytest.mark.parametrize("line", ["detect counts.tsv >/dev/full", "compare counts.tsv >&-"])
def test_a_table_with_nowhere_to_go_is_an_error(shell, line):
    done = sh(line)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("dodpy: error: Cannot write to standard output")


@pytest.mark.parametrize(("redirection", "status"), [("2>&-", 0), ("2>/dev/full", 2)])
def test_the_table_is_whole_when_the_notes_are_lost(shell, redirection, status):
    done = sh(f"detect counts.tsv {redirection}")
    assert (done.returncode, done.stdout) == (status, shell("detect counts.tsv").out)
