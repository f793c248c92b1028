import io
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy._prepare.stream import densify
from dodpy.io import _write


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(_write, "_DENSE_ENTRIES", 1500)
    monkeypatch.setattr(_write, "_SPARSE_ENTRIES", 20_000)


def kept_by(done):
    assert done.status == 0, done.err
    table = pd.read_csv(io.StringIO(done.out), sep="\t", index_col=0)
    return ~table["outlier"]


@pytest.mark.parametrize("name", ["kept.tsv", "kept.csv.gz", "kept.h5ad"])
@pytest.mark.parametrize("samples_in", ["columns", "rows"])
@pytest.mark.parametrize("whole", [True, False])
def test_it_reads_back_the_same(shell, counts, name, samples_in, whole):
    frame = counts if whole else np.log2(counts + 1).mask(counts % 50 == 0)
    frame = frame.rename(columns={"s0": "001", "s1": "NA", "s2": 'a,"b"', "s4": "=1+1"})
    frame = frame.rename(index={"g1": "g0"})
    (frame if samples_in == "columns" else frame.T).to_csv("in.csv")
    done = shell(f"detect in.csv --method dod1 --without-outliers {name}")
    keep = kept_by(done).to_numpy()
    original, kept = dodpy.read("in.csv"), dodpy.read(name)
    assert list(np.flatnonzero(~keep)) == [3]
    expected = original.to_df()[keep]
    if name == "kept.h5ad":
        # anndata gives the names pandas' own type for text.
        expected = expected.rename(index=str, columns=str)
    pd.testing.assert_frame_equal(kept.to_df(), expected, check_exact=True)
    if name != "kept.h5ad":
        assert kept.uns["dodpy_read"]["samples_in"] == samples_in
        assert "run these as formulas: =1+1" in done.err


def test_gene_names_stay_and_annotations_do_not_become_samples(shell, counts):
    counts.insert(0, "Length", 1000)
    counts.insert(0, "gene_name", [f"SYM{j}" for j in range(300)])
    counts.to_csv("in.tsv", sep="\t")
    keep = kept_by(shell("detect in.tsv --without-outliers kept.tsv"))
    kept = dodpy.read("kept.tsv")
    assert list(kept.obs_names) == list(keep.index[keep])
    assert list(kept.var["gene_name"]) == list(counts["gene_name"])


def test_labels_with_gaps_go_into_h5ad(shell, counts):
    sheet = pd.DataFrame({"lab": [None, *"abcdefghijk"]}, counts.columns)
    sheet["remark"] = sheet.index.map({"s3": "odd"})
    sheet.to_csv("sheet.csv", index_label="sample")
    keep = kept_by(shell("detect counts.tsv --samples sheet.csv --without-outliers kept.h5ad"))
    obs = anndata.read_h5ad("kept.h5ad").obs
    assert obs["lab"].dropna().to_dict() == sheet["lab"][keep].dropna().to_dict()
    assert obs["remark"].isna().all()


def test_a_float32_layer_is_written_exactly(shell, counts):
    logs = np.log2(counts.T + 1).astype(np.float32)
    adata = anndata.AnnData(obs=logs[[]], var=counts[[]], layers={"logs": logs.to_numpy()})
    adata.write_h5ad("in.h5ad")
    for name in ("kept.tsv", "kept.h5ad"):
        keep = kept_by(shell(f"detect in.h5ad --layer logs --without-outliers {name}"))
    assert np.array_equal(dodpy.read("kept.tsv").X, logs[keep])
    assert np.array_equal(anndata.read_h5ad("kept.h5ad").layers["logs"], logs[keep])


def test_a_transposed_h5ad(shell, counts):
    anndata.AnnData(counts).write_h5ad("in.h5ad")
    keep = kept_by(shell("detect in.h5ad --samples-in columns --without-outliers kept.h5ad"))
    assert not keep["s3"]
    assert np.array_equal(anndata.read_h5ad("kept.h5ad").X, counts.T[keep])


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
def test_the_cells_of_outlying_samples_are_dropped(shell, container):
    generator = np.random.default_rng(0)
    donors, types = np.repeat(np.arange(8), 30), np.tile([0, 1], 120)
    faulty = (donors == 4) & (types == 1)
    logs = generator.normal(size=(2, 200))[types] + np.outer(faulty, generator.normal(0, 1.5, 200))
    values = generator.poisson(np.exp(logs)).astype(np.float32)
    obs = pd.DataFrame({"donor": donors, "kind": types}).astype(str).rename(index=str)
    obs.iloc[0, 0] = None
    cells = anndata.AnnData(container(values), obs, obsm={"X_umap": values[:, :2]}, uns={"a": 1})
    cells.raw = cells
    cells.write_h5ad("cells.h5ad")
    before = Path("cells.h5ad").read_bytes()

    flags = "--sample-key donor --cell-type-key kind --min-cells 5 --without-outliers kept.h5ad"
    samples = kept_by(shell(f"detect cells.h5ad {flags}"))
    assert len(samples) == 16 and not samples["4 / 1"]
    keep = ~(obs["donor"] + " / " + obs["kind"]).isin(samples.index[~samples]).to_numpy()
    kept = anndata.read_h5ad("kept.h5ad")
    assert list(kept.obs_names) == list(obs.index[keep]) and "0" in kept.obs_names
    assert type(kept.X) is type(cells.X) and kept.uns == {"a": 1}
    for matrix in (kept.X, kept.raw.X):
        assert np.array_equal(densify(matrix), values[keep])
    assert np.array_equal(kept.obsm["X_umap"], values[keep, :2])
    assert Path("cells.h5ad").read_bytes() == before
