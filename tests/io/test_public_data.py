"""Files as they were published, against pandas told exactly how to read each."""

import tarfile

import anndata
import numpy as np
import pandas as pd
import pytest

import dodpy

NFCORE = "formats/nfcore/SRP254919.salmon.merged.gene_counts.top1000cov.tsv"
LACTATION = "formats/lactation/GSE60450_Lactation-GenewiseCounts.txt"
PASILLA = "formats/pasilla/pasilla_gene_counts.tsv"
GEO = "formats/geo/GSE51280_series_matrix.txt.gz"


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("yeast48/counts.tsv", (96, 7126), {"nrows": 7126}),
        (PASILLA, (7, 14599), {}),
        (LACTATION, (12, 27179), {}),
        (NFCORE, (6, 1000), {}),
        ("formats/star/STARcountDFeByg.xls", (18, 152), {}),
        (GEO, (24, 123), {"comment": "!"}),
        ("formats/gct/all_aml_train.gct", (38, 5857), {"skiprows": 2}),
        ("formats/gct/test_p100.gct", (96, 96), {"skiprows": [0, 1, *range(3, 22)]}),
    ],
)
def test_samples_in_columns(data_dir, tmp_path, name, shape, options):
    expected = pd.read_table(data_dir / name, index_col=0, float_precision="round_trip", **options)
    expected = expected.iloc[:, -shape[0] :]
    dodpy.read(data_dir / name).write_h5ad(tmp_path / "x.h5ad")
    adata = anndata.read_h5ad(tmp_path / "x.h5ad")
    assert (adata.shape, adata.uns["dodpy_read"]["samples_in"]) == (shape, "columns")
    assert adata.obs_names.tolist() == expected.columns.tolist()
    assert adata.var_names.tolist() == expected.index.astype(str).tolist()
    np.testing.assert_array_equal(adata.X, expected.T)


def test_samples_in_rows(data_dir):
    adata = dodpy.read(data_dir / "paper/lymphoma.csv.gz")
    assert (adata.shape, adata.obs_names[0]) == ((62, 4026), "DLBCL_01")
    assert adata.X[0, 0] == -0.377994240497091


def test_sheets(data_dir):
    sheet = data_dir / "formats/pasilla/pasilla_sample_annotation.csv"
    pasilla = dodpy.read(data_dir / PASILLA, samples=sheet)
    assert pasilla.obs["condition"].tolist() == ["untreated"] * 4 + ["treated"] * 3
    lactation = dodpy.read(data_dir / LACTATION, samples=data_dir / "formats/lactation/targets.txt")
    assert lactation.obs["CellType"].tolist() == ["basal"] * 6 + ["luminal"] * 6
    sheet = data_dir / "formats/nfcore/SRP254919.samplesheet.csv"
    nfcore = dodpy.read(data_dir / NFCORE, samples=sheet)
    assert nfcore.obs["run_accession"].iloc[0] == "SRR11465538"
    assert nfcore.var["gene_name"].iloc[1] == "Rho"


def test_geo_annotations(data_dir):
    obs = dodpy.read(data_dir / GEO).obs
    assert obs.loc["GSM1241792", ["pam50_call", "age"]].tolist() == ["Her2", 58]


def test_maxquant(data_dir):
    path = data_dir / "formats/maxquant/proteinGroups.txt"
    expected = pd.read_table(path).filter(like="LFQ").replace(0, np.nan)
    adata = dodpy.read(path)
    assert (adata.shape, adata.obs_names[0]) == ((36, 122), "CG1407.01")
    np.testing.assert_array_equal(adata.X, expected.T)


def test_star_folder_equals_its_merged_table(data_dir):
    merged = dodpy.read(data_dir / "formats/star/STARcountDFeByg.xls").to_df()
    folder = dodpy.read(data_dir / "formats/star").to_df()
    pd.testing.assert_frame_equal(folder, merged.sort_index())


def test_htseq_folder_equals_its_merged_table(data_dir, write, tmp_path):
    with tarfile.open(data_dir / "yeast48/WT_countdata.tar.gz") as archive:
        for member in archive.getmembers()[:6]:
            write(archive.extractfile(member).read(), member.name)
    merged = pd.read_table(data_dir / "yeast48/counts.tsv", index_col=0, nrows=7126)
    np.testing.assert_array_equal(dodpy.read(tmp_path).X, merged.T[:6])


@pytest.mark.filterwarnings("error::dodpy._notes.DodpyWarning")
def test_every_study_with_and_without_its_sheet(data_dir):
    for path in sorted(data_dir.glob("studies/*/matrix.tsv.gz")):
        expected = pd.read_table(path, index_col=0, float_precision="round_trip")
        tall = len(expected) > expected.shape[1]
        for options in (
            {"samples": path.with_name("samples.tsv")},
            {"samples_in": "auto" if tall else "columns"},
        ):
            adata = dodpy.read(path, **options)
            assert adata.obs_names.tolist() == expected.columns.tolist(), path
            np.testing.assert_array_equal(adata.X, expected.T, str(path))
