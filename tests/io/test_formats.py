"""The formats of particular programs, and binary files."""

import zipfile

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

import dodpy
from dodpy._notes import DodpyWarning, InputError

FRAME = pd.DataFrame(
    {"symbol": ["p", "q", "r"], "Length": [9, 8, 7], "001": [1, 2, 3], "NA": [0.1, np.nan, 6.5]},
    index=pd.Index(["7157", "60", "4609"], name="gene_id"),
)


def check_frame(adata):
    assert adata.obs_names.tolist() == ["001", "NA"]
    assert adata.var_names.tolist() == ["7157", "60", "4609"]
    assert adata.var.to_dict("list") == {"gene_name": ["p", "q", "r"], "Length": [9, 8, 7]}
    np.testing.assert_array_equal(adata.X, [[1, 2, 3], [0.1, np.nan, 6.5]])


def feature_counts(*bams):
    cells = "\t".join(str(5 + i) for i in range(len(bams)))
    return (
        '# Program:featureCounts v2.0.3; Command:"featureCounts" "-a" "a.gtf"\n'
        + "\t".join(["Geneid", "Chr", "Start", "End", "Strand", "Length", *bams])
        + f"\n11\t1;1\t5;50\t9;90\t+;+\t46\t{cells}\n12\t2\t7\t70\t-\t64\t{cells}\n"
    )


@pytest.mark.parametrize(
    "bams",
    [
        ["/data/A.bam", "/data/B.bam", "/data/C.bam"],
        ["A.markdup.sorted.bam", "B_Aligned.sortedByCoord.out.bam", r"D:\x\C.bam"],
        ["out/A/hits.bam", "out/B/hits.bam", "out/C/hits.bam"],
    ],
)
def test_feature_counts(read_text, bams):
    adata = read_text(feature_counts(*bams), pd.DataFrame({"bam": bams[::-1], "n": [3, 2, 1]}))
    assert adata.obs_names.tolist() == ["A", "B", "C"]
    assert adata.obs["n"].tolist() == [1, 2, 3]
    assert adata.X.tolist() == [[5, 5], [6, 6], [7, 7]]
    assert adata.var.columns.tolist() == ["Chr", "Start", "End", "Strand", "Length"]
    assert adata.uns["dodpy_read"]["values"] == "counts"


@pytest.mark.parametrize("tally", ["__no_feature", "too_low_aQual", "N_unmapped"])
def test_summary_rows_go_wherever_they_stand(read_text, notes, tally):
    adata = read_text(f"gene,A,B\nx,1,2\n{tally},900,900\nN_acetyl,3,4\n")
    assert adata.var_names.tolist() == ["x", "N_acetyl"]
    assert adata.X.tolist() == [[1, 3], [2, 4]]
    assert adata.uns["dodpy_read"]["values"] == "counts"
    assert tally in notes(adata)


GEO = """!Series_title\t"A study"
!Sample_geo_accession\t"GSM1"\t"GSM2"
!Sample_characteristics_ch1\t"age: 50"\t"dose mg/kg: low"
!Sample_characteristics_ch1\t"dose mg/kg: high"\t""
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"
1\t0.5\tnull
!series_matrix_table_end
"""


def test_geo_characteristics_go_by_key_and_not_by_line(read_text):
    adata = read_text(GEO)
    assert adata.obs["dose mg_kg"].tolist() == ["high", "low"]
    np.testing.assert_array_equal(adata.obs["age"], [50, np.nan])
    np.testing.assert_array_equal(adata.X, [[0.5], [np.nan]])


GCT = "#1.3\n2\t3\t1\t1\nid\tsize\tA\tB\tC\ndose\tna\t1\t-666\t3\nx\t9\t1\t2\t3\ny\t8\t4\t5\t6\n"


def test_gct_annotations(read_text):
    adata = read_text(GCT)
    assert adata.X.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert adata.var["size"].tolist() == [9, 8]
    np.testing.assert_array_equal(adata.obs["dose"], [1, np.nan, 3])
    assert read_text(GCT, samples_in="rows").obs_names.tolist() == ["x", "y"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GEO.replace("!series_matrix_table_end\n", ""), "line 7.*truncated"),
        (GEO.replace("1\t0.5\tnull\n", ""), "supplementary"),
        (GCT[: GCT.index("y")], "line 5.*declares 2.*truncated"),
        (GCT.replace("\n2\t3", "\n2\t4"), "names 3 samples, but line 2 declares 4"),
        (GCT.replace("\n2\t3", "\ntwo\t3"), "line 2"),
    ],
)
def test_formats_that_declare_their_end(read_text, content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        (["Intensity A", "Intensity B", "LFQ intensity A", "LFQ intensity B"], ["A", "B"]),
        (["iBAQ A", "Intensity", "Intensity A", "Intensity B"], ["A", "B"]),
        (["Intensity L", "Intensity H", "Intensity L x", "Intensity H x"], ["L x", "H x"]),
        (
            [
                "Intensity x",
                "Reporter intensity count 1",
                *[f"Reporter intensity {i}" for i in "12"],
            ],
            ["1", "2"],
        ),
    ],
)
def test_maxquant(read_text, notes, columns, names):
    adata = read_text(
        "\t".join(["Protein IDs", "Gene names", *columns, "Reverse", "Potential contaminant"])
        + "\nP1\tALB\t9\t9\t0\t2\t\t\nP2\t\t9\t9\t9\t9\t+\t\nP3\tKRT1\t9\t9\t9\t9\t\t+"
        + "\nCON__P4\t\t9\t9\t9\t9\t\t\nP5\tTTR\t9\t9\t3\t4\t\t\n"
    )
    assert adata.obs_names.tolist() == names
    assert adata.var["gene_name"].to_dict() == {"P1": "ALB", "P5": "TTR"}
    np.testing.assert_array_equal(adata.X, [[np.nan, 3], [2, 4]])
    assert adata.uns["dodpy_read"]["values"] == "intensities"
    assert "1 decoy and 2 contaminants" in notes(adata)


@pytest.mark.parametrize("frame", [FRAME, FRAME.reset_index(), FRAME.rename_axis(None)])
def test_parquet(tmp_path, frame):
    frame.to_parquet(tmp_path / "x.parquet")
    check_frame(dodpy.read(tmp_path / "x.parquet"))


def test_parquet_with_a_word(tmp_path):
    FRAME.assign(B=["1", "x", "3"]).to_parquet(tmp_path / "x.parquet")
    with pytest.raises(InputError, match=r"row 2, column 6 \('B'\): 'x'"):
        dodpy.read(tmp_path / "x.parquet")


def test_workbook_with_a_title_a_margin_and_the_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        sheet = pd.DataFrame({"sample": ["NA", "001"], "group": ["b", "a"]})
        sheet.to_excel(book, sheet_name="samples", index=False)
        FRAME.to_excel(book, sheet_name="counts", startrow=2, startcol=1)
        book.sheets["counts"]["A1"] = "Table S1"
    adata = dodpy.read(path, samples=path)
    check_frame(adata)
    assert adata.obs["group"].tolist() == ["a", "b"]


def test_workbook_with_two_matrices_needs_the_option(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        FRAME.assign(NA=0).to_excel(book, sheet_name="raw")
        FRAME.to_excel(book, sheet_name="tpm")
    with pytest.raises(InputError, match="raw, tpm.*worksheet='raw'"):
        dodpy.read(path)
    with pytest.raises(InputError, match="no worksheet 'TPM'.*raw, tpm"):
        dodpy.read(path, worksheet="TPM")
    check_frame(dodpy.read(path, worksheet="tpm"))


def test_formula_without_a_result_is_not_taken_for_missing(tmp_path):
    book = openpyxl.Workbook()
    for row in [["gene", "A", "B"], ["x", 1, "=B2*2"], ["y", 3, 4], ["z", 5, 6]]:
        book.active.append(row)
    book.save(tmp_path / "x.xlsx")
    with pytest.raises(InputError, match=r"row 2, column 3 \('B'\): '=B2\*2'"):
        dodpy.read(tmp_path / "x.xlsx")


@pytest.fixture
def h5ad(tmp_path):
    X = sparse.csr_matrix(np.arange(6, dtype=np.float32).reshape(3, 2))
    obs = pd.DataFrame({"batch": [1, 1, 2], "group": list("xyz")}, index=list("ABC"))
    slots = {"layers": {"raw": 2 * X}, "obsm": {"pca": np.ones((3, 2))}, "uns": {"by": "me"}}
    anndata.AnnData(X, obs=obs, **slots).write_h5ad(tmp_path / "x.h5ad")
    return tmp_path / "x.h5ad"


@pytest.mark.parametrize("backed", [False, True])
def test_h5ad_keeps_everything(h5ad, backed):
    before = h5ad.read_bytes()
    sheet = pd.DataFrame({"group": list("cba")}, index=list("CBA"))
    adata = dodpy.read(h5ad, samples=sheet, backed=backed)
    assert adata.isbacked == backed
    assert adata.obs.to_dict("list") == {"batch": [1, 1, 2], "group": list("abc")}
    assert adata.X[:].toarray().tolist() == [[0, 1], [2, 3], [4, 5]]
    assert (adata.layers["raw"].sum(), adata.obsm["pca"].shape) == (30, (3, 2))
    assert (adata.uns["by"], adata.uns["dodpy_read"]["samples_in"]) == ("me", "rows")
    adata.file.close()
    assert h5ad.read_bytes() == before


def test_h5ad_can_be_transposed(h5ad):
    assert dodpy.read(h5ad, samples_in="columns").var_names.tolist() == list("ABC")


@pytest.mark.parametrize("save", ["to_parquet", "to_excel", "h5ad"])
def test_truncated_binary_files(tmp_path, h5ad, save):
    path = h5ad if save == "h5ad" else tmp_path / "x.xlsx"
    if save != "h5ad":
        getattr(FRAME, save)(path)
    path.write_bytes(path.read_bytes()[:-600])
    with pytest.raises(InputError, match="truncated"):
        dodpy.read(path)


def test_gct_marks_missing_values(read_text):
    assert np.argwhere(np.isnan(read_text(GCT.replace("\t5\t", "\t-666\t")).X)).tolist() == [[1, 1]]


@pytest.mark.parametrize("backed", [False, True])
def test_h5ad_without_x_or_with_tallies(tmp_path, backed):
    values = np.arange(6).reshape(2, 3)
    frames = {
        "obs": pd.DataFrame(index=["A", "B"]),
        "var": pd.DataFrame(index=[*"xy", "__ambiguous"]),
    }
    for slots in ({"X": values}, {"layers": {"counts": values}}):
        anndata.AnnData(**frames, **slots).write_h5ad(tmp_path / "x.h5ad")
        assert dodpy.read(tmp_path / "x.h5ad", backed=backed).X.tolist() == [[0, 1], [3, 4]]


@pytest.mark.parametrize("backed", [False, True])
def test_h5ad_with_a_layer_or_some_samples_chosen(h5ad, backed):
    with pytest.warns(DodpyWarning, match="does not list: B"):
        adata = dodpy.read(h5ad, samples=pd.DataFrame({"sample": ["C", "A"]}), backed=backed)
    assert adata.X.toarray().tolist() == [[0, 1], [4, 5]]
    assert dodpy.read(h5ad, quantity="raw", backed=backed).X.sum() == 30


def test_zarr(h5ad, tmp_path):
    pytest.importorskip("zarr")
    anndata.read_h5ad(h5ad).write_zarr(tmp_path / "x.zarr")
    adata = dodpy.read(tmp_path / "x.zarr", backed=True)
    assert adata.X.toarray().tolist() == [[0, 1], [2, 3], [4, 5]]
    assert adata.uns["dodpy_read"]["format"] == "zarr"


def test_a_zip_of_one_table(tmp_path):
    path = tmp_path / "x.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/", "")
        archive.writestr("data/counts.csv", FRAME.to_csv())
        archive.writestr("__MACOSX/data/._counts.csv", "\0")
    check_frame(dodpy.read(path))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("tpm.csv", "")
    with pytest.raises(InputError, match="2 files.*counts.csv, tpm.csv"):
        dodpy.read(path)
