"""Which columns are the samples."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from invented_tables import SAMPLES, as_text, invent

from dodpy._notes import DodpyWarning, InputError

PROGRAMS = dict(
    entry.strip().split("\n")
    for entry in Path(__file__).with_name("programs.txt").read_text().split("\n\n")
)
NAMINGS = {
    "replicates": SAMPLES,
    "words": ["liver", "brain", "heart", "lung", "gut", "skin"],
    "like quantities": ["SD_1", "SD_2", "SD_3", "HFD_1", "HFD_2", "HFD_3"],
}


@pytest.fixture(autouse=True)
def no_unexpected_doubt():
    with warnings.catch_warnings():
        warnings.simplefilter("error", DodpyWarning)
        yield


@pytest.mark.parametrize("naming", NAMINGS)
@pytest.mark.parametrize("program", PROGRAMS)
def test_the_headers_of_programs(read_text, program, naming):
    frame, values = invent(PROGRAMS[program], NAMINGS[naming])
    adata = read_text(as_text(frame))
    assert [own in name for own, name in zip(NAMINGS[naming], adata.obs_names, strict=True)] == [
        True
    ] * 6
    np.testing.assert_allclose(adata.X, values)
    assert adata.var_names.is_unique


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_sheet_of_plain_names_matches_them(read_text, program):
    frame, values = invent(PROGRAMS[program])
    sheet = "sample,n\n" + "".join(f"{name},{n}\n" for n, name in enumerate(SAMPLES))
    adata = read_text(as_text(frame), sheet)
    assert adata.obs["n"].tolist() == list(range(6))
    np.testing.assert_allclose(adata.X, values)


@pytest.mark.parametrize(
    "names",
    [
        "Area_1 Area_2 Area_3 Ctrl_1 Ctrl_2 Ctrl_3",
        "Norm_1 Norm_2 Norm_3 CV_1 CV_2 CV_3",
        "P1_Norm P2_Norm P3_Norm P1_Tumor P2_Tumor P3_Tumor",
        "RAW_LPS_1 RAW_LPS_2 RAW_LPS_3 BMDM_LPS_1 BMDM_LPS_2 BMDM_LPS_3",
        "P1 P2 P3 P1_RT P2_RT P3_RT",
        "Total_1 Total_2 Total_3 IP_1 IP_2 IP_3",
        "WT_start WT_mid WT_end KO_start KO_mid KO_end",
        "SUM149 SUM159 MCF7 T47D HeLa BT-20",
        "ID1 ID2 ID3 VS_1 VS_2 pool",
        "high_fat_1 high_fat_2 low_fat_1 low_fat_2 Reference control",
        "Peptide_1 Peptide_2 Peptide_3 DMSO_1 DMSO_2 DMSO_3",
        "wt_a wt_b wt_c FC_a FC_b FC_c",
        "MS55_01 MS55_02 MS_3 CoV_24h_1 CoV_24h_2 Mock_24h_1",
        "WT WT.1 WT.2 KO KO.1 KO.2",
        "WT WT_2 WT_3 KO KO_2 KO_3",
        "1_A 1_B 1_C 1 2 A",
    ],
)
def test_samples_named_with_our_words_are_all_kept(read_text, names):
    frame, _ = invent("gene=id|{}=count*", names.split())
    assert read_text(as_text(frame)).obs_names.tolist() == names.split()


@pytest.mark.parametrize("column", ["ctl_1", "ctl_3", "ko_3"])
@pytest.mark.parametrize("spoil", [np.zeros_like, np.log1p, np.sort, np.negative])
def test_values_alone_never_drop_a_sample(read_text, column, spoil):
    frame, _ = invent("gene=id|{}=count*")
    frame[column] = spoil(frame[column])
    assert read_text(as_text(frame)).obs_names.tolist() == SAMPLES


@pytest.mark.parametrize(
    ("header", "named", "kept"),
    [
        ("gene=id|wobble=int|{}=count", "wobble", False),
        ("gene=id|{}=count|wobble=int", "wobble", True),
        ("gene=id|{}=count|wobble=signed", "wobble", False),
        ("gene=id|{}=count|wobble=mixed", "wobble", False),
        ("gene=id|{}=count|PC1=signed|PC2=signed", "PC2", True),
        ("gene=id|wobble=p|liver=count|brain=count|heart=count|lung=count", "wobble", True),
        ("gene=id|{}_foo=area|{}_bar=twin", "ko_3_bar", True),
        ("gene=id|{} Ratio=area|{} Odd Ratio=twin", "ko_3 Odd", True),
        ("gene=id|{}=tpm|ko=tpm", r"ko\b", False),
        ("gene=id|{}_count=count|ko_4=count", "ko_4", False),
    ],
)
def test_doubt_is_never_quiet(read_text, header, named, kept):
    with pytest.warns(DodpyWarning, match=named):
        adata = read_text(as_text(invent(header)[0]))
    assert adata.obs_names.str.contains(named).any() == kept
    assert "caution" in adata.uns["dodpy_read"]["note_levels"]


def test_two_families_under_unknown_words_need_a_choice(read_text):
    with pytest.raises(InputError, match="two kinds of column.*'num' and 'frac'.*quantity='num'"):
        read_text(as_text(invent("name=id|{}_num=count|{}_frac=p")[0]))


def test_a_sheet_settles_the_doubt(read_text):
    frame, values = invent("gene=id|{}=count*|wobble=signed*")
    adata = read_text(as_text(frame), "\n".join(["sample", *SAMPLES, "wobble"]))
    np.testing.assert_allclose(adata.X, values)
    assert read_text(as_text(frame), "\n".join(["sample", *SAMPLES])).n_obs == 6


@pytest.mark.parametrize(
    ("header", "quantity"),
    [
        ("gene=id|{}_count=count|{}_fpkm=tpm*", "FPKM"),
        ("gene=id|{}=count*|{}(norm)=tpm", "plain"),
        ("gene=id|{}=count|{}(norm)=tpm*", "norm"),
        ("gene=id|Intensity=area|Intensity {}=area*|LFQ intensity {}=area", "Intensity"),
        ("gene=id|Intensity {}=area|LFQ intensity {}=area*", "lfq"),
        ("gene=id|Abundance: {}=area|Abundances (Normalized): {}=area*", "Abundances (Normalized)"),
        ("gene=id|{}_foo=count|{}_bar=p*", "bar"),
    ],
)
def test_the_quantity_can_be_chosen(read_text, header, quantity):
    frame, values = invent(header)
    adata = read_text(as_text(frame), quantity=quantity)
    assert adata.obs_names.tolist() == SAMPLES
    np.testing.assert_allclose(adata.X, values)


def test_the_choice_is_said_and_a_wrong_one_refused(read_text, notes):
    text = as_text(invent("gene=id|{}_count=count|{}_fpkm=tpm")[0])
    assert "6 columns of 'count', and left out 'fpkm'" in notes(read_text(text))
    with pytest.raises(InputError, match="no columns of 'TPM'.*'count', 'fpkm'"):
        read_text(text, quantity="TPM")


def test_a_sheet_may_name_the_quantity(read_text):
    frame, values = invent("gene=id|{}_count=count|{}_fpkm=tpm*")
    adata = read_text(as_text(frame), "sample\n" + "".join(f"{x}_fpkm\n" for x in SAMPLES))
    np.testing.assert_allclose(adata.X, values)


def test_zero_is_missing_in_intensities_alone(read_text):
    for quantity, missing in (("LFQ intensity", 1), ("count", 0), ("Abundance", 0)):
        adata = read_text(f"protein,{quantity} A,{quantity} B\nx,0,5000\ny,7000,8000\nz,1,2\n")
        assert np.isnan(adata.X).sum() == missing
