import shlex
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from shown_results import example, faults, hostile, large, result  # noqa: F401

from dodpy._cli import main
from dodpy.tl import _dod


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
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def analysed(monkeypatch):
    """The options that each run passed on. The analysis itself runs without them."""
    calls, analyse = [], _dod.analyse

    def record(adata, **options):
        calls.append({name: value for name, value in options.items() if value is not None})
        return analyse(adata, method="dod1")

    monkeypatch.setattr(_dod, "analyse", record)
    return calls
