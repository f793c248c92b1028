"""Folders and lists of files, paths, options and limits."""

import doctest
import gzip
import os
import threading

import pandas as pd
import pytest

import dodpy
from dodpy._notes import InputError
from dodpy._spelling import spelled_for
from dodpy.bench import reading
from dodpy.io import _limits


def htseq(first, second):
    return f"x\t{first}\ny\t{second}\n__no_feature\t99\n__ambiguous\t9\n"


def star(forward, reverse):
    return (
        f"N_unmapped\t7\t7\t7\nN_noFeature\t5\t900\t900\nx\t100\t{forward}\t{reverse}\ny\t1\t0\t0\n"
    )


def test_htseq_folder_among_other_files(write, tmp_path, notes):
    write(htseq(1, 2), "A.counts.txt")
    write("__no_feature\t5\ny\t4\nx\t3\n", "B.htseq.txt.gz")
    write("gene\tA\tB\nx\t1\t3\ny\t2\t4\n", "merged.txt")
    write("Counted in May\n", "README.txt")
    write(b"\x00\x05\x16\x07", "._A.counts.txt")
    adata = dodpy.read(tmp_path, samples=write("id\tbatch\nB\t2\nA\t1\n", "sheet.txt"))
    assert adata.to_df().T.to_dict("list") == {"A": [1, 2], "B": [3, 4]}
    assert adata.obs["batch"].tolist() == [1, 2]
    assert adata.uns["dodpy_read"]["values"] == "counts"
    assert "merged.txt" in notes(adata)


def test_a_list_keeps_its_order(write):
    paths = [write(htseq(i, 0), f"{name}.tsv") for i, name in enumerate(["1e5", "001", "NA"])]
    assert dodpy.read(paths).to_df()["x"].to_dict() == {"1e5": 0, "001": 1, "NA": 2}
    with pytest.raises(InputError, match="duplicate sample names: 001"):
        dodpy.read([*paths, str(paths[1])])


def test_htseq_with_gene_names(write):
    adata = dodpy.read(write("x\tALB\t1\ny\tTTR\t2\n__no_feature\t\t9\n", "A.txt"))
    assert adata.var["gene_name"].to_dict() == {"x": "ALB", "y": "TTR"}
    assert adata.X.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "C.txt is empty"),
        ("x\t1\n", "C.txt has 1 gene.*differ in y"),
        (htseq(1, "?!"), "line 2"),
    ],
)
def test_a_broken_sample_does_not_vanish(write, tmp_path, content, message):
    for name, text in zip("ABC", [htseq(1, 2), htseq(3, 4), content], strict=True):
        write(text, f"{name}.txt")
    with pytest.raises(InputError, match=message):
        dodpy.read(tmp_path)


@pytest.mark.parametrize(
    ("forward", "reverse", "asked", "chosen", "value"),
    [
        (48, 52, "auto", "unstranded", 100),
        (95, 5, "auto", "forward", 95),
        (3, 97, "auto", "reverse", 97),
        (3, 97, "forward", "forward", 3),
    ],
)
def test_star_strand(write, tmp_path, notes, forward, reverse, asked, chosen, value):
    for name in "AB":
        write(star(forward, reverse), f"{name}_ReadsPerGene.out.tab")
        write("Number of reads |\t100\nMapped |\t90\n", f"{name}_Log.final.out")
    adata = dodpy.read(tmp_path, strand=asked)
    assert adata.to_df()["x"].to_dict() == {"A": value, "B": value}
    assert f"STAR's {chosen} counts" in notes(adata)


def test_star_uses_one_strand_and_names_the_odd_sample(write, tmp_path, notes):
    for name, forward in zip("ABC", [2, 3, 96], strict=True):
        write(star(forward, 100 - forward), f"{name}/ReadsPerGene.out.tab")
    adata = dodpy.read(tmp_path)
    assert adata.to_df()["x"].to_dict() == {"A": 98, "B": 97, "C": 4}
    assert "strandedness of C differs" in notes(adata)


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("{}/quant.sf", "Name Length EffectiveLength TPM NumReads", "9 8 7 {}"),
        ("{}/abundance.tsv", "target_id length eff_length est_counts tpm", "9 8 {} 7"),
        ("{}.genes.results", "gene_id length effective_length expected_count TPM", "9 8 {} 7"),
        ("{}.featureCounts.txt", "Geneid Chr Start End Strand Length in.bam", "1 2 9 + 8 {}"),
        ("{}.tsv", "gene count", "{}"),
    ],
)
def test_per_sample_files_with_a_header(write, tmp_path, name, header, row):
    paths = []
    for sample, value in {"A": 1.5, "B": 2}.items():
        text = f"{header}\nx {row.format(value)}\ny {row.format(0)}\n"
        paths.append(write(text.replace(" ", "\t"), name.format(sample)))
        write("Status\tin.bam\nAssigned\t5\nUnassigned\t1\n", name.format(sample) + ".summary")
    for source in (tmp_path, paths):
        assert dodpy.read(source).to_df().T.to_dict("list") == {"A": [1.5, 0], "B": [2, 0]}


def test_tables_of_several_samples_are_joined(write):
    first = write("gene,A,B\nx,1,2\ny,3,4\n", "1.csv")
    adata = dodpy.read((first, write("gene,C\ny,6\nx,5\n", "2.csv")))
    assert adata.to_df().T.to_dict("list") == {"A": [1, 3], "B": [2, 4], "C": [5, 6]}
    with pytest.raises(InputError, match="different kinds"):
        dodpy.read([first, write(htseq(1, 2))])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    data = gzip.compress(b"gene,A,B\nx,1,2\ny,3,4\n")
    threading.Thread(target=path.write_bytes, args=[data], daemon=True).start()
    assert dodpy.read(path).X.tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("no/such.tsv", "does not exist"),
        ([], "empty"),
        ("", "empty"),
        (pd.DataFrame(), "DataFrame"),
    ],
)
def test_bad_paths(path, message):
    with pytest.raises(InputError, match=message):
        dodpy.read(path)


def test_a_folder_without_samples(tmp_path):
    with pytest.raises(InputError, match="no per-sample files"):
        dodpy.read(tmp_path)


@pytest.mark.parametrize("name", ["samples_in", "strand", "decimal", "encoding", "long_columns"])
def test_bad_options(read_text, name):
    with pytest.raises(InputError, match=name) as refusal:
        read_text(htseq(1, 2), **{name: "sideways"})
    assert "--" not in str(refusal.value)
    with spelled_for("shell"), pytest.raises(InputError, match=f"--{name.replace('_', '-')}"):
        read_text(htseq(1, 2), **{name: "sideways"})


@pytest.mark.parametrize("unit", [b"0", b"x\t" + b"1\t" * 200 + b"\n", b"\n"], ids=len)
def test_a_gzip_that_never_ends(write, unit):
    member = gzip.compress(unit * (2**23 // len(unit)))
    with pytest.raises(InputError, match="too large.*limit"):
        dodpy.read(write(member * 2000))


def test_a_large_honest_gzip_is_read_whole(write, monkeypatch):
    monkeypatch.setattr(_limits, "TRUSTED_BYTES", 10)
    assert dodpy.read(write(htseq(1, 2), "A.gz")).X.tolist() == [[1, 2]]


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LINES", "MAX_CELLS"])
def test_limits(read_text, monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 3)
    with pytest.raises(InputError, match="too large: the limit is 3"):
        read_text(htseq(1, 2))


def test_the_example_in_the_docstring():
    (example,) = doctest.DocTestFinder().find(dodpy.read, globs={})
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_benchmark_runs():
    assert reading.run(quick=True).columns.tolist() == ["measure", "value", "target"]


def test_star_with_the_header_of_the_gdc(write, tmp_path):
    text = (
        "# gene-model: GENCODE v36\n"
        "gene_id\tgene_name\tunstranded\tstranded_first\tstranded_second\ttpm_unstranded\n"
        "N_unmapped\t\t7\t7\t7\t\nx\tALB\t100\t2\t98\t0.5\ny\tTTR\t10\t1\t9\t0.1\n"
    )
    write(text, "A.tsv"), write(text, "B.tsv")
    adata = dodpy.read(tmp_path)
    assert adata.to_df().T.to_dict("list") == {"A": [98, 9], "B": [98, 9]}
    assert adata.var["gene_name"].tolist() == ["ALB", "TTR"]


def test_notes_do_not_give_away_folders(read_text, notes, tmp_path):
    text = notes(read_text("gene,A,B\nx,1,2\ny,3,4\n", "sample,n\nA,1\nB,2\n"))
    assert "matrix.txt" in text
    assert tmp_path.name not in text


@pytest.mark.parametrize(
    ("header", "name", "passed_over"),
    [
        ("Name EffectiveLength NumReads", "{}/quant.sf.gz", "{}/quant.genes.sf.gz"),
        (
            "gene_id effective_length expected_count",
            "{}.genes.results.gz",
            "{}.isoforms.results.gz",
        ),
        ("target_id eff_length est_counts", "{}/abundance.tsv", "{}/bs_abundance_0.tsv"),
    ],
)
def test_a_sample_has_one_file(write, tmp_path, header, name, passed_over):
    for sample in "AB":
        write(f"{header}\nx 9 1\ny 9 2\n".replace(" ", "\t"), name.format(sample))
        write(f"{header}\nx 9 7\ny 9 7\n".replace(" ", "\t"), passed_over.format(sample))
    assert dodpy.read(tmp_path).to_df().T.to_dict("list") == {"A": [1, 2], "B": [1, 2]}


def test_htseq_with_an_attribute_that_is_a_number(write, tmp_path):
    for sample in "AB":
        write("p\tALB\t2\t10\nq\tTTR\t1\t20\n__no_feature\t\t\t9\n", f"{sample}.txt")
    assert dodpy.read(tmp_path).to_df().T.to_dict("list") == {"A": [10, 20], "B": [10, 20]}


def test_per_sample_files_of_any_program(write, tmp_path):
    for sample in "AB":
        write("Gene ID,Start,Coverage,FPKM,TPM\nx,5,9,1,3\ny,7,9,2,4\n", f"{sample}.csv")
    assert dodpy.read(tmp_path).to_df().T.to_dict("list") == {"A": [3, 4], "B": [3, 4]}
    assert dodpy.read(tmp_path, quantity="fpkm").X.tolist() == [[1, 2], [1, 2]]


def test_a_sheet_may_name_the_folders(write, tmp_path):
    write(htseq(1, 2), "one/aaa.txt"), write(htseq(3, 4), "two/bbb.txt")
    adata = dodpy.read(tmp_path, samples=pd.DataFrame({"File ID": ["two", "one"]}))
    assert adata.to_df()["x"].to_dict() == {"one": 1, "two": 3}
