"""Long tables, rows of labels, and the names of rows."""

import numpy as np
import pandas as pd
import pytest
from invented_tables import SAMPLES, as_text, invent

import dodpy
from dodpy._cli import main
from dodpy._notes import DodpyWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::dodpy._notes.DodpyWarning")
WIDE, VALUES = invent("gene=id|{}=area*")
GROUPS = ["ctl"] * 3 + ["ko"] * 3
BODY = as_text(WIDE).partition("\n")[2]


def row(*cells):
    return "\t".join(map(str, cells)) + "\n"


def long_table(gene="gene", sample="sample", value="value"):
    frame = WIDE.melt("gene").set_axis([gene, sample, value], axis=1)
    return frame.assign(condition=frame[sample].str[:-2], size=frame[gene].str.len())


@pytest.mark.parametrize(
    "names",
    [
        ("gene", "sample", "whatever"),
        ("gene_id", "variable", "value"),
        ("variable", "SampleID", "value"),
        ("PG.ProteinGroups", "R.FileName", "PG.Quantity"),
        ("Peptide", "Replicate", "Area"),
        ("metabolite", "name", "value"),
    ],
)
def test_long_tables_are_pivoted(read_text, notes, names):
    adata = read_text(as_text(long_table(*names)))
    assert adata.obs["condition"].to_dict() == dict(zip(SAMPLES, GROUPS, strict=True))
    assert adata.var["size"].tolist() == WIDE["gene"].str.len().tolist()
    np.testing.assert_array_equal(adata.X, VALUES)
    assert f"values from {names[2]!r}" in notes(adata)


def test_a_long_table_in_any_order_and_with_gaps(read_text, notes):
    frame = long_table().sample(frac=1, random_state=0)
    adata = read_text(as_text(frame[1:]))
    expected = frame[1:].pivot(index="sample", columns="gene", values="value")
    np.testing.assert_array_equal(adata.to_df().loc[expected.index, expected.columns], expected)
    assert "no row for 1 value" in notes(adata)


def test_a_long_table_of_several_quantities(read_text):
    frame = long_table(value="tpm").assign(count=lambda x: (x["tpm"] / 9).astype(int))
    np.testing.assert_array_equal(read_text(as_text(frame)).X, (VALUES / 9).astype(int))
    np.testing.assert_array_equal(read_text(as_text(frame), quantity="TPM").X, VALUES)


def test_the_fragments_of_a_protein_stay_apart(read_text):
    frame = long_table("PeptideSequence", "Run", "Intensity").assign(ProteinName="P1")
    frame = pd.concat([frame.assign(PrecursorCharge=2), frame.assign(ProteinName="P2")])
    assert read_text(as_text(frame)).shape == (6, 160)


def test_the_columns_of_a_long_table_can_be_named(read_text, write):
    text = as_text(long_table("what", "where", "much").assign(extra=np.arange(480) / 7))
    with pytest.raises(InputError, match="long table.*long_columns=.*what, where, much"):
        read_text(text)
    np.testing.assert_array_equal(read_text(text, long_columns=["what", "where", "much"]).X, VALUES)
    assert main(["detect", str(write(text)), "--long-columns", "what", "where", "much"]) == 0
    with pytest.raises(InputError, match="no column 'when'"):
        read_text(text, long_columns=["what", "when", "much"])


def test_a_long_table_is_never_averaged(read_text):
    frame = long_table()
    with pytest.raises(InputError, match="line 482.*second row for .* in 'ctl_1'"):
        read_text(as_text(pd.concat([frame, frame[:1]])))


def test_repeated_labels_do_not_make_a_wide_table_long(read_text):
    genes = pd.DataFrame(
        VALUES, columns=[f"{chr(65 + i % 26)}x{chr(97 + i // 26)}" for i in range(80)]
    )
    labels = pd.DataFrame({"sample": SAMPLES, "patient": list("pqrpqr"), "target": GROUPS})
    assert read_text(as_text(labels.join(genes))).shape == (6, 80)


LABELLED = {
    "below the header": row("gene", *SAMPLES) + row("group", *GROUPS) + BODY,
    "above the header": row("group", *GROUPS) + row("gene", *SAMPLES) + BODY,
    "merged cells": row("group", "ctl", "", "", "ko", "", "") + row("gene", *SAMPLES) + BODY,
    "at the bottom": row("gene", *SAMPLES) + BODY + row("group", *GROUPS),
    "after numbers": row("gene", *SAMPLES) + row("kg", *range(6)) + row("group", *GROUPS) + BODY,
    "of pandas": row("group", *GROUPS) + row("sample", *SAMPLES) + row("gene", *[""] * 6) + BODY,
}


@pytest.mark.parametrize("content", LABELLED.values(), ids=LABELLED)
def test_rows_of_labels_go_to_obs(read_text, content):
    adata = read_text(content)
    assert adata.obs["group"].to_dict() == dict(zip(SAMPLES, GROUPS, strict=True))
    np.testing.assert_array_equal(adata.X, VALUES)


def test_a_last_row_of_errors_is_no_label(read_text):
    with pytest.raises(InputError, match="'#DIV/0!' is not a number"):
        read_text(as_text(WIDE) + row("last", *["#DIV/0!"] * 6))


def test_labels_of_samples_beside_annotations_and_above_averages(read_text):
    """The layout of MS-DIAL."""
    frame, values = invent(
        "Alignment ID=row|Average Rt(min)=float|Average Mz=float|Metabolite name=text|Fill %=p"
        "|S/N average=float|MS/MS spectrum=text|{}=area*|ctl=mean|ko=area|ctl=float|ko=float"
    )
    above = [
        ["Class", *GROUPS, "NA", "NA", "NA", "NA"],
        ["File type", *["Sample"] * 6, "NA", "NA", "NA", "NA"],
        ["Injection order", *range(1, 7), "NA", "NA", "NA", "NA"],
        ["Batch ID", *[1] * 6, "Average", "Average", "Stdev", "Stdev"],
    ]
    adata = read_text("".join(row(*[""] * 6, *cells) for cells in above) + as_text(frame))
    assert adata.obs["Class"].to_dict() == dict(zip(SAMPLES, GROUPS, strict=True))
    assert adata.obs["Injection order"].tolist() == [1, 2, 3, 4, 5, 6]
    np.testing.assert_array_equal(adata.X, values)


def test_quantities_named_in_a_row_above(read_text):
    """The layout of Progenesis."""
    frame, values = invent("Compound=id|m/z=float|Anova (p)=p|Highest Mean=text|{}=tpm|{}=area*")
    gap = [""] * 4
    top = row(*gap, "Normalised abundance", *[""] * 5, "Raw abundance", *[""] * 5)
    adata = read_text(top + row(*gap, *["ctl", "", "", "ko", "", ""] * 2) + as_text(frame))
    assert adata.obs_names.tolist() == SAMPLES
    assert GROUPS in adata.obs.T.to_numpy().tolist()
    np.testing.assert_array_equal(adata.X, values)


@pytest.mark.parametrize("merged", [False, True])
def test_quantities_named_in_a_row_below(read_text, merged):
    """The layout of the TCGA's merged files."""
    frame, values = invent("|".join(["gene=id", *["raw_counts=count*|RPKM=tpm"] * 6]))
    names = [cell for name in SAMPLES for cell in (name, "" if merged else name)]
    adata = read_text(row("Hybridization REF", *names) + as_text(frame))
    assert adata.obs_names.tolist() == SAMPLES
    np.testing.assert_array_equal(adata.X, values)


def in_rows(**columns):
    genes = pd.DataFrame(VALUES, columns=WIDE["gene"])
    return as_text(pd.DataFrame(columns).join(genes))


@pytest.mark.parametrize(
    "columns",
    [
        {"sample": SAMPLES, "BioReplicate": [1, 2, 3] * 2},
        {"sample": SAMPLES, "kilos": np.arange(6) / 3, "diet": GROUPS, "rep": [1, 2, 3] * 2},
        {"Idx": range(1, 7), "SampleID": SAMPLES},
        {"label": [0.03] * 6, "Group": SAMPLES, "numOtus": [80] * 6},
    ],
)
def test_numbers_beside_the_genes_are_no_genes(read_text, columns):
    adata = read_text(in_rows(**columns))
    assert adata.obs_names.tolist() == SAMPLES
    np.testing.assert_array_equal(adata.X, VALUES)


def test_codes_under_an_unknown_name_are_set_aside_aloud(read_text):
    with pytest.warns(DodpyWarning, match="cage"):
        adata = read_text(in_rows(sample=SAMPLES, cage=[1, 2, 3] * 2))
    assert adata.obs["cage"].tolist() == [1, 2, 3] * 2


def test_the_sheet_tells_the_column_of_names(read_text):
    adata = read_text(in_rows(well=list("ABCDEF"), tube=SAMPLES), "\n".join(["id", *SAMPLES]))
    assert adata.obs["well"].to_dict() == dict(zip(SAMPLES, "ABCDEF", strict=True))


@pytest.mark.parametrize(
    ("content", "genes"),
    [
        ("chr,start,end,A,B\n1,5,9,1,2\n1,15,19,3,4\nX,5,9,5,6\n", "1:5-9 1:15-19 X:5-9"),
        (",seqnames,start,end,A,B\n1,c,5,9,1,2\n2,c,6,9,3,4\n3,c,7,9,5,6\n", "c:5-9 c:6-9 c:7-9"),
        ("CodeClass,Name,A,B\nEndo,x,1,2\nEndo,y,3,4\nEndo,z,5,6\n", "x y z"),
        ("kind,Name,A,B\n1,Endo,x,1,2\n2,Endo,y,3,4\n3,Pos,z,5,6\n", "x y z"),
        ("gene,A,B,product,EC\nx,1,2,a lyase,4.1.1.1\ny,3,4,a porin\nz,5,6\n", "x y z"),
    ],
)
def test_ids_identify_their_rows(read_text, content, genes):
    adata = read_text(content, samples_in="columns")
    assert adata.var_names.tolist() == genes.split()
    assert adata.X.tolist() == [[1, 3, 5], [2, 4, 6]]


def test_a_row_short_of_a_value_is_still_refused(read_text):
    for short in ("y,3,a porin,1.1.1.1", "y,3,", "y,3"):
        with pytest.raises(InputError, match="line 3"):
            read_text(f"gene,A,B,product,EC\nx,1,2,a lyase,4.1.1.1\n{short}\nz,5,6,a pump,\n")


def test_sample_in_the_corner(read_text):
    names = ["wild_1", "wild_2", "wild_3", "bred_1", "bred_2", "bred_3"]
    assert read_text(row("Sample", *names) + BODY).obs_names.tolist() == names
    with pytest.warns(DodpyWarning, match="'Sample' seems to name them.*samples_in='columns'"):
        assert read_text(row("Sample", *"uvwxyz") + BODY).n_obs == 80


def test_numbers_as_names_under_a_plain_word(write):
    ids = "".join(row(f"FBgn{i:07}", *range(i, i + 4)) for i in range(9))
    adata = dodpy.read(write(row("fly", 2041, 2057, 2060, 2113) + ids))
    assert adata.obs_names.tolist() == ["2041", "2057", "2060", "2113"]
