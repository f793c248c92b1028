"""Telling ids, annotations, samples and genes apart."""

import warnings

import numpy as np
import pandas as pd
import pytest


def table(rows, columns, corner=""):
    values = np.arange(len(rows) * len(columns)).reshape(len(rows), -1) % 7
    return pd.DataFrame(values, rows, columns).to_csv(index_label=corner)


@pytest.mark.parametrize(
    "names", [["001", "NA", "1e5"], ["1", "2", "3"], ["nan", "TRUE", "1.10"], ["<b>", "=1+1", "#2"]]
)
@pytest.mark.parametrize("corner", ["gene", "", None])
def test_sample_names_stay_text(read_text, names, corner):
    genes = [f"gene{i}" for i in range(5)]
    columns = table(genes, names, corner or "")
    for content in (columns[1:] if corner is None else columns, table(names, genes)):
        assert read_text(content).obs_names.tolist() == names


def test_annotations_are_never_samples(read_text, notes):
    adata = read_text(
        "EntrezID,Symbol,Chr,Start,End,A,gene length,B,GC.content,biotype\n"
        "7157,TP53,17,100,200,1,101,2,0.4,coding\n"
        "0042,NA,X,300,400,3,101,4,0.5,\n"
        "7157,1-Mar,2,500,600,5,101,6,0.6,lncRNA\n"
    )
    assert adata.to_df().T.to_dict("list") == {"A": [1, 3, 5], "B": [2, 4, 6]}
    assert adata.var_names.tolist() == ["7157", "0042", "7157"]
    assert adata.var["gene_name"].fillna("?").tolist() == ["TP53", "?", "1-Mar"]
    assert adata.var["Start"].tolist() == [100, 300, 500]
    assert "gene length" in notes(adata)


@pytest.mark.parametrize(
    ("content", "genes"),
    [
        ("key,A,B\n7157,1,2\n4609,3,4\n60,5,6\n", ["7157", "4609", "60"]),
        ("id,entrezgene_id,A,B\nx,7157,1,2\ny,4609,3,4\nz,60,5,6\n", ["x", "y", "z"]),
        ("id,A,B,union_exon_length\nx,1,2,9\ny,3,4,9\nz,5,6,9\n", ["x", "y", "z"]),
        ("A,B,gene_name,gene_id\n1,2,p,x\n3,4,q,y\n5,6,r,z\n", ["x", "y", "z"]),
        ("chr,start,gene,A,B\n1,9,x,1,2\n1,19,y,3,4\n2,9,z,5,6\n", ["x", "y", "z"]),
        (",gene,A,B\n0,x,1,2\n1,y,3,4\n2,z,5,6\n", ["x", "y", "z"]),
        ("key,A,B\n001,1,2\nNA,3,4\n1e5,5,6\n", ["001", "NA", "1e5"]),
        ("key,A,B\n60,1,2\n60,3,4\n7,5,6\n", ["60", "60", "7"]),
        ("S1,S2\n1,2\n3,4\n5,6\n", ["1", "2", "3"]),
    ],
)
def test_the_column_of_ids(read_text, content, genes):
    adata = read_text(content)
    assert adata.var_names.tolist() == genes
    assert adata.X.tolist() == [[1, 3, 5], [2, 4, 6]]


def test_a_sheet_shows_that_start_is_a_sample(read_text):
    adata = read_text(table(list("wxyz"), ["Start", "Mid", "End"]), "sample\nEnd\nMid\nStart\n")
    assert adata.obs_names.tolist() == ["Start", "Mid", "End"]


def test_samples_in_rows_keep_their_annotations_and_a_gene_called_gc(read_text):
    adata = read_text("sample,tissue,batch,ALB,GC,TTR\nA,liver,1,5,6,7\nB,gut,2,8,9,10\n")
    assert adata.var_names.tolist() == ["ALB", "GC", "TTR"]
    assert adata.obs.to_dict("list") == {"tissue": ["liver", "gut"], "batch": [1, 2]}


FEW, MANY = ["ab", "cd", "ef"], list("pqrstu")
ORIENTATIONS = [
    (table(MANY, FEW), None, "columns", "shape"),
    (table(FEW, MANY), None, "rows", "shape"),
    (table(FEW, list("xyz")), None, "columns", "guess"),
    (table(MANY, FEW), "name\n" + "\n".join(MANY), "rows", "sheet"),
    (table(MANY, FEW), "name\n" + "_1\n".join([*MANY, ""]), "rows", "sheet"),
    (table(FEW, MANY), "name\n" + "\n".join(MANY), "columns", "sheet"),
    (table([f"ENSG0000000000{i}" for i in range(3)], MANY), None, "columns", "like genes"),
    (table(["Actb", "Gapdh", "Myc"], MANY, "sample"), None, "columns", "like genes"),
    (table([f"GSM{i}" for i in range(6)], FEW), None, "rows", "like samples"),
    (table(MANY, FEW, "Sample ID"), None, "rows", "'Sample ID'"),
    (table(FEW, MANY, "gene_id"), None, "columns", "'gene_id'"),
]


@pytest.mark.parametrize(("content", "sheet", "samples_in", "reason"), ORIENTATIONS)
def test_orientation_and_its_reason(read_text, notes, content, sheet, samples_in, reason):
    adata = read_text(content, sheet)
    assert adata.uns["dodpy_read"]["samples_in"] == samples_in
    assert reason in notes(adata)
    other = read_text(content, samples_in="rows" if samples_in == "columns" else "columns")
    np.testing.assert_array_equal(other.X, adata.X.T)
    assert "as asked" in notes(other)


def test_repeated_genes_are_kept_quietly(read_text):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        adata = read_text(table(["x", "x", "y"], ["A", "B"]), "sample,group\nA,1\nB,2\n")
    assert adata.var_names.tolist() == ["x", "x", "y"]
