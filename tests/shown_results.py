"""Fixtures for the tests of all that shows a result: terminal, notebook, plots and report."""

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


def changed(result, *, table=None, params=None, notes=None):
    """A Result like this one, with other contents."""
    return Result(
        result._table if table is None else table,
        result.params | (params or {}),
        list(result._notes if notes is None else notes),
        result._diagnostics,
    )
