from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._cli import main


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


@pytest.fixture
def counts():
    """Genes x samples, in which s3 is a plain outlier."""
    generator = np.random.default_rng(0)
    means = np.tile(generator.lognormal(5, 1, (300, 1)), 12)
    means[:, 3] *= generator.lognormal(0, 1, 300)
    values = generator.poisson(generator.gamma(50, means / 50))
    genes = pd.Index([f"g{j}" for j in range(300)], name="gene")
    return pd.DataFrame(values, genes, [f"s{i}" for i in range(12)])


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys, counts):
    """Run `dodpy` in a folder that holds counts.tsv and sheet.tsv."""
    monkeypatch.chdir(tmp_path)
    counts.to_csv("counts.tsv", sep="\t")
    sheet = {"arm": ["a"] * 6 + ["b"] * 6, "day": ["x", "y"] * 6, "age": np.arange(12) % 5 + 0.5}
    pd.DataFrame(sheet, counts.columns).to_csv("sheet.tsv", sep="\t", index_label="sample")

    def run(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
