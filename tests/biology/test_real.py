"""The checks on the public studies."""

import pytest

import dodpy
from dodpy.bench import signatures


@pytest.fixture
def study(data_dir):
    return lambda name: signatures.load(data_dir / "studies" / name)


def test_all_eleven_wrong_sexes_of_chd8_are_found(study):
    chd8 = study("chd8_sex_miscoded")
    wrong = chd8.detect().table.query("signature == 'sex' and outlier and cause == 'label'")
    assert wrong.index.tolist() == chd8.sheet.query("bad == '1'").index.tolist()
    assert (wrong["resembles"] != wrong["group"]).all()


def test_the_placenta_that_its_authors_dropped_holds_liver_genes(study):
    placenta = study("placenta_circadian")
    table = placenta.detect(check=placenta.sheet["sex"]).table
    assert table["share"].where(table["signature"] == "liver").idxmax() == "1012"
    # The mother's cells give every male placenta some XIST.
    assert table["sex"].equals(placenta.sheet["sex"].str.lower())


def test_a_library_with_small_rnas_is_not_called_foreign_material(study):
    row = study("chondrocyte_strain").detect().table.loc["19160_1_U"]
    assert row["outlier"] and "foreign" not in row["reason"]
    assert row["signature"] == "non-polyadenylated RNA"


def test_the_chicken_is_not_taken_for_a_mammal(study):
    assert "sex" not in study("chicken_muscle").detect().table


def test_one_male_among_females(data_dir):
    folder = data_dir / "more-cases" / "one_of_the_other_sex"
    adata = dodpy.read(folder / "counts.tsv", samples=folder / "samples.csv")
    assert dodpy.detect(adata, groups="group").outliers == ["trt_2"]


def test_the_shipped_markers_follow_from_the_tables(data_dir):
    from dodpy.bench import markers

    assert markers.build(data_dir / "genes") == markers.MARKERS_FILE.read_text(encoding="utf-8")
