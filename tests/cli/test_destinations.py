import errno
import os
import sys
from pathlib import Path

import pytest

from dodpy._cli import detect
from dodpy.io import _write


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def folder(shell, counts):
    Path("each").mkdir()
    for name, column in counts.items():
        column.to_csv(f"each/{name}.txt", sep="\t", header=False)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("counts.tsv -o counts.tsv", "overwrite the input"),
        ("counts.tsv --samples sheet.tsv --json each/../sheet.tsv", "overwrite the input"),
        ("counts.tsv --without-outliers soft.tsv", "overwrite the input"),
        ("counts.tsv --report hard.tsv", "overwrite the input"),
        ("soft.tsv -o counts.tsv", "overwrite the input"),
        ("each -o each/s7.txt", "overwrite the input"),
        ("each/s1.txt each/s2.txt -o each/s2.txt", "overwrite the input"),
        ("counts.tsv -o a.tsv --without-outliers ./a.tsv", "overwrite the file of --output"),
        ("counts.tsv -o a.tsv --report absent/a.html", "does not exist"),
        ("counts.tsv --report each", "name of a file"),
        ("counts.tsv --report new/", "name of a file"),
        ("counts.tsv --json counts.tsv/a.json", "Cannot write --json"),
        ("counts.tsv -o a.xlsx", "would hold text"),
        ("counts.tsv -o a.tsv.xz", "only with gzip"),
        ("counts.tsv --multiqc a.json", "_mqc.json"),
        ("counts.tsv --without-outliers a.rds", ".h5ad"),
    ],
)
def test_bad_outputs_are_refused_before_the_work(shell, folder, monkeypatch, line, cause):
    Path("soft.tsv").symlink_to("counts.tsv")
    os.link("counts.tsv", "hard.tsv")
    monkeypatch.setattr(detect, "load", lambda _: pytest.fail("the input was read"))
    before = contents()
    done = shell(f"detect {line}")
    assert done.status == 2 and cause in done.err
    assert contents() == before


def test_an_output_may_not_be_where_the_table_is_redirected(shell, monkeypatch):
    with Path("out.json").open("w") as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        done = shell("detect counts.tsv --json out.json")
    assert done.status == 2 and "standard output" in done.err


def test_a_run_can_be_repeated_with_its_output_in_the_input_folder(shell, folder):
    assert shell("detect each -o each/qc.tsv.gz").status == 0
    before = contents()
    assert shell("detect each -o each/qc.tsv.gz").status == 0
    assert contents() == before


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_in_the_last_output_leaves_all_as_they_were(shell, monkeypatch, error, status):
    def fail(adata, keep, path, **which):
        path.write_text("half")
        raise error

    monkeypatch.setattr(_write, "write_matrix", fail)
    Path("qc.tsv").write_text("from an earlier run")
    before = contents()
    done = shell("detect counts.tsv -o qc.tsv --json s.json --without-outliers kept.tsv")
    assert done.status == status
    assert contents() == before
