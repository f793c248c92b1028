"""Recognising genes under their many names, and reading the user's own sets."""

import anndata
import numpy as np
import pandas as pd
import pytest

from dodpy import InputError
from dodpy._prepare.genes import MARKERS_FILE, identify
from dodpy._prepare.matrix import as_matrix

TABLE = pd.read_csv(MARKERS_FILE, sep="\t", comment="#", dtype=str).dropna()
PREFIXES = {"human": "ENSG", "mouse": "ENSMUSG", "rat": "ENSRNOG"}
HUMAN = TABLE[TABLE["ensembl"].str.startswith("ENSG")]


def known(names, gene_sets="auto"):
    return identify(as_matrix(pd.DataFrame(np.ones((4, len(names))), columns=names)), gene_sets)


def positions(genes):
    return [gene.position for gene in genes]


SPELLINGS = {
    "symbols": lambda t: t["symbol"],
    "lower case": lambda t: t["symbol"].str.lower(),
    "made syntactic by R": lambda t: t["symbol"].str.replace("-", "."),
    "Ensembl": lambda t: t["ensembl"],
    "with versions": lambda t: t["ensembl"] + ".12",
    "Entrez as text": lambda t: t["entrez"],
    "Entrez as numbers": lambda t: t["entrez"].astype(int),
    "Entrez as floats": lambda t: t["entrez"].astype(float),
    "id and symbol": lambda t: t["ensembl"] + ".3|" + t["symbol"],
    "symbol and Entrez": lambda t: t["symbol"] + "|" + t["entrez"],
    "with an underscore": lambda t: t["ensembl"] + "_" + t["symbol"],
}


@pytest.mark.parametrize("species", PREFIXES)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_finds_the_same_genes(species, spelling):
    table = TABLE[TABLE["ensembl"].str.startswith(PREFIXES[species])]
    found = known(SPELLINGS[spelling](table).tolist())
    assert [note.code for note in found.notes] == ["genes_known"]
    for name, genes in (found.tissue | found.technical | found.sex).items():
        assert positions(genes) == np.flatnonzero(table["set"] == name).tolist()
    assert "CPA1" in {gene.symbol.upper() for gene in found.tissue["pancreas"]}


@pytest.mark.parametrize("column", ["symbol", "entrez", "ensembl"])
def test_a_column_of_var_names_the_probes(column):
    var = HUMAN[[column]].assign(Length=1000).set_axis([f"p{i}_at" for i in range(len(HUMAN))])
    found = identify(as_matrix(anndata.AnnData(np.ones((4, len(var))), var=var)), "auto")
    assert positions(found.tissue["liver"]) == np.flatnonzero(HUMAN["set"] == "liver").tolist()
    assert (found.lengths == 1000).all()


@pytest.mark.parametrize(
    "names",
    [
        range(1, 60_001),
        [str(i) for i in range(1, 120_000, 7)],
        [f"{i}_at" for i in HUMAN["entrez"]],
        [f"clone.{i}" for i in HUMAN["entrez"]],
        HUMAN.query("kind != 'native'")["symbol"],
        ["CPA1", "CPA2", "PRM1", "PRM2", "YAL001C"],
    ],
    ids=["row numbers", "some row numbers", "probes", "versions", "another vertebrate", "yeast"],
)
def test_other_names_are_left_alone_with_one_note(names):
    found = known(list(names))
    assert not (found.tissue or found.technical or found.sex)
    assert [note.code for note in found.notes] == ["genes_unknown"]


@pytest.mark.parametrize("off", [None, "none"])
def test_none_looks_for_nothing(off):
    found = known(HUMAN["symbol"].tolist(), off)
    assert not (found.tissue or found.sex or found.notes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_gmt_file_is_the_same_as_a_dict(tmp_path, encoding):
    names, path = ["AT1G1.1", "at1g2", "x\ny", "AT1G3|RBCS", "17"], tmp_path / "sets.gmt"
    text = "leaf\tabout\tAT1G1\tAT1G2\trbcs\t17\t\r\n\r\nroot\t\tAT1G1\tAT9G9\r\n"
    path.write_bytes(text.encode(encoding))
    from_file = known(names, path)
    assert from_file == known(names, {"leaf": ["AT1G1", "AT1G2", "rbcs", 17], "root": ["AT1G1"]})
    assert {name: positions(s) for name, s in from_file.user.items()} == {"leaf": [0, 1, 3, 4]}
    assert [note.code for note in from_file.notes if note.level == "caution"] == [
        "gene_sets_unused"
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no gene sets"),
        (b"leaf,about,A,B,C\n", "Line 1 .* separated by tabs"),
        (b"a\t\tA\tB\na\t\tC\tD\n", "Line 2 .* repeats the name 'a'"),
        (b"\x1f\x8b\x08\xff", "not text"),
        (None, "No such file"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    if content is not None:
        (tmp_path / "sets.gmt").write_bytes(content)
    with pytest.raises(InputError, match=message):
        known(["A", "B"], str(tmp_path / "sets.gmt"))


@pytest.mark.parametrize(
    "sets",
    [
        ["A", "B"],
        True,
        {"a": "ABC"},
        {"a": []},
        {"a": ["A", None]},
        {"": ["A"]},
        {1: ["A"]},
        {"sex": ["A"]},
    ],
)
def test_bad_sets_are_refused(sets):
    with pytest.raises(InputError, match="gene_sets"):
        known(["A", "B"], sets)
