"""Fixtures for the tests of all that shows a result: terminal, notebook, plots and report."""

import functools
from dataclasses import replace
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._result import Result


@pytest.fixture(scope="session")
def example():
    return dodpy.datasets.example()


@pytest.fixture(scope="session")
def result(example):
    return dodpy.detect(example, groups="condition")


@pytest.fixture(scope="session")
def hostile(example):
    """Awkward names on the planted faults, an empty library, and a sample alone in its group."""
    names = {
        "control_04": "</td><script>document.title='ran'</script>",
        "control_09": r"$x_1$ $\bad{$",
        "treated_07": "=1+1\x1b[2J样",
        "control_06": '"><img src=x onerror=alert(1)>',
    }
    counts = example.to_df().copy()
    counts.loc["control_06"] = 0
    counts = counts.rename(index=names, columns="<b>${}$".format)
    return dodpy.detect(counts, groups=["_a $^$"] * 12 + ["<i>"] * 11 + ["alone"])


@pytest.fixture(scope="session")
def large():
    """400 samples in blocks and 20 groups, every twentieth an outlier."""
    values = np.random.default_rng(0).normal(size=(400, 300))
    values[::20] *= 3
    frame = pd.DataFrame(values, index=[f"donor_{i:03}" for i in range(400)])
    return dodpy.detect(frame, groups=np.arange(400) // 20, block_size=40, n_rotations=39)


@pytest.fixture(scope="session")
def faults():
    return unusual("every fault")


def _with_sex(adata):
    """Six genes that tell two sexes, and control_01 written down as the wrong one."""
    male = np.arange(adata.n_obs) // 2 % 2 == 0
    adata.X[:, :6] = np.where(male[:, None], 5000 + adata.X[:, :6] // 10, 0)
    adata.obs["sex"] = np.where(male ^ (adata.obs_names == "control_01"), "m", "f")
    return adata


def _dead(adata):
    adata = adata[:5].copy()
    adata.X[2:] = 0
    return adata


def _by_cell_type(adata):
    types = {"T": adata, "B": dodpy.datasets.example(rng=1)}
    cells = anndata.concat(types, label="type", index_unique="-")
    cells.obs["donor"] = list(adata.obs_names) * 2
    keys = {"sample_key": "donor", "cell_type_key": "type", "min_cells": 1}
    dodpy.tl.dod(cells, groupby="condition", **keys)
    return dodpy.tl.result(cells)


def _sound(adata):
    return (adata.obs["fault"] == "none").to_numpy() & (np.arange(adata.n_obs) > 1)


def _grouped(adata, **options):
    return dodpy.detect(adata, groups="condition", **options)


def _stored(name):
    return dodpy.tl.result(anndata.read_h5ad(Path(__file__).parent / "fronts" / name))


UNUSUAL = {
    "every fault": lambda _: _grouped(dodpy.datasets.example(every_fault=True)),
    "one new sample": lambda a: _grouped(a[["control_04"]], reference=a[_sound(a)]),
    "marked reference": lambda a: _grouped(a, reference=_sound(a)),
    "cell types": _by_cell_type,
    "blocks": lambda a: _grouped(
        anndata.concat([a, dodpy.datasets.example(rng=1)], label="run", index_unique="-"),
        covariates="run",
        block_size=24,
    ),
    "check without groups": lambda a: dodpy.detect(_with_sex(a)[:12], check="sex"),
    "nothing tested": lambda a: dodpy.detect(_dead(a)),
    "exact": lambda a: _grouped(a, scatter=0, n_rotations=39),
    "paper": lambda a: _grouped(a, method="dod2", n_rotations=19),
    "version 0.1": lambda _: _stored("format-1.h5ad"),
    "version 0.2": lambda _: _stored("format-2.h5ad"),
}


@functools.cache
def unusual(name):
    """The result of one of the runs that whatever shows a result must cope with."""
    return UNUSUAL[name](dodpy.datasets.example())


def changed(result, *, table=None, params=None, notes=None, **diagnostics):
    """A Result like this one, with other contents."""
    return Result(
        result._table if table is None else table,
        result.params | (params or {}),
        list(result._notes if notes is None else notes),
        replace(result._diagnostics, **diagnostics),
    )
