"""Every example in the README runs, and gives what the README shows."""

import ast
import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

import dodpy

ROOT = Path(__file__).parents[1]
BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)
NUMBER = re.compile(r"(?<![\w.])\d[\d.]*(?:e-\d+)?(?!\w)")


def blocks(language):
    return [text for name, text in BLOCKS if name == language]


SHELL_LINES = [
    shlex.split(line, comments=True) for block in blocks("sh") for line in block.splitlines()
]


@pytest.fixture(scope="module")
def example_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    (line,) = [words for words in SHELL_LINES if "--write-example" in words]
    run(sys.executable, "-m", *line, cwd=folder)
    return folder


@pytest.fixture(autouse=True)
def example_files(example_folder, tmp_path, monkeypatch):
    shutil.copytree(example_folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def on_a_terminal(arguments):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command, env = [sys.executable, "-m", *arguments], os.environ | {"COLUMNS": "88"}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=env) as child:
        os.close(theirs)
        shown = b""
        # Linux ends a terminal's output with an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert child.returncode == 0, shown.decode()
    return shown.decode()


def test_every_block_is_of_a_kind_that_is_run():
    assert {name for name, _ in BLOCKS} == {"console", "sh", "python", "r"}


@pytest.mark.parametrize("block", blocks("console"), ids=lambda _: "finding")
def test_a_terminal_begins_with_this(block):
    command, expected = block.removeprefix("$ ").split("\n", 1)
    lines = expected.removesuffix("...\n").splitlines()
    expected = "\n".join(lines)
    shown = "\n".join(on_a_terminal(shlex.split(command)).splitlines()[: len(lines)])
    assert NUMBER.sub("#", shown).split() == NUMBER.sub("#", expected).split(), shown
    numbers = [[float(n) for n in NUMBER.findall(text)] for text in (shown, expected)]
    assert numbers[0] == pytest.approx(numbers[1], rel=0.02), shown


@pytest.mark.parametrize("words", SHELL_LINES, ids=" ".join)
def test_a_shell_line(words):
    if words[0] == "pip":
        # Without the index: what it would fetch is installed already.
        pytest.importorskip("hatchling")
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--target", Path.cwd()]
        run(sys.executable, "-m", *words, *offline, cwd=ROOT)
        env = os.environ | {"PYTHONPATH": str(Path.cwd())}
        assert dodpy.__version__ in run(Path.cwd() / "bin" / "dodpy", "--version", env=env)
    elif words[0] == "make":
        # It is what runs this test.
        assert "pytest" in run(*words, "--dry-run", cwd=ROOT)
    else:
        assert "outliers" in on_a_terminal(words)


@pytest.mark.parametrize("block", blocks("python"), ids=lambda _: "python")
def test_python(block):
    names = {}
    exec(block, names)
    pyplot.close("all")
    results = re.findall(r"^(.*)  # (\[.*\])$", block, re.M)
    assert results
    for expression, value in results:
        assert eval(expression, names) == ast.literal_eval(value)


@pytest.mark.parametrize("block", blocks("r"), ids=lambda _: "r")
def test_r(block, tmp_path):
    have_r = ["bash", ROOT / ".ci" / "system-packages", "--have-r"]
    if not shutil.which("bash") or subprocess.run(have_r).returncode:
        pytest.skip("needs R and the packages in .ci/r-packages.txt")
    run("R", "CMD", "INSTALL", "--no-docs", "--no-test-load", "-l", tmp_path, ROOT / "rwrapper")
    installed = ".libPaths(c(getwd(), .libPaths()))"
    asked = f"{installed}; cat(dodr:::pair_problem(commandArgs(TRUE)))"
    if too_old := run("Rscript", "-e", asked, sys.executable):
        pytest.skip(too_old.splitlines()[0])
    Path("example.R").write_text(f"{installed}\n{block}")
    shown = run("Rscript", "example.R", env=os.environ | {"RETICULATE_PYTHON": sys.executable})
    assert "3 outliers" in shown
    assert all(name in shown for name in ("control_04", "control_09", "treated_07"))
