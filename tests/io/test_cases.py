"""The invented files in the layouts of real programs, against the results that come with them."""

import csv
import re
import shlex
import warnings

import numpy as np
import pytest

import dodpy
from dodpy._cli import main
from dodpy._notes import DodpyWarning

NAMES = """
fragpipe_combined_protein proteome_discoverer genomestudio_signal_pval cuffdiff_tracking
counts_beside_fpkm mirdeep2 maxquant_peptides maxquant_silac diann2_sequence_counts
group_means_and_stats homer_peaks featurecounts_extra_attributes empty_annotation_column novogene
novogene_numeric_chr wgcna_tutorial_layout sheet_lists_a_subset long_msstats long_tidy_two_values
long_olink intensities_as_counts whole_intensities_zero_missing percent_abundances
corner_says_sample label_row label_row_numeric perseus_annotation_rows olink_wide
spectronaut_filtered geo_series_matrix_as_sheet sra_run_table_two_runs cbioportal_clinical_sheet
diann_paths_vs_sheet illumina_S_numbers_vs_sheet featurecounts_by_read_group gdc_folders
numeric_sample_names index_before_sample_id mothur_shared peaks_named_by_chromosome
row_numbers_before_code_class short_rows_in_annotations rsem_gz_twins salmon_gz_twins
kallisto_bootstraps htseq_extra_attributes htseq_h5ad stringtie_abundance gct_minus_666 h5ad_no_X
false_transposed_warning multiqc_names_collide
"""
CASES = NAMES.split()
# What a case asks for beyond its samples, its number of genes and its transform.
FURTHER = {
    "fragpipe_combined_protein": lambda a: a.X[0, 0] == 15383646.4,
    "genomestudio_signal_pval": lambda a: a.X[0, 0] == 166.92,
    "cuffdiff_tracking": lambda a: a.X[0, 0] == 3143.3,
    "counts_beside_fpkm": lambda a: a.X[0, 0] == 632,
    "mirdeep2": lambda a: a.X[0, 0] == 272,
    "featurecounts_extra_attributes": lambda a: "level" in a.var,
    "novogene": lambda a: "X" in a.var["gene_chr"].tolist(),
    "novogene_numeric_chr": lambda a: "gene_chr" in a.var,
    "long_tidy_two_values": lambda a: a.X[0, 0] == 44 and "age" in a.obs,
    "whole_intensities_zero_missing": lambda a: np.isnan(a.X[0, 0]),
    "label_row": lambda a: a.obs["Label"].tolist() == ["ctl"] * 4 + ["trt"] * 4,
    "label_row_numeric": lambda a: a.obs["Label"].tolist() == [0] * 4 + [1] * 4,
    "perseus_annotation_rows": lambda a: a.obs["Group"].tolist() == ["ctl"] * 4 + ["trt"] * 4,
    "olink_wide": lambda a: a.var["LOD"].iloc[0] == 0.51 and "QC Warning" in a.obs,
    "spectronaut_filtered": lambda a: np.isnan(a.X[5, 0]),
    "peaks_named_by_chromosome": lambda a: a.var_names.is_unique and "chrA:100-500" in a.var_names,
    "row_numbers_before_code_class": lambda a: a.var_names[:2].tolist() == ["Zg101", "Zg104"],
    "rsem_gz_twins": lambda a: a.var_names[0] == "ZG101",
    "salmon_gz_twins": lambda a: a.var_names[0] == "ZT101",
    "stringtie_abundance": lambda a: a.X[0, 0] == 42.978,
    "gct_minus_666": lambda a: np.isnan(a.X).sum() == 1 and not dodpy.detect(a).outliers,
}


@pytest.fixture(scope="module")
def cases(data_dir):
    with (data_dir / "cases/cases.tsv").open(newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def test_no_case_is_forgotten(cases):
    assert set(cases) == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_case(data_dir, cases, name, monkeypatch):
    monkeypatch.chdir(data_dir / "cases" / name)
    right = cases[name]["right"]
    _, _, path, *flags = shlex.split(cases[name]["command"])
    options = dict(zip(flags[::2], flags[1::2], strict=True))
    options.pop("--multiqc", None)  # it would write into the folder
    size, listed, genes = re.search(r"(\d+) samples (?:\((.*?)\) )?x (\d+) genes", right).groups()
    sheets = [options.get("--samples")] + ["samples.csv"] * ("samples.csv" in right)
    for sheet in sheets:
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always", DodpyWarning)
            adata = dodpy.read(path, samples=sheet)
            result = dodpy.detect(adata, groups=options.get("--group"))
        said = [str(warning.message) for warning in warned if warning.category is DodpyWarning]
        assert len(said) == (name == "sheet_lists_a_subset"), said
        assert not any("transposed" in note for note in result.notes)
        assert adata.shape == (int(size), int(genes))
        if listed and "," in listed and "names may keep" not in right:
            assert adata.obs_names.tolist() == listed.split(",")
        if transform := re.search(r"transform (\w+)", right):
            assert result.params["transform"] == transform[1]
        if "groups ctl (4), trt (4)" in right:
            assert adata.obs[options["--group"]].tolist() == ["ctl"] * 4 + ["trt"] * 4
        assert FURTHER.get(name, lambda _: True)(adata)
    assert main(["detect", path, *(part for pair in options.items() for part in pair)]) == 0
