"""Files that R wrote; r_files/make.R makes them again."""

from pathlib import Path

import anndata
import numpy as np
import pytest

import dodpy
from dodpy._notes import InputError

FOLDER = Path(__file__).with_name("r_files")
COUNTS = np.arange(1, 16).reshape(3, 5)
BARE = "matrix matrix-version-2 matrix-ascii transposed sparse frame tibble tximport"
DESCRIBED = "DGEList EList ExpressionSet SummarizedExperiment RangedSummarizedExperiment"


@pytest.mark.parametrize("name", [*BARE.split(), *DESCRIBED.split()])
def test_values_and_names(name):
    adata = dodpy.read(FOLDER / f"{name}.rds")
    assert adata.obs_names.tolist() == ["A-1", "B", "Cé"]
    assert adata.var_names.tolist() == ["g1", "g2", "g3", "g4", "g5"]
    assert adata.X.dtype == np.int64
    np.testing.assert_array_equal(adata.X, COUNTS)


@pytest.mark.parametrize("name", DESCRIBED.split())
def test_annotations_keep_their_types_and_can_be_saved(name, tmp_path):
    dodpy.read(FOLDER / f"{name}.rds").write_h5ad(tmp_path / "x.h5ad")
    adata = anndata.read_h5ad(tmp_path / "x.h5ad")
    assert adata.obs["group"].tolist() == ["wt", "ko", "wt"]
    assert adata.obs["group"].cat.categories.tolist() == ["wt", "ko"]
    assert adata.obs[["dose", "kept", "note"]].isna().sum(axis=1).tolist() == [0, 3, 0]
    assert adata.var["gene_name"].tolist() == list("abcde")


def test_na_is_missing():
    assert np.argwhere(np.isnan(dodpy.read(FOLDER / "gappy.rds").X)).tolist() == [[0, 1]]


def test_an_assay_can_be_chosen(notes):
    path = FOLDER / "SummarizedExperiment.rds"
    assert "quantity='tpm'" in notes(dodpy.read(path))
    np.testing.assert_array_equal(dodpy.read(path, quantity="tpm").X, COUNTS / 2)
    with pytest.raises(InputError, match="no assay 'fpkm'.*tpm, counts"):
        dodpy.read(path, quantity="fpkm")


def test_a_workspace_may_be_its_own_sheet(notes):
    path = FOLDER / "one-matrix.RData"
    adata = dodpy.read(path, samples=path)
    assert adata.obs["group"].tolist() == ["wt", "ko", "wt"]
    assert "Read the object 'counts', and skipped sheet." in notes(adata)


def test_one_of_several_objects_must_be_named():
    path = FOLDER / "several.RData"
    with pytest.raises(InputError, match=r"study\$raw, study\$logged, gappy.*r_object="):
        dodpy.read(path)
    with pytest.raises(InputError, match="no table 'raw'"):
        dodpy.read(path, r_object="raw")
    np.testing.assert_allclose(dodpy.read(path, r_object="study$logged").X, np.log2(COUNTS))


def test_files_without_a_matrix(write):
    with pytest.raises(InputError, match="without a numeric matrix"):
        dodpy.read(FOLDER / "number.rds")
    with pytest.raises(InputError, match="truncated"):
        dodpy.read(write((FOLDER / "ExpressionSet.rds").read_bytes()[:-40]))


def test_one_signal_of_an_array_is_read_only_when_asked():
    with pytest.raises(InputError, match="separate signals Meth, Unmeth.*getBeta"):
        dodpy.read(FOLDER / "signals.rds")
    np.testing.assert_array_equal(dodpy.read(FOLDER / "signals.rds", quantity="Meth").X, COUNTS)
