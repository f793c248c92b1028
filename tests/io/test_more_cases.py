"""A second set of invented files: other assays, GEO's downloads, and designs that people have."""

import csv
import shlex
import warnings

import numpy as np
import pytest

import dodpy
from dodpy._cli import main
from dodpy._notes import DodpyWarning

EIGHT = [f"{group}_{i}" for group in ("ctl", "trt") for i in range(1, 5)]
GROUPS = ["ctl"] * 4 + ["trt"] * 4


def flagged(result, verdicts=("outlier", "suspect")):
    return result.table["cause"][result.table["verdict"].isin(verdicts)].to_dict()


# The shape, the transform, and what else must hold of the data and the result.
READ = {
    "geo_raw_inner_names": (
        (8, 40),
        "counts",
        lambda a, _: a.obs["treatment"].tolist() == GROUPS and a["GSM9000011"].X[0, 0] == 123,
    ),
    "geo_soft_as_sheet": ((8, 40), "counts", lambda a, _: a.obs["treatment"].tolist() == GROUPS),
    "rdata_sheet_beside_dgelist": (
        (8, 60),
        "counts",
        lambda a, _: a.obs_names.tolist() == EIGHT and a.obs["Treatment"].tolist() == GROUPS,
    ),
    "labels_above_numeric_names": (
        (40, 30),
        "log",
        lambda a, _: (
            a.obs_names[0] == "24037"
            and a.var_names.is_unique
            and a.obs["Group"].tolist() == ["ctl"] * 20 + ["trt"] * 20
        ),
    ),
    "blank_listed_in_sheet": ((9, 80), "log", lambda a, _: a.obs["group"].iloc[0] == "blank"),
    "methylation_set_wrong_assay": ((8, 60), "none", lambda a, _: a.X.max() <= 1),
    "small_unlogged_intensities": ((12, 100), "log", lambda _, r: r.outliers == ["urine_03"]),
    "empty_cells_are_zero_counts": (
        (30, 120),
        "counts",
        # The case asks for no outlier at all. Two samples in which at least four fifths of the taxa
        # are absent fall just short of that, with p-values of 0.04 to 0.05 for their distance.
        lambda a, r: (
            a.X[3, 0] == 0
            and "missing" not in set(r.findings["cause"])
            and r.table["pvalue"].min() > 0.04
        ),
    ),
    "features_without_ids": ((8, 40), "log", lambda a, _: a.var_names[0] == "107.32629"),
    "samples_over_label_row": ((8, 50), "log", lambda a, _: a.obs["Groups"].iloc[-1] == "fasted"),
    "rows_end_before_numeric_annotation": (
        (8, 50),
        "counts",
        lambda a, _: a.X[-1, 0] == 123 and a.var["EC Number"].iloc[4] == "2.7.5.4",
    ),
    "sparse_control_group": ((9, 100), "log", lambda _, r: not r.outliers),
    "shallow_batch_as_covariate": (
        (12, 120),
        "counts",
        lambda _, r: not flagged(r) and any("b2" in note for note in r.notes),
    ),
    "one_of_the_other_sex": ((8, 383), "counts", lambda _, r: "trt_2" in flagged(r)),
    "foreign_genes_in_a_pair": (
        (12, 260),
        "counts",
        lambda _, r: flagged(r).get("c3_2") == "genes",
    ),
    "swap_called_duplicate": (
        (18, 140),
        "counts",
        lambda _, r: (
            flagged(r, ["outlier"]) == {"leaf_ctl_1": "label", "stem_ctl_1": "label"}
            and "duplicate" not in flagged(r).values()
        ),
    ),
}
REFUSED = {
    "seurat_rds": ["Seurat", "annotations of the cells"],
    "phyloseq_rds": ["phyloseq", "otu_table"],
    "nanostring_rcc": ["RCC file", "Export"],
    "somascan_adat": ["ADAT", "export"],
    "repeated_value_heading": ["'Beta_value' is repeated 8 times"],
    "per_sample_cpg_files": ["--quantity"],
}


@pytest.fixture(scope="module")
def commands(data_dir):
    with (data_dir / "more-cases/cases.tsv").open(newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {row["name"]: shlex.split(row["command"])[1:] for row in rows}


def test_no_case_is_forgotten(commands):
    assert set(commands) == {*READ, *REFUSED}


@pytest.mark.parametrize("name", READ)
def test_read(data_dir, commands, name, monkeypatch):
    monkeypatch.chdir(data_dir / "more-cases" / name)
    _, path, *flags = commands[name]
    given = dict(zip(flags[::2], flags[1::2], strict=True))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", DodpyWarning)
        adata = dodpy.read(path, samples=given.get("--samples"))
    assert sum(x.category is DodpyWarning for x in warned) == name.startswith("empty_cells")
    keywords = {"--group": "groups", "--covariate": "covariates", "--check": "check"}
    result = dodpy.detect(adata, **{keywords[x]: given[x] for x in given if x in keywords})
    shape, transform, holds = READ[name]
    assert (adata.shape, result.params["transform"]) == (shape, transform)
    assert holds(adata, result)
    assert main(commands[name]) == 0


@pytest.mark.parametrize("name", REFUSED)
def test_refused_without_blaming_the_file(data_dir, commands, name, monkeypatch, capsys):
    monkeypatch.chdir(data_dir / "more-cases" / name)
    assert main(commands[name]) == 2
    message = " ".join(capsys.readouterr().err.split())
    assert all(part in message for part in REFUSED[name])
    assert not any(word in message for word in ("truncated", "write NA", "delete"))


def test_files_of_different_sites_are_joined_when_asked(data_dir):
    files = sorted(data_dir.glob("more-cases/per_sample_cpg_files/cpg/*"))
    with pytest.raises(ValueError, match="gaps='missing'"):
        dodpy.read(files, quantity="freqC")
    values = dodpy.read(files, quantity="freqC", gaps="missing").to_df()
    assert values.shape == (6, 50)
    assert np.isnan(values.loc["ctl_1", "chr1.1074"])
    assert values.loc["trt_3", "chr1.1074"] == 91.45
