"""Variations on the layouts of other assays, so that no rule holds for one file alone."""

import numpy as np
import pandas as pd
import pytest

import dodpy
from dodpy._notes import DodpyWarning, InputError
from dodpy.io._read import sheet_as_given

RNG = np.random.default_rng(0)
COUNTS = pd.DataFrame(
    RNG.poisson(RNG.lognormal(1, 2, (40, 1)), (40, 6)),
    pd.Index([f"otu{i}" for i in range(40)], name="taxon"),
    [f"s{i}" for i in range(6)],
)
BODY = "".join(f"m{i}x,{i}.5,{i + 7}.25,{2 * i}.5,{3 * i}.75\n" for i in range(1, 13))


def test_zeros_that_a_table_leaves_out(read_text):
    gappy = COUNTS.where(COUNTS > 0)
    long = gappy.reset_index().melt("taxon", var_name="sample", value_name="count").dropna()
    for text in (gappy.to_csv(), gappy.to_csv(na_rep="NA"), long.to_csv(index=False)):
        with pytest.warns(DodpyWarning, match="for zeros.*gaps='missing'"):
            values = read_text(text).to_df().T
        assert values.equals(COUNTS.loc[values.index])
        assert np.isnan(read_text(text, gaps="missing").X).any()


@pytest.mark.parametrize(
    "table",
    [
        COUNTS.mask(RNG.random(COUNTS.shape) < 0.2),
        COUNTS.where(COUNTS > 0) * 1000,
        COUNTS.where(COUNTS > 0) * 1.1,
        (COUNTS + 1).assign(s0=COUNTS["s0"].where(COUNTS["s0"] > 0)),
    ],
    ids=["beside zeros", "intensities", "fractions", "in one sample"],
)
def test_other_gaps_stay_missing(read_text, table):
    np.testing.assert_allclose(read_text(table.to_csv()).X, table.T)
    np.testing.assert_allclose(read_text(table.to_csv(), gaps="zero").X, table.T.fillna(0))


@pytest.mark.parametrize(
    "top",
    [
        "Group,a,a,b,b\nID,101,205,33,47\n",
        "Group,a,a,b,b\nSample,101,205,33,47\n",
        ",a,a,b,b\n,101,205,33,47\n",
        "Injection order,2,1,4,3\nGroup,a,a,b,b\nCompound,101,205,33,47\n",
        "Samples,101,205,33,47\nDiet,a,a,b,b\n",
    ],
)
def test_labels_beside_numeric_names(read_text, top):
    adata = read_text(top + BODY)
    assert adata.obs_names.tolist() == ["101", "205", "33", "47"]
    assert adata.obs.iloc[:, -1].tolist() == list("aabb")
    assert adata.n_vars == 12


@pytest.mark.parametrize("ends", [[",x,1.1", ",x,", ",x", ""], [",x", ",y", "", ",z"]])
def test_rows_that_stop_within_closing_annotations(read_text, ends):
    rows = [row + ends[i % 4] for i, row in enumerate(BODY.splitlines())]
    text = "\n".join(["gene,A1,A2,B1,B2,product,pI", *rows, ""])
    assert read_text(text).X.shape == (4, 12)
    with pytest.raises(InputError, match="line 2"):
        read_text(text.replace("m1x,1.5,", "m1x,"))


@pytest.mark.parametrize("form", ["{}", "Intensity {}", "{}.raw Peak area", "x_{}_pos"])
def test_a_blank_that_the_sheet_lists(read_text, form):
    table = COUNTS * 1000.5 + 1
    table.insert(0, "blank", RNG.random(40).round(2))
    sheet = pd.DataFrame({"sample": table.columns})
    assert read_text(table.rename(columns=form.format).to_csv(), sheet).n_obs == 7


def test_a_geo_folder_with_a_soft_file(write, tmp_path):
    soft = '^DATABASE = x\r\n^SERIES = GSE1\r\n!Series_summary = a, "b\r\n'
    for i, name in enumerate(COUNTS):
        own = pd.DataFrame({"Length": 900, "symbol": "abc", f"rep{i % 3}": COUNTS[name]})
        write(own.to_csv(sep="\t"), f"raw/GSM{i}_x.txt.gz")
        soft += f"^SAMPLE = GSM{i}\r\n!Sample_characteristics_ch1 = dose: {i}\r\n1\t0.5\r\n"
    adata = dodpy.read(tmp_path / "raw", samples=write(soft, "family.soft.gz"))
    assert adata.obs["dose"].to_dict() == {f"GSM{i}_x": i for i in range(6)}
    np.testing.assert_array_equal(adata.X, COUNTS.T)
    with pytest.raises(InputError, match="SOFT.*series matrix"):
        dodpy.read(tmp_path / "family.soft.gz")


@pytest.mark.parametrize("suffix", ["", "fb"])
def test_the_sheet_can_be_had_back_as_it_was_written(write, suffix):
    rows = [[f"s{i}{suffix}", "007", "1.50", "NA"] for i in (9, 5, 4, 3, 2, 1, 0)]
    sheet = write("sample,a,b,b\n" + "".join(",".join(row) + "\n" for row in rows), "sheet.csv")
    frame, places = sheet_as_given(dodpy.read(write(COUNTS.to_csv()), samples=sheet), sheet)
    assert frame.columns.tolist() == ["sample", "a", "b", "b"]
    assert frame.to_numpy().tolist() == rows
    assert places.tolist() == [-1, 5, 4, 3, 2, 1, 0]


@pytest.mark.parametrize("form", ["{}", "{}.0", "run_{}"])
def test_many_samples_under_labels_and_before_the_means_of_numbered_classes(read_text, form):
    names = [form.format(2400 + 7 * i) for i in range(44)]
    rows = [
        ["", "", "", "Class", *"12" * 22, "NA", "NA", "NA", "NA"],
        ["", "", "", "Batch ID", *"1" * 44, "Average", "Average", "Stdev", "Stdev"],
        ["Alignment ID", "Average Rt", "Average Mz", "Metabolite name", *names, *"1212"],
    ]
    for i, x in enumerate(RNG.lognormal(10, 2, (30, 1)) * RNG.lognormal(0, 0.2, (30, 44))):
        summaries = [x[::2].mean(), x[1::2].mean(), x[::2].std(), x[1::2].std()]
        rows.append([i, i / 7, 100 + i / 3, f"PC {i}:1", *x.round(), *summaries])
    adata = read_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    assert adata.obs["Class"].to_dict() == dict(zip(names, [1, 2] * 22, strict=True))
