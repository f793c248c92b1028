"""10x Genomics' folders and .h5 files."""

import gzip
import io
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import dodpy
from dodpy._cli import main
from dodpy._notes import InputError

GENES = [f"ENSG{i:011d}" for i in range(60)]
BARCODES = ["".join("ACGT"[i >> 2 * at & 3] for at in range(16)) + "-1" for i in range(30)]


def counts(seed):
    return np.random.default_rng(seed).poisson(np.linspace(0.2, 9, 60), (30, 60))


def save_mtx(start, values, end=".gz", features="features", barcodes=BARCODES):
    """The three files, under paths that begin with `start`. The last feature is an antibody."""
    mmwrite(matrix := io.BytesIO(), sparse.coo_matrix(values.T))
    kinds = ["\tGene Expression"] * 59 + ["\tAntibody Capture"]
    rows = [f"{x}\tS{i}" + kinds[i] * (features == "features") for i, x in enumerate(GENES)]
    return {
        f"{start}{name}{end}": data
        for name, data in (
            ("matrix.mtx", matrix.getvalue()),
            (f"{features}.tsv", "\n".join(rows) + "\n"),
            ("barcodes.tsv", "\n".join(barcodes) + "\n"),
        )
    }


def save_h5(path, values):
    path.parent.mkdir(parents=True, exist_ok=True)
    stored = sparse.csr_matrix(values.astype(np.int32))
    with h5py.File(path, "w") as file:
        for name in ("data", "indices", "indptr"):
            file[f"matrix/{name}"] = getattr(stored, name)
        file["matrix/shape"], file["matrix/barcodes"] = values.T.shape, np.array(BARCODES, "S")
        features = {
            "id": GENES,
            "name": [f"S{i}" for i in range(60)],
            "feature_type": ["Gene Expression"] * 59 + ["Antibody Capture"],
            "genome": ["GRCh38"] * 60,
        }
        for name, texts in features.items():
            file[f"matrix/features/{name}"] = np.array(texts, "S")


@pytest.fixture
def mtx(write):
    return lambda *args, **options: [
        write(x, name) for name, x in save_mtx(*args, **options).items()
    ]


@pytest.mark.parametrize(
    "start",
    ["{}/", "{}_", "{}/filtered_feature_bc_matrix/", "{}/outs/filtered_feature_bc_matrix/"],
)
def test_a_folder_of_samples(mtx, tmp_path, start):
    for seed, name in enumerate(["a", "b"]):
        mtx(start.format(name), counts(seed))
        if "filtered" in start:
            mtx(start.format(name).replace("filtered", "raw"), counts(9))
        if "outs" in start:
            save_h5(tmp_path / name / "outs/filtered_feature_bc_matrix.h5", counts(seed))
    adata = dodpy.read(tmp_path)
    assert adata.obs["sample"].tolist() == ["a"] * 30 + ["b"] * 30
    assert adata.obs_names.is_unique
    assert adata.var["gene_name"].to_dict() == {x: f"S{i}" for i, x in enumerate(GENES[:59])}
    np.testing.assert_array_equal(adata.X.toarray(), np.vstack([counts(0), counts(1)])[:, :59])


def test_a_list_of_runs_with_their_logs(mtx, write, tmp_path):
    for name in "ab":
        mtx(f"{name}/outs/filtered_feature_bc_matrix/", counts(0))
        write("cells\t30\ngenes\t60\n", f"{name}/summary")
    adata = dodpy.read([tmp_path / "b", tmp_path / "a"])
    assert adata.obs["sample"].tolist() == ["b"] * 30 + ["a"] * 30


def test_scanpy_reads_the_same(mtx, tmp_path):
    scanpy = pytest.importorskip("scanpy")
    mtx("a/", counts(0))
    save_h5(tmp_path / "a_filtered_feature_bc_matrix.h5", counts(0))
    expected = scanpy.read_10x_mtx(tmp_path / "a", var_names="gene_ids").to_df()
    for path in ("a", "a/matrix.mtx.gz", "a_filtered_feature_bc_matrix.h5"):
        adata = dodpy.read(tmp_path / path)
        assert adata.to_df().to_dict() == expected.to_dict()
        assert set(adata.obs["sample"]) == {"a"}
        adata.write_h5ad(tmp_path / "saved.h5ad")


def test_old_and_aggregated_files(mtx, tmp_path):
    barcodes = [x[:-1] + "12"[i % 2] for i, x in enumerate(BARCODES)]
    mtx("", counts(0), end="", features="genes", barcodes=barcodes)
    adata = dodpy.read(tmp_path)
    assert adata.shape == (30, 60)
    assert adata.obs["sample"].tolist() == ["1", "2"] * 15


def test_a_sheet_lists_samples_or_cells(mtx, write, tmp_path, capsys):
    for i in range(6):
        mtx(f"raw/GSM{i}_donor{i}_", counts(i))
    sheet = write("id,group\n" + "".join(f"donor{i},{'xy'[i % 2]}\n" for i in range(5, -1, -1)))
    adata = dodpy.read(tmp_path / "raw", samples=sheet)
    assert adata.obs["group"].tolist() == np.repeat(list("xyxyxy"), 30).tolist()
    flags = ["--samples", str(sheet), "--sample-key", "sample", "--group", "group"]
    assert main(["detect", str(tmp_path / "raw"), *flags]) == 0
    assert "6 samples" in capsys.readouterr().err
    cells = pd.DataFrame({"barcode": BARCODES[::-1], "donor": range(30)})
    adata = dodpy.read(tmp_path / "raw/GSM0_donor0_matrix.mtx.gz", samples=cells)
    assert adata.obs["donor"].tolist() == list(range(29, -1, -1))


def test_faults_are_named(mtx, tmp_path, monkeypatch):
    matrix, features, barcodes = mtx("a/", counts(0))
    matrix.write_bytes(gzip.compress(gzip.decompress(matrix.read_bytes())[:-200]))
    with pytest.raises(InputError, match="truncated"):
        dodpy.read(matrix)
    barcodes.write_bytes(gzip.compress(b"AAA-1\n"))
    with pytest.raises(InputError, match="60 x 30, but they list 60 and 1"):
        dodpy.read(matrix)
    features.unlink()
    with pytest.raises(InputError, match="features.tsv"):
        dodpy.read(matrix)
    save_h5(tmp_path / "a.h5", counts(0))
    monkeypatch.setitem(sys.modules, "scanpy", None)
    with pytest.raises(InputError, match="pip install scanpy"):
        dodpy.read(tmp_path / "a.h5")
