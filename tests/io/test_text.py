"""Delimited text as people save it."""

import bz2
import gzip
import lzma

import numpy as np
import pytest

from dodpy._notes import InputError

CLEAN = "gene,A,B,C\nabc1,1.5,2,3\ndef2,4,5.25,6\nghi3,7,8,1234.5\njkl4,0,-1,12\n"
VALUES = [[1.5, 4, 7, 0], [2, 5.25, 8, -1], [3, 6, 1234.5, 12]]
TABS = CLEAN.replace(",", "\t")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]


def quoted(text, separator, cells=slice(None)):
    rows = [line.split(",") for line in text.splitlines()]
    for row in rows:
        row[cells] = [f'"{cell}"' for cell in row[cells]]
    return "".join(separator.join(row) + "\n" for row in rows)


SAME = {
    "commas": CLEAN,
    "tabs": TABS,
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "space after comma": CLEAN.replace(",", ", "),
    "gzip without its extension": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": TABS.encode("utf-16"),
    "utf-16 without a mark": TABS.encode("utf-16-be"),
    "utf-32": TABS.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": "\n" + CLEAN.replace("def2", "\n  \n,,,\ndef2") + ",,,\n\n",
    "title": "Counts, final version\n\n" + CLEAN,
    "title as wide as the table": "Table 1 raw counts\n" + CLEAN.replace(",", " "),
    "padded title": "Counts,,,\nExported,2024,,\n,,,\n" + CLEAN,
    "group names": ",control,control,treated\n" + CLEAN,
    "merged group names": "id,control,,treated\n" + CLEAN,
    "comments": "# made by a, b\n" + CLEAN.replace("def2", "# checked\ndef2") + "# end\n",
    "SOFT": f"^DATASET = 1\n!dataset_table_begin\n{TABS}!dataset_table_end\n",
    "commented header": "#" + TABS,
    "separator line": "sep=;\n" + GERMAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "decimal comma": GERMAN,
    "decimal comma with tabs": TABS.replace(".", ","),
    "decimal comma with spaces": GERMAN.replace(";", " "),
    "quoted decimal comma": quoted(CLEAN, ",").replace(".", ","),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u00a0234"),
    "thousands commas": TABS.replace("1234", "1,234"),
    "true minus": CLEAN.replace("-", "\u2212"),
    "all quoted": quoted(CLEAN, ","),
    "write.csv": '"","A","B","C"\n' + quoted(BODY, ",", slice(1)),
    "write.table": '"A" "B" "C"\n' + quoted(BODY, " ", slice(1)),
    "write.table with tabs": TABS.removeprefix("gene\t"),
    "write.csv2": GERMAN.removeprefix("gene"),
    "separator after each row": CLEAN.replace("\n", ",\n"),
    "separator after the values only": "gene,A,B,C\n" + BODY.replace("\n", ",\n"),
    "separator after the header only": "gene,A,B,C,\n" + BODY,
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "row numbers": "".join(f"{i or ''},{x}\n" for i, x in enumerate(CLEAN.splitlines())),
    "totals": CLEAN + "Total,12.5,14.25,1255.5\n",
    "nameless totals": CLEAN + ",12.5,14.25,1255.5\n",
    "units": "gene,A,B,C\n,-,-,-\n" + BODY,
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_same_as_the_clean_file(read_text, content):
    adata = read_text(content)
    assert adata.obs_names.tolist() == ["A", "B", "C"]
    assert adata.var_names.tolist() == ["abc1", "def2", "ghi3", "jkl4"]
    assert adata.X.tolist() == VALUES


REFUSED = {
    "word": (CLEAN.replace("5.25", "high"), r"line 3, column 3 \('B'\): 'high' is not a number"),
    "word in the first row": (CLEAN.replace("1.5", "x"), r"line 2, column 2 \('A'\): 'x'"),
    "word after empty rows": ("\n\n" + CLEAN.replace(",12\n", ",#DIV/0!\n"), "line 7, column 4"),
    "mostly words": ("id,A,B\na,1,low\nb,2,low\nc,3,low\nd,4,5\n", "line 2, column 3"),
    "percentages": ("id,A,B\na,1%,2\nb,2%,3\nc,3%,4\n", "line 2, column 2"),
    "infinity": (CLEAN.replace("5.25", "-Inf"), "line 3, column 3.*infinite"),
    "short row": (CLEAN.replace("5.25,", ""), "line 3, column 4: the row has 3 fields where 4"),
    "long row": (CLEAN.replace("5.25", "5,25"), "line 3, column 5: the row has 5 fields where 4"),
    "long first row": (CLEAN.replace("1.5", "1,5"), "line 2, column 5"),
    "short row among padded": (CLEAN.replace("\n", ",\n").replace("5.25,", ""), "line 3, column 4"),
    "cut in a row": (CLEAN[:-6], "line 5, column 3.*truncated"),
    "cut after a separator": (CLEAN[:-3], "line 5, column 4.*truncated"),
    "cut in a quote": (quoted(CLEAN, ",")[:-3], "line 5, column 4.*truncated"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-12], "truncated.*line"),
    "cut utf-16": (CLEAN.encode("utf-16")[:-3], "line 5.*truncated"),
    "stray quotes": (CLEAN.replace("abc1", '"abc1').replace("ghi3", 'ghi3"'), "line 2.*quotation"),
    "name lacking": (CLEAN.replace("B,", ""), "line 1.*header has 3 fields"),
    "empty name": (CLEAN.replace("B", ""), "sample 2 of 3 has no name"),
    "repeated name": (CLEAN.replace("B", "A"), "duplicate sample names: A"),
    "second header": (CLEAN + CLEAN, "line 6, column 2"),
    "no header": (BODY, "line 1 holds numbers where the header should be"),
    "no rows": ("gene,A,B\n", "no rows"),
    "empty": ("\n \n", "is empty"),
    "only comments": ("# nothing\n", "only comments"),
    "a sheet": ("sample,group\nA,x\nB,y\n", "no column of measurements"),
    "long table": ("this,that,n\na,A,1\na,B,2\nb,A,3\nb,B,4\n", "long table"),
    "mixed marks": (TABS.replace("5.25", "5,25"), "line 3, column 3.*decimal mark"),
    "binary": (bytes(range(256)) * 4, "binary"),
    "old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save it as .xlsx"),
    "R data": (gzip.compress(b"X\n\x00\x00\x00\x03"), "R data file"),
    "web page": ("<!DOCTYPE html>\n<p>Not found", "web page"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_the_cause(read_text, content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


@pytest.mark.parametrize(
    "gap", ["", "NA", "n/a", "NaN", "#N/A", "NULL", " NA ", ".", "-", "ND", "Filtered"]
)
@pytest.mark.parametrize("content", [CLEAN, GERMAN], ids=["point", "comma"])
def test_spellings_of_missing(read_text, content, gap):
    expected = np.array(VALUES)
    expected[2, 1] = np.nan
    np.testing.assert_array_equal(read_text(content.replace("6", gap)).X, expected)


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1,230", 1230, 1.23), ("1.230", 1.23, 1230)], ids=[",", "."]
)
def test_ambiguous_mark_needs_the_option(read_text, cell, point, comma):
    content = f"gene\tA\tB\na\t12\t{cell}\nb\t7\t3\nc\t1\t0\n"
    with pytest.raises(InputError, match=r"line 2, column 3.*decimal=','"):
        read_text(content)
    assert read_text(content, decimal=".").X[1, 0] == point
    assert read_text(content, decimal=",").X[1, 0] == comma


def test_a_rare_three_digit_fraction_is_read_and_reported(read_text, notes):
    adata = read_text("gene,A,B\na,12,72.999\nb,7,3\nc,1,0\n")
    assert adata.X[1, 0] == 72.999
    assert "separates thousands" in notes(adata)


def test_late_cells_count_as_much_as_early_ones(read_text):
    header = "gene;" + ";".join(f"s{i}" for i in range(100)) + "\n"
    rows = header + ("x" + ";1.000" * 100 + "\n") * 3000
    adata = read_text(rows + "y" + ";0,5" * 100 + "\n")
    assert adata.X[0, [0, -1]].tolist() == [1000, 0.5]
    with pytest.raises(InputError, match=r"line 3002, column 101 \('s99'\): 'oops'"):
        read_text(rows + "y" + ";0.5" * 99 + ";oops\n")


def test_western_code_page_is_read_and_reported(read_text, notes):
    adata = read_text(CLEAN.replace("A", "Contrôle").replace("B", "5 µM").encode("cp1252"))
    assert adata.obs_names.tolist() == ["Contrôle", "5 µM", "C"]
    assert "cp1252" in notes(adata)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Проба", "cp1251"), ("样1", "gbk"), ("表", "cp932")]
)
def test_other_code_pages_need_the_option(read_text, name, encoding):
    content = CLEAN.replace("A", name).encode(encoding)
    with pytest.raises(InputError, match="line 1.*encoding='cp1252'"):
        read_text(content)
    assert read_text(content, encoding=encoding).obs_names[0] == name


def test_quoted_text_may_hold_anything(read_text):
    adata = read_text('id,note,A,B\na,"x, ""y""",1,2\nb,"two\nlines",3,4\nc,5\' end,5,6\n')
    assert adata.var["note"].tolist() == ['x, "y"', "two lines", "5' end"]
    assert adata.X.tolist() == [[1, 3, 5], [2, 4, 6]]


def test_values_are_exact(read_text):
    values = np.random.default_rng(0).lognormal(0, 20, (30, 3))
    rows = "".join(f"g{i},{a!r},{b!r},{c!r}\n" for i, (a, b, c) in enumerate(values.tolist()))
    np.testing.assert_array_equal(read_text("gene,A,B,C\n" + rows).X, values.T)
    counts = read_text(f"gene,A,B\na,{2**53 - 1},1e+05\nb,16777217,3.0\n").X
    assert counts.dtype == np.int64
    assert counts.tolist() == [[2**53 - 1, 16777217], [100000, 3]]


def test_nd_is_missing_among_numbers_and_a_name_elsewhere(read_text):
    adata = read_text("gene,ND,HFD\ndiet,ND,HFD\nx,1,ND\ny,3,4\nz,5,6\nw,ND,ND\n")
    assert adata.obs["diet"].to_dict() == {"ND": "ND", "HFD": "HFD"}
    assert np.isnan(adata.X).sum(axis=0).tolist() == [1, 0, 0, 2]
