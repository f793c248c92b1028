"""Time and peak memory at atlas scale. Each measurement runs in a process of its own."""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
import pandas as pd
from scipy import sparse

from .. import tl
from .._detect import detect
from .large import cohort
from .timing import Row, as_table, best_time

_CELLS_A_CHUNK = 10_000


def run(quick: bool = False) -> pd.DataFrame:
    """The figures of docs/performance.md. `quick` runs small sizes, to which no target applies."""
    with tempfile.TemporaryDirectory(prefix="dodpy-bench-") as folder:
        rows = _wide(Path(folder) / "wide.h5ad", 20_000 if quick else 850_000)
        rows += _atlas(Path(folder) / "atlas.h5ad", 10_000 if quick else 500_000)
    rows += _tall(2_100 if quick else 25_000, 200 if quick else 2_000)
    return as_table([(name, value, "" if quick else target) for name, value, target in rows])


def _apart(func: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """What `func` returns in a fresh process, and that process's peak memory in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, func, *args).result()


def _measured(func: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    answer = func(*args)
    status = Path("/proc/self/status")
    # On Linux, getrusage also counts the parent's memory at the time of the fork.
    if status.exists():
        return answer, int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    if sys.platform == "darwin":
        import resource

        return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    return answer, np.nan


def _empty_h5ad(path: Path, obs: pd.DataFrame, n_genes: int) -> h5py.File:
    var = pd.DataFrame(index=[f"g{j}" for j in range(n_genes)])
    anndata.AnnData(obs=obs.rename(index=str), var=var).write_h5ad(path)
    return h5py.File(path, "a")


def _wide(path: Path, p: int) -> list[Row]:
    """Methylation betas for 200 samples, of which the first is noisy."""
    rng = np.random.default_rng(0)
    levels = rng.normal(0, 2, p)
    with _empty_h5ad(path, pd.DataFrame(index=range(200)), p) as file:
        values = file.create_dataset("X", (200, p), np.float32)
        values.attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})
        for i in range(200):
            values[i] = 1 / (1 + np.exp(-levels - rng.normal(0, 0.3 if i else 0.45, p)))
    (seconds, found), peak = _apart(_test_wide, path)
    name = f"200 x {p:,} float32 from disk"
    return [
        (f"{name}: peak GB", peak, "< 1"),
        (f"{name}: seconds", seconds, ""),
        (f"{name}: planted outlier found", found, "1"),
    ]


def _test_wide(path: Path) -> tuple[float, float]:
    start = time.perf_counter()
    outlier = detect(anndata.read_h5ad(path, backed="r")).table["outlier"]
    return time.perf_counter() - start, float(outlier.iloc[0])


def _atlas(path: Path, n: int, p: int = 20_000) -> list[Row]:
    """Cells of 100 donors in random order, 3% filled. The first donor has 5% of genes changed."""
    rng = np.random.default_rng(0)
    donors = rng.integers(100, size=n)
    rates = rng.lognormal(0, 1, p) * rng.lognormal(0, 0.2, (100, p))
    rates[0, : p // 20] *= 5
    pools = np.array([rng.choice(p, 1 << 20, p=row / row.sum()).astype(np.int32) for row in rates])
    obs = pd.DataFrame({"donor": pd.Categorical([f"d{donor}" for donor in donors])})
    with _empty_h5ad(path, obs, p) as file:
        for at in range(0, n, _CELLS_A_CHUNK):
            owners = donors[at : at + _CELLS_A_CHUNK, None]
            reads = pools[owners, rng.integers(1 << 20, size=(len(owners), 625))]
            starts = np.arange(len(owners) + 1) * reads.shape[1]
            ones = np.ones(reads.size, np.float32)
            chunk = sparse.csr_matrix((ones, np.sort(reads).ravel(), starts), (len(owners), p))
            chunk.sum_duplicates()
            if at:
                anndata.io.sparse_dataset(file["X"]).append(chunk)
            else:
                anndata.io.write_elem(file, "X", chunk)
    plain, _ = _apart(_read_atlas, path)
    (seconds, found), peak = _apart(_test_atlas, path)
    name = f"{n:,} backed sparse cells x {p:,}, 100 donors"
    return [
        (f"{name}: peak GB", peak, "< 2"),
        (f"{name}: seconds", seconds, ""),
        (f"{name}: time over a plain chunked read", seconds / plain, "<= 2"),
        (f"{name}: planted outlier found", found, "1"),
    ]


def _read_atlas(path: Path) -> float:
    def read() -> None:
        for _ in anndata.read_h5ad(path, backed="r").chunked_X(_CELLS_A_CHUNK):
            pass

    return best_time(read)


def _test_atlas(path: Path) -> tuple[float, float]:
    found = []

    def test() -> None:
        adata = anndata.read_h5ad(path, backed="r")
        tl.dod(adata, sample_key="donor")
        found.append(adata.uns["dod"]["table"].loc["d0", "outlier"])

    return best_time(test), float(found[0])


def _tall(n: int, p: int) -> list[Row]:
    (base, _, _), _ = _apart(_test_tall, n, p)
    (seconds, found, false), peak = _apart(_test_tall, 4 * n, p)
    name = f"{4 * n:,} x {p:,} dense"
    return [
        (f"{name}: seconds", seconds, "< 180"),
        (f"{name}: peak GB", peak, "< 4"),
        (f"{name}: share of the planted outliers (2% of samples) found", found, ""),
        (f"{name}: others flagged", false, ""),
        (f"{name}: time over that of {n:,} samples", seconds / base, "about 4"),
    ]


def _test_tall(n: int, p: int) -> tuple[float, float, float]:
    values, planted = cohort(n, p, np.random.default_rng(0))
    start = time.perf_counter()
    outlier = detect(values).table["outlier"].to_numpy()
    return time.perf_counter() - start, outlier[planted].mean(), outlier[~planted].sum()
