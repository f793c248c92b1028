"""Sparse, on-disk and Dask input, and cohorts in blocks."""

import tracemalloc

import anndata
import dask.array as da
import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream
from scipy import sparse

import dodpy
from dodpy._analysis.blocks import random_blocks
from dodpy._prepare import stream
from dodpy._prepare.design import as_design
from dodpy._prepare.matrix import as_matrix
from dodpy.datasets import example, simulate

COUNTS = example().X[:, :1500].astype(np.float32)
GROUPS = np.arange(24) // 12
KINDS = ["csr", "csc", "coo", "dask", "dask csr", "backed", "backed csr", "backed csc", "memmap"]


def as_kind(values, kind, folder):
    if kind.endswith(("csr", "csc", "coo")) and kind != "dask csr":
        values = sparse.csr_matrix(values).asformat(kind[-3:])
    if kind.startswith("dask"):
        values = da.from_array(values, chunks=(max(7, len(values) // 4), 400))
        return values.map_blocks(sparse.csr_matrix) if kind == "dask csr" else values
    if kind.startswith("backed"):
        anndata.AnnData(values).write_h5ad(folder / "x.h5ad")
        return anndata.read_h5ad(folder / "x.h5ad", backed="r")
    if kind == "memmap":
        np.save(folder / "x.npy", values)
        return np.load(folder / "x.npy", mmap_mode="r")
    return values


def assert_same(found, expected):
    tables = [result.table.reset_index(drop=True) for result in (found, expected)]
    pd.testing.assert_frame_equal(*tables, rtol=1e-6)
    genes = [result.explain(result.table.index[8]) for result in (found, expected)]
    np.testing.assert_allclose(genes[0]["difference"], genes[1]["difference"], rtol=1e-6)
    assert list(genes[0].index.astype(str)) == list(genes[1].index.astype(str))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options", [{}, {"transform": "rank"}, {"transform": "none", "scale": "sd"}]
)
def test_every_container_gives_the_dense_result(kind, options, tmp_path, monkeypatch):
    options = {"groups": [*GROUPS[:-1], None], "n_rotations": 39, **options}
    expected = dodpy.detect(COUNTS, **options)
    monkeypatch.setattr(stream, "CHUNK_ENTRIES", 1)
    monkeypatch.setattr(stream, "DASK_ENTRIES", 1)
    assert_same(dodpy.detect(as_kind(COUNTS, kind, tmp_path), **options), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_so_do_blocks(kind, tmp_path):
    x = simulate(n=90, p=300, n_outliers=2)[0].to_numpy()
    options = {"block_size": 30, "n_rotations": 99}
    assert_same(dodpy.detect(as_kind(x, kind, tmp_path), **options), dodpy.detect(x, **options))


@pytest.mark.parametrize("kind", ["csr", "backed csr"])
def test_sparse_input_is_never_dense_in_full(kind, tmp_path):
    x = sparse.random(100, 500_000, density=0.002, format="csr", random_state=0, data_rvs=np.ones)
    x = as_kind(x, kind, tmp_path)
    tracemalloc.start()
    dodpy.detect(x, transform="none", n_rotations=19, n_jobs=2).explain("0")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 500_000 * 8 / 3


def test_on_a_dask_cluster():
    expected = dodpy.detect(COUNTS, groups=GROUPS)
    exact = dodpy.detect(COUNTS, groups=GROUPS, scatter=0)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster):
        with get_task_stream() as passes:
            assert_same(dodpy.detect(da.from_array(COUNTS, (6, 500)), groups=GROUPS), expected)
        with get_task_stream() as rotations, joblib.parallel_config(backend="dask"):
            assert_same(dodpy.detect(COUNTS, groups=GROUPS, scatter=0), exact)
    assert any("on_chunk" in str(task["key"]) for task in passes.data)
    assert any("_limited" in str(task["key"]) for task in rotations.data)


def test_many_samples_are_tested_in_blocks():
    x, truth = simulate(n=2100, p=1000, n_outliers=7)
    result = dodpy.detect(x)
    assert result.outliers == list(x.index[truth])
    assert result.params["block_size"] == 200
    assert any("approximation" in note for note in result.notes)
    assert result.table["score"].notna().all()


@pytest.mark.parametrize("sizes", [[1000], [3] * 300, [700, 3, 2, 201], [201]])
@pytest.mark.parametrize("donors", [False, True])
def test_blocks_cover_every_sample_and_keep_replicates_together(sizes, donors):
    units = np.random.default_rng(0).permutation(np.repeat(np.arange(len(sizes)), sizes))
    matrix = as_matrix(np.zeros((len(units), 1)))
    labels = (np.arange(len(units)) % 2, units.astype(str)) if donors else (units,)
    blocks = random_blocks(as_design(matrix, *labels), 200, 0)
    assert sorted(np.concatenate(blocks)) == list(range(len(units)))
    assert all(50 < len(block) <= 250 for block in blocks)
    if not donors or len(sizes) == 300:
        for block in blocks:
            present = np.bincount(units[block], minlength=len(sizes))
            assert ((present == 0) | (present >= np.minimum(sizes, 40))).all()
            # Labels can be checked only where groups meet.
            assert len(sizes) == 1 or np.count_nonzero(present) > 1
