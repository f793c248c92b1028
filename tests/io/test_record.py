"""The reader's record, as the data is changed after reading."""

import anndata
import pandas as pd
import pytest
from invented_tables import SAMPLES, as_text, invent

import dodpy
from dodpy._notes import DodpyWarning
from dodpy._utils.provenance import orientation_is_known, reader_notes

TEXT = as_text(invent("gene=id|{}=count")[0])
SHEET = pd.DataFrame({"sample": SAMPLES, "group": ["a", "a", "A", "b", "b", "b"]})


@pytest.fixture
def adata(read_text):
    return read_text(TEXT, SHEET)


def said(adata):
    return "\n".join(note.text for note in reader_notes(adata))


def test_all_notes_hold_while_the_data_is_the_same(adata, notes, tmp_path):
    adata.write_h5ad(tmp_path / "x.h5ad")
    renamed = adata.copy()
    renamed.obs_names = list("uvwxyz")
    assert [note.level for note in reader_notes(adata)].count("caution") == 1
    for same in (adata, adata[::-1, ::-1], anndata.read_h5ad(tmp_path / "x.h5ad")):
        assert said(same) == notes(adata)
        assert orientation_is_known(same)
    assert "Read 6 samples" in said(renamed)


@pytest.mark.parametrize("part", [(slice(4), slice(None)), (slice(None), slice(9))])
def test_a_subset_is_not_said_to_be_the_whole(adata, part):
    text = said(adata[part])
    assert "6 samples" not in text
    assert "80 genes" not in text
    assert "part of what was read from matrix.txt" in text
    assert "'a', 'A'" in text
    assert orientation_is_known(adata[part])


def test_a_caution_goes_with_its_sample(adata, read_text):
    assert "'A'" not in said(adata[adata.obs["group"] != "A"])
    with pytest.warns(DodpyWarning):
        doubtful = read_text(as_text(invent("gene=id|{}=count|wobble=int")[0]))
    assert "wobble" in said(doubtful[1:])
    assert "wobble" not in said(doubtful[:-1])


def test_a_transpose_has_no_known_orientation(adata):
    for turned in (adata.T, adata[:, :6].copy().T, adata[:3, :2].copy().T):
        assert said(turned) == ""
        assert not orientation_is_known(turned)


@pytest.mark.parametrize("merge", [None, "first", "same", "unique"])
def test_a_concatenation_keeps_only_cautions(adata, read_text, merge):
    other = read_text(as_text(invent("gene=id|{}=count", list("uvwxyz"))[0]))
    joined = anndata.concat([adata, other], uns_merge=merge)
    assert [note.code for note in reader_notes(joined)] == ["near_labels"] * (merge == "first")


def test_only_a_sheet_the_format_or_the_user_settles_the_orientation(read_text):
    assert not orientation_is_known(read_text(TEXT))
    assert orientation_is_known(read_text(TEXT, samples_in="rows"))
    assert orientation_is_known(read_text("#1.2\n1\t2\nName\tDescription\tA\tB\nx\ty\t1\t2\n"))


def test_a_record_of_format_1(adata):
    old = ["Read 6 samples and 80 genes from a.csv (HTSeq).", "Dropped 1 summary row of HTSeq."]
    adata.uns["dodpy_read"] = {"format_version": 1, "format": "HTSeq", "notes": old}
    assert said(adata).split("\n") == old
    assert said(adata[:4]) == old[1]
    assert set(old) <= set(dodpy.detect(adata).notes)


def test_notes_give_away_no_folder(write, tmp_path, notes):
    bams = [f"/home/secret/{name}.bam" for name in SAMPLES]
    text = "count -o /home/secret/out\n" + as_text(invent("gene=id|{}=count", bams)[0])
    sheet = write("\n".join(["bam", *bams[1:], ""]).encode("utf-16"), "secret/sheet.txt")
    with pytest.warns(DodpyWarning):
        said = notes(dodpy.read(write(text.rstrip(), "secret/matrix.txt"), samples=sheet))
    for name in "AB":
        write("x\t1.234\ny\t2", f"secret/runs/{name}.txt")
    said += notes(dodpy.read(tmp_path / "secret/runs"))
    assert all(name in said for name in ("matrix.txt", "sheet.txt", "ctl_1.bam", "A.txt"))
    assert "secret" not in said
