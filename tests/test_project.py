"""The benchmarks run, and the docs are whole. `make docs` runs the vignettes."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import dodpy
from dodpy._cli import main

ROOT = Path(__file__).parents[1]


def test_there_is_one_version():
    for name in "rwrapper/DESCRIPTION", "CITATION.cff":
        stated = re.findall(r"^[Vv]ersion: (.*)", (ROOT / name).read_text(), re.MULTILINE)
        assert stated == [dodpy.__version__], name


@pytest.mark.parametrize(
    ("suite", "shown"),
    [
        ("speed", "times faster than the literal algorithm"),
        ("errors", "aqm false alarm"),
        ("cells", "within 3 cell types"),
        ("blocks", "blocks of 40"),
        ("large", "Gram matrices"),
        ("reading", "read_csv"),
        ("scale", "plain chunked read"),
    ],
)
def test_benchmark(suite, shown, capsys):
    assert main(["bench", suite, "--quick"]) == 0
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    ("suite", "shown"),
    [
        ("real", "lymphoma 42 + 2"),
        ("studies", "with suspects"),
        ("fit", "the other studies"),
        ("faults", "partner named"),
    ],
)
def test_benchmark_on_real_data(suite, shown, data_dir, capsys):
    assert main(["bench", suite, "--quick", "--data", str(data_dir)]) == 0
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda p: p.name
)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs


def test_the_readme_lists_every_page_and_vignette():
    linked = set(re.findall(r"\]\(([^)#]*)", (ROOT / "README.md").read_text()))
    patterns = "docs/*.md", "vignettes/*.py", "rwrapper/vignettes/*.Rmd"
    pages = [page for pattern in patterns for page in ROOT.glob(pattern)]
    # These have their content on the site only.
    written = [page for page in pages if not re.fullmatch("index|.*-reference", page.stem)]
    assert {page.relative_to(ROOT).as_posix() for page in written} <= linked


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs" / "python-reference.md").read_text()
    assert set(re.findall(r"\.\. auto\w+:: (?:dodpy\.)?(\w+)", page)) == set(dodpy.__all__)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_and_stops_at_ctrl_c():
    import pty
    import termios

    code = (
        "import signal, dodpy; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "dodpy.detect(dodpy.datasets.simulate(n=300)[0], method='dod3', n_rotations=100_000)"
    )
    ours, theirs = pty.openpty()
    if hasattr(termios, "tcsetwinsize"):
        termios.tcsetwinsize(theirs, (24, 100))
    with subprocess.Popen([sys.executable, "-c", code], stderr=theirs) as child:
        os.close(theirs)
        try:
            shown = b""
            while b"Rotations" not in shown:
                shown += os.read(ours, 1000)
            child.send_signal(signal.SIGINT)
            assert child.wait(30) == -signal.SIGINT
        finally:
            child.kill()
            os.close(ours)
