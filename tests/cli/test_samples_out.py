import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import dodpy

DETECT = "detect counts.tsv --samples {} --group condition --samples-out out.tsv"


def as_text(path, separator="\t"):
    return pd.read_csv(path, sep=separator, dtype=str, keep_default_na=False)


@pytest.fixture
def example_sheet(shell):
    Path("counts.tsv").unlink()
    assert shell("demo --write-example").status == 0
    return as_text("samples.tsv")


@pytest.mark.parametrize("spelling", ["{}", "{}.bam"])
def test_the_sheet_comes_back_unchanged_and_in_its_order(shell, example_sheet, spelling):
    sheet = example_sheet.iloc[::-1].assign(tube="007", dose="1.50", note="NA", genotype="-/-")
    sheet = pd.concat([sheet.head(1).assign(sample="lost"), sheet], ignore_index=True)
    names = sheet["sample"].tolist()
    sheet["sample"] = sheet["sample"].map(spelling.format)
    sheet.to_csv("mine.csv", index=False)
    assert shell(DETECT.format("mine.csv")).status == 0
    pd.testing.assert_frame_equal(as_text("out.tsv").iloc[:, : sheet.shape[1]], sheet)

    added = pd.read_csv("out.tsv", sep="\t").set_axis(names)
    table = dodpy.detect(dodpy.datasets.example(), groups="condition").table
    assert added["dod_outlier"].dtype == bool and added["dod_verdict"]["lost"] == "untested"
    assert added["dod_verdict"][table.index].tolist() == table["verdict"].tolist()
    assert added["dod_weight"][table.index].tolist() == pytest.approx(table["weight"].tolist())
    assert added["dod_suggested_label"].dropna().to_dict() == {"control_04": "treated"}


def test_a_second_run_replaces_its_own_columns_and_never_the_sheet(shell, example_sheet):
    shell(DETECT.format("samples.tsv"))
    assert "would overwrite the input" in shell(DETECT.format("out.tsv")).err
    first = Path("out.tsv").rename("first.tsv")
    assert shell(DETECT.format(first)).status == 0
    assert Path("out.tsv").read_text() == first.read_text()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_the_logical_columns(shell, example_sheet):
    example_sheet.assign(fresh=True).to_parquet("samples.parquet")
    shell(DETECT.format("samples.parquet"))
    code = 'with(read.delim("out.tsv"), stopifnot(sum(dod_outlier) == 3, is.logical(fresh)))'
    subprocess.run(["Rscript", "-e", code], check=True)


def test_without_a_sheet_names_stay_text(shell, counts):
    counts.rename(columns={"s3": "=1+1"}).to_csv("counts.tsv", sep="\t")
    assert shell("detect counts.tsv --samples-out out.csv").status == 0
    assert as_text("out.csv", ",").iloc[3, :3].tolist() == ["'=1+1", "outlier", "TRUE"]


def test_the_example_never_replaces_a_users_file(shell):
    before = Path("counts.tsv").read_bytes()
    done = shell("demo --write-example")
    assert done.status == 2 and "is not the example" in done.err
    assert Path("counts.tsv").read_bytes() == before and not Path("samples.tsv").exists()
    assert [shell("demo --write-example new/folder").status for _ in range(2)] == [0, 0]


def test_a_pipeline_can_fail_on_a_suspect(shell, counts):
    counts.drop(columns="s3").assign(s5=counts["s5"] // 15).to_csv("counts.tsv", sep="\t")
    statuses = [
        shell(f"detect counts.tsv --fail-on-{what}").status for what in ("outlier", "suspect")
    ]
    assert statuses == [0, 1]
