"""The shortcut for per-sample files gives what the full reader gives, whatever the file."""

import random

import pytest

import dodpy
from dodpy._notes import InputError
from dodpy.io._template import Template

pytestmark = pytest.mark.filterwarnings("ignore::dodpy._notes.DodpyWarning")
GENES = range(1, 9)
FILES = {
    "HTSeq": lambda n: "".join(f"g{i}\t{n * i}\n" for i in GENES) + "__no_feature\t9\n",
    "named": lambda n: f"gene_id,s{n}\n" + "".join(f"g{i},{n * i}\n" for i in GENES),
    "STAR": lambda n: (
        "N_unmapped\t7\t7\t7\n" + "".join(f"g{i}\t{10 * n * i}\t{n}\t{9 * n * i}\n" for i in GENES)
    ),
    "salmon": lambda n: (
        "Name\tLength\tEffectiveLength\tTPM\tNumReads\n"
        + "".join(f"t{i}\t900\t800\t{i}\t{n * i}.5\n" for i in GENES)
    ),
    "featureCounts": lambda n: (
        "# Program:featureCounts\n"
        + f"Geneid\tChr\tStart\tEnd\tStrand\tLength\t/a/s{n}.bam\n"
        + "".join(f"g{i}\t1\t5\t90\t+\t86\t{n * i}\n" for i in GENES)
    ),
}
CELLS = ["", "NA", "1.234", "1,5", "inf", "nan", "-3", " 7", "x", "TPM", "0x1F", "1e3", "1\t2", '"']


def outcome(paths):
    try:
        adata = dodpy.read(paths)
    except InputError as error:
        return str(error)
    return adata.to_df().to_csv(), adata.var.to_csv(), adata.uns["dodpy_read"]


@pytest.mark.parametrize("kind", FILES)
def test_same_as_the_full_reader(write, monkeypatch, kind):
    rng, first, sound = random.Random(kind), write(FILES[kind](1), "a.txt"), FILES[kind](2)
    separator, lines = "," if kind == "named" else "\t", sound.splitlines()
    texts = [sound, sound[:-1], sound.replace("\n", "\r\n"), "\n".join(lines[:-1]) + "\n"]
    for cell in CELLS:
        for at in (kind == "featureCounts", rng.randrange(2, 8)):
            changed = lines[at].rpartition(separator)[0] + separator + cell
            texts.append("\n".join([*lines[:at], changed, *lines[at + 1 :], ""]))
    taken, read = [], Template.read
    for text in texts:
        paths = [first, write(text, "b.txt")]
        monkeypatch.setattr(Template, "read", lambda *x: taken.append(read(*x)) or taken[-1])
        quick = outcome(paths)
        monkeypatch.setattr(Template, "read", lambda *_: None)
        assert quick == outcome(paths), text
    assert taken[0] is not None
