"""Whatever is done to a file, it gives a matrix or an input error that names it."""

import gzip
import os
import random
from pathlib import Path

import numpy as np
import pytest
from invented_tables import as_text, invent

import dodpy
from dodpy._notes import InputError

pytestmark = [
    pytest.mark.filterwarnings("ignore::dodpy._notes.DodpyWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
ROUNDS = int(os.environ.get("DODPY_TEST_MUTATIONS", "40"))


def invented(header):
    return as_text(invent(header, ["a_1", "a_2", "b_1", "b_2"])[0][:12])


PLAIN = invented("gene=id|{}=count")
MATRICES = {
    "plain": PLAIN,
    "quoted": '"","A","B","C"\n"x",1.5,2,3\n"y ""z""",4,NA,6\n"w",7,8,9\n"v",1,0,2\n',
    "decimal comma": invented("gene=id|{}=tpm").replace("\t", ";").replace(".", ","),
    "families": invented("Protein IDs=id|odd=int|Intensity {}=area|{}_SD=p|Reverse=empty"),
    "doubts": invented("chr=text|start=int|end=int|odd=signed|{}=count|pool=count|note=text"),
    "labels": "\tx\t\ty\t\n"
    + PLAIN.replace("\n", "\nLabel\tp\tp\tq\tq\n", 1)
    + "LOD\t1\t1\t1\t1\n",
    "samples in rows": invent("sample=id|diet=text|rep=few|{}=tpm", [f"M{i}" for i in range(25)])[
        0
    ][:4].to_csv(),
    "long": "gene,sample,n,tpm\n"
    + "".join(f"g{i},s{j},{j},{i}.{j}\n" for i in "123" for j in "123"),
    "HTSeq": "x\tALB\t1\ny\tTTR\t2\n__no_feature\t\t9\n",
    "STAR": "N_unmapped\t7\t7\t7\nx\t100\t2\t98\ny\t1\t0\t0\n",
    "salmon": "Name\tLength\tEffectiveLength\tTPM\tNumReads\nx\t9\t8\t7\t6\ny\t5\t4\t3\t2\n",
    "GCT": "#1.3\n2\t2\t1\t1\nid\tsize\tA\tB\ndose\tna\t1\t2\nx\t9\t1\t-666\ny\t8\t4\t5\n",
    "GEO": '!Series_title\t"x"\n!Sample_geo_accession\tA\tB\n!Sample_characteristics_ch1\ta: 1\tb\n'
    "!series_matrix_table_begin\nID_REF\tA\tB\n1\t0.5\t2\n2\t1\t3\n!series_matrix_table_end\n",
}
SHEETS = {
    "plain": "sample,group,dose\na_1,x,1\na_2,x,2\nb_1,y,1.5\nb_2,y,\n",
    "runs": "#what\t#which\nRun\tSample Name\nr1\ta_1\nr2\ta_1\nr3\ta_2\nr4\tb_1\n",
    "GEO": "!Sample_title\ta_1\ta_2\n!Sample_geo_accession\tG1\tG2\n!Sample_source\ta\n",
}
PIECES = [
    *(piece.encode() for piece in '\t\n\r,; "#.-_0[(\u00e9\u0663\u00b2\ufeff\u2028\x0b\x1c'),
    *b"NA inf 1e999 1e308 1,234 #!{ gene sample Total Intensity \x00 \xff \xff\xfe".split(),
    b"9" * 400,
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        # A byte, a cell or a line is the unit that is dropped, doubled, moved or replaced.
        gap = rng.choice([b"", b"\t", b",", b"\n"])
        parts = data.split(gap) if gap else [data[i : i + 1] for i in range(len(data))] or [b""]
        at, other = (rng.randrange(min(len(parts), rng.choice([12, 10**6]))) for _ in range(2))
        new = [[], [b""], [parts[at]] * 2, [parts[other]], [rng.choice(PIECES)]]
        end = len(parts) if rng.random() < 0.08 else at + 1
        data = gap.join(parts[:at] + rng.choice(new) + parts[end:])
    return data


def check(path, sheet=None):
    try:
        adata = dodpy.read(path, samples=sheet)
    except InputError as error:
        assert (sheet or path).name in str(error)
    else:
        assert adata.X.size
        assert adata.obs_names.is_unique
        assert not np.isinf(adata.X).any()


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(write, name):
    rng = random.Random(name)
    assert dodpy.read(write(MATRICES[name])).X.size
    for _ in range(ROUNDS):
        check(write(mutated(MATRICES[name].encode(), rng)))


@pytest.mark.parametrize("name", SHEETS)
def test_sheets(write, name):
    rng, matrix = random.Random(name), write(PLAIN)
    assert dodpy.read(matrix, samples=write(SHEETS[name], "sheet.txt")).obs.shape[1]
    for _ in range(ROUNDS):
        check(matrix, write(mutated(SHEETS[name].encode(), rng), "sheet.txt"))


@pytest.mark.parametrize("name", ["tibble", "sparse", "SummarizedExperiment", "ExpressionSet"])
def test_r_files(write, name):
    rng = random.Random(name)
    data = gzip.decompress((Path(__file__).with_name("r_files") / f"{name}.rds").read_bytes())
    for _ in range(ROUNDS):
        at = rng.randrange(len(data))
        check(write(data[:at] + bytes([rng.choice([0, 1, 2, 13, 16, 19, 255])]) + data[at + 1 :]))
