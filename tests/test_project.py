"""The vignettes and benchmarks run, and the docs' links resolve."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from dodpy._cli import main

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("bulk_rnaseq", "The same samples: True"),
        ("scanpy_pseudobulk", "donor04 / monocyte  outlier"),
    ],
)
def test_vignette(name, shown, tmp_path):
    # tests/compare runs the vignette that needs rpy2, and .ci/r-checks the one in R.
    script = ROOT / "vignettes" / f"{name}.py"
    run = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert shown in run.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("suite", "shown"),
    [
        ("speed", "times faster than the literal algorithm"),
        ("errors", "aqm false alarm"),
        ("cells", "within 3 cell types"),
        ("blocks", "blocks of 40"),
        ("reading", "read_csv"),
        ("scale", "plain chunked read"),
    ],
)
def test_benchmark(suite, shown, capsys):
    assert main(["bench", suite, "--quick"]) == 0
    assert shown in capsys.readouterr().out


def test_benchmark_on_real_data(data_dir, capsys):
    assert main(["bench", "real", "--quick", "--data", str(data_dir)]) == 0
    assert "lymphoma 42 + 2" in capsys.readouterr().out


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
