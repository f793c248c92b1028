"""Sample sheets."""

import anndata
import numpy as np
import pandas as pd
import pytest

from dodpy._notes import DodpyWarning, InputError


def matrix(*names):
    values = "\t1" * len(names)
    return "\t".join(["gene", *names]) + "".join(f"\ng{i}{values}" for i in range(4)) + "\n"


ABC = matrix("A", "B", "C")
SHEET = "sample,group,dose\nC,tréated,2.5\nA,control,0\nB,tréated,1\n"
SAME = {
    "plain": SHEET,
    "bom and crlf": SHEET.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": SHEET.replace(",", "\t").encode("utf-16"),
    "cp1252": SHEET.encode("cp1252"),
    "one accent decomposed": SHEET.replace("é", "e\u0301", 1),
    "decimal comma": SHEET.replace(",", ";").replace(".", ","),
    "title": "My samples,,\nExported,today,\n\n" + SHEET,
    "title as wide as the sheet": "Study 5, batch 2, final\n" + SHEET,
    "empty rows": SHEET.replace("A,", ",,\n\nA,") + ",,\n",
    "stray spaces": SHEET.replace(",", " , "),
    "write.table": SHEET.removeprefix("sample,").replace(",", " "),
    "write.csv": SHEET.removeprefix("sample"),
    "ids last": "group,dose,id\ntréated,2.5,C\ncontrol,0,A\ntréated,1,B\n",
    "extra row": SHEET + "D,other,unknown\n",
}


@pytest.mark.parametrize("sheet", SAME.values(), ids=SAME)
def test_same_as_the_clean_sheet(read_text, sheet):
    obs = read_text(ABC, sheet).obs
    assert obs.to_dict("list") == {"group": ["control", "tréated", "tréated"], "dose": [0, 1, 2.5]}


@pytest.mark.parametrize(
    ("names", "ids", "reported"),
    [
        (["001", "NA", "1e5"], ["001", "NA", "1e5"], "by name"),
        (["a-1", "2b", "c 3"], ["a.1", "X2b", "c.3"], "R's changes"),
        (["a.1", "X2b", "NA."], ["a-1", "2b", "NA"], "R's changes"),
        (["a-1", "a.1", "b"], ["a-1", "a.1", "b"], "by name"),
        (["s1", "s10", "s2"], ["s1fb", "s10fb", "s2fb"], "suffix 'fb' in the sheet"),
        (["a1_tpm", "b1_tpm", "c1_tpm"], ["a1", "b1", "c1"], "suffix '_tpm' in the matrix"),
        (
            ["1-a", "1-b", "2-a"],
            ["X1.a_R1", "X1.b_R1", "X2.a_R1"],
            "suffix '_R1' in the sheet and R",
        ),
        (["A", "B", "C"], ["x/A.bam", "y/B.bam", "x/C.bam"], "file endings"),
    ],
)
def test_names_are_matched_and_reported(read_text, notes, names, ids, reported):
    rows = [f"{name}\t{i}\n" for i, name in enumerate(ids)]
    adata = read_text(matrix(*names), "sample\tn\n" + "".join(rows[::-1]))
    assert adata.obs["n"].to_dict() == {name: i for i, name in enumerate(names)}
    assert reported in notes(adata)


@pytest.mark.parametrize(
    ("names", "ids", "message"),
    [
        ("A B C", "x y z", "Only in the matrix: A, B, C. Only in the sheet: x, y, z"),
        ("A B C", "A B D", "1 of the 3 samples.*Only in the matrix: C"),
        ("A B C", "Afb Bfb Dfb", "Only in the matrix: C. Only in the sheet: Dfb"),
        ("A B C", "a b c", "letter case"),
        ("01 02 03", "1 2 3", "leading zeros"),
        ("s1 s2", "s10 s20", "do not match"),
        ("A_pre B_pre", "A_post B_post", "do not match"),
        ("A B", "A_R1 A_R2 B_R1 B_R2", "do not match"),
        ("a.1 b", "a-1 a+1 b", "Only in the matrix: a.1"),
        ("A B", "A B A", "duplicate.*A is on line 2, line 4"),
    ],
)
def test_anything_else_is_listed(read_text, names, ids, message):
    sheet = "sample,group\n" + "".join(f"{name},same\n" for name in ids.split())
    with pytest.raises(InputError, match=message):
        read_text(matrix(*names.split()), sheet)


@pytest.mark.parametrize(
    "sheet",
    [
        ",sample,group\n1,x,a\n2,y,a\n3,z,b\n",
        pd.DataFrame({"group": list("aab")}, index=range(1, 4)),
    ],
)
def test_never_by_position(read_text, sheet):
    with pytest.raises(InputError, match="do not match"):
        read_text(matrix("1", "2", "3"), sheet)


def test_a_label_is_not_taken_for_the_header(read_text):
    obs = read_text(ABC, "code,kind\nA,patient\nB,control\nC,patient\n").obs
    assert obs["kind"].tolist() == ["patient", "control", "patient"]


def test_extra_rows_are_reported(read_text, notes):
    assert "1 row of the sheet with no sample in the matrix: D" in notes(
        read_text(ABC, SAME["extra row"])
    )


def test_the_column_can_be_named(read_text):
    sheet = "sample,corrected,n\nA,B,1\nB,A,2\nC,C,3\n"
    assert read_text(ABC, sheet).obs["n"].tolist() == [1, 2, 3]
    assert read_text(ABC, sheet, sample_column="corrected").obs["n"].tolist() == [2, 1, 3]
    with pytest.raises(InputError, match="no column 'id'.*sample, corrected, n"):
        read_text(ABC, sheet, sample_column="id")


def test_several_runs_of_one_sample(read_text):
    sheet = "sample,fastq_1,group\nA,1.fq,x\nA,2.fq,x\nB,3.fq,y\nC,4.fq,y\n"
    assert read_text(ABC, sheet).obs["group"].tolist() == ["x", "y", "y"]
    with pytest.raises(InputError, match="duplicate"):
        read_text(ABC, sheet.replace("2.fq,x", "2.fq,y"))


def test_types_of_the_columns_survive_saving(read_text, tmp_path):
    sheet = (
        "sample,n,rin,code,drug,mg/kg,empty,n,\n"
        "A,1,7.5,007,none,1,,a,p\nB,2,NA,010,NA,high,,b,q\nC,3,1e1,120,-,,,c,r\n"
    )
    read_text(ABC, sheet).write_h5ad(tmp_path / "x.h5ad")
    obs = anndata.read_h5ad(tmp_path / "x.h5ad").obs
    assert obs["n"].dtype == np.int64
    assert obs.astype(object).where(obs.notna(), None).to_dict("list") == {
        "n": [1, 2, 3],
        "rin": [7.5, None, 10],
        "code": ["007", "010", "120"],
        "drug": ["none", None, "-"],
        "mg_kg": ["1", "high", None],
        "empty": [None] * 3,
        "n.1": ["a", "b", "c"],
        "column_8": ["p", "q", "r"],
    }


@pytest.mark.parametrize("indexed", [False, True])
def test_a_frame_keeps_its_types_and_is_not_changed(read_text, tmp_path, indexed):
    sheet = pd.DataFrame(
        {
            "sample": [30, 10, 20],
            "stage": pd.Categorical(["late", "early", "late"], ["late", "early"], ordered=True),
            "kept": [True, False, True],
            "mixed": [1, "x", None],
            "day": pd.to_datetime(["2024-01-03", "2024-01-01", None]),
        }
    )
    sheet = sheet.set_index("sample") if indexed else sheet
    before = sheet.copy()
    adata = read_text(matrix("10", "20", "30"), sheet)
    assert adata.obs["stage"].cat.codes.tolist() == [1, 0, 0]
    assert adata.obs["kept"].tolist() == [False, True, True]
    adata.write_h5ad(tmp_path / "x.h5ad")
    pd.testing.assert_frame_equal(sheet, before)


def test_labels_that_nearly_agree_are_pointed_out(read_text, notes):
    adata = read_text(ABC, "sample,group\nA,treated\nB,Treated\nC,control\n")
    assert "'treated', 'Treated'" in notes(adata)


def test_encoding_spares_the_file_that_is_utf8(read_text):
    adata = read_text(matrix("Я", "Ю"), "имя,n\nЮ,2\nЯ,1\n".encode("cp1251"), encoding="cp1251")
    assert adata.obs["n"].to_dict() == {"Я": 1, "Ю": 2}


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (SHEET.replace(",0", ""), "sheet.txt, line 3, column 3"),
        (SHEET.partition("\n")[2], "needs a header"),
        ("", "sheet.txt is empty"),
        (pd.DataFrame(), "no rows in"),
        (["A", "B"], "not a list"),
    ],
)
def test_bad_sheets(read_text, sheet, message):
    with pytest.raises(InputError, match=message):
        read_text(ABC, sheet)


def test_a_sheet_chooses_the_samples(read_text):
    text = "gene\tA\tpool\tB\tchr_arm\tC\n" + "".join(f"g{i}\t1\t2\t3\t{i}p\t5\n" for i in range(4))
    with pytest.warns(DodpyWarning, match="does not list: pool"):
        adata = read_text(text, SHEET)
    assert adata.to_df()["g0"].to_dict() == {"A": 1, "B": 3, "C": 5}
    assert "caution" in adata.uns["dodpy_read"]["note_levels"]


def test_only_unlisted_names_may_repeat(read_text):
    with pytest.warns(DodpyWarning, match="does not list: QC, QC"):
        assert read_text(matrix("QC", "A", "B", "QC", "C"), SHEET).n_obs == 3
    with pytest.raises(InputError, match="duplicate sample names: B"):
        read_text(matrix("A", "B", "B", "C"), SHEET)


def test_a_column_that_refers_to_samples_does_not_choose(read_text):
    with pytest.raises(InputError, match="do not match"):
        read_text(matrix(*"ABCDEF"), "sample,input\nx,A\ny,A\nz,B\nw,B\n")


@pytest.mark.parametrize(
    "form",
    [
        "{name}_S{n}_L001",
        "D:\\ms\\{name}.raw",
        "[{n}] 2024_{name}.d.PG.Quantity",
        "bam/pool.bam:{name}",
        "X20240{n}.{name}.CEL",
    ],
)
def test_names_are_matched_through_decorations(read_text, form):
    ids = ["S1", "S10", "S1_b", "S2"]
    names = [form.format(name=name, n=n) for name, n in zip(ids, [2, 1, 4, 3], strict=True)]
    adata = read_text(matrix(*names), pd.DataFrame({"sample": ids[::-1], "n": [3, 2, 1, 0]}))
    assert adata.obs["n"].to_dict() == {"S1": 0, "S10": 1, "S1_b": 2, "S2": 3}


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        ("A B C_old", "A B C"),
        ("A_S1_L001 A_S1_L002 B_S2_L001", "A B"),
        ("x_S1_L001 y_S2_L001", "S1 S2"),
        ("wt_1 wt_2", "1 2"),
        ("x_CD4+ y_CD8+", "CD4- CD8-"),
    ],
)
def test_decorations_do_not_excuse_a_guess(read_text, names, ids):
    with pytest.raises(InputError, match="do not match"):
        read_text(matrix(*names.split()), "\n".join(["sample", *ids.split()]))


PUBLIC_SHEETS = {
    "GEO": '!Series_title\t"x"\n!Sample_title\t"C, rep 1"\t"A, rep 1"\t"B, rep 2"\n'
    "!Sample_geo_accession\tG1\tG2\tG3\n"
    '!Sample_characteristics_ch1\t"group: y"\tgroup: x\tgroup: y\n',
    "SRA": "Run,AvgSpotLen,Bases,Experiment,Sample Name,group\n"
    "R1,50,11,X1,A,x\nR2,51,12,X2,A,x\nR3,50,13,X3,B,y\nR4,50,14,X4,C,y\n",
    "cBioPortal": "#Patient\tSample\tKind\n#STRING\tSTRING\tSTRING\n#1\t1\t1\n"
    "PATIENT_ID\tSAMPLE_ID\tgroup\np\tA\tx\np\tB\ty\nq\tC\ty\n",
    "QIIME": "#SampleID\tgroup\n#q2:types\tcategorical\nA\tx\nB\ty\nC\ty\n",
    "SDRF": "Source Name\tComment[FASTQ_URI]\tgroup\n"
    + "".join(f"{s}\t{s}_{n}.fq\t{g}\n" for s, g in zip("ABC", "xyy", strict=True) for n in "12"),
}


@pytest.mark.parametrize("sheet", PUBLIC_SHEETS.values(), ids=PUBLIC_SHEETS)
def test_the_sheets_of_archives(read_text, sheet):
    assert read_text(ABC, sheet).obs["group"].to_dict() == {"A": "x", "B": "y", "C": "y"}
