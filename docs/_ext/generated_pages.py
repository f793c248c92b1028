"""Pages made from sources outside docs/: the vignettes with their output, and R's help.

They are written to docs/generated/, again whenever their source or the product is newer. One that
this machine cannot make is replaced by a page that says why, except in CI, where that is an error.
A vignette that lacks the public data is left out in CI too, since no set-up can install them.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jupytext
import nbformat
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from sphinx.application import Sphinx
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
GENERATED = ROOT / "docs" / "generated"
_SECONDS_A_CELL = 600
_COLOUR = re.compile(r"\x1b\[[\d;]*m")

logger = logging.getLogger(__name__)


class LeftOut(Exception):
    """This machine lacks something that a page needs."""


class Failed(Exception):
    """The page's code does not run."""


def page_of(source: Path) -> Path:
    """The page that is made from a vignette."""
    return GENERATED / "vignettes" / (source.stem + (".ipynb" if source.suffix == ".py" else ".md"))


def vignettes() -> list[Path]:
    return sorted([*ROOT.glob("vignettes/*.py"), *ROOT.glob("rwrapper/vignettes/*.Rmd")])


def run_notebook(source: Path, page: Path) -> None:
    """A vignette that lacks something says so with `sys.exit`."""
    notebook = jupytext.read(source)
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    with tempfile.TemporaryDirectory() as scratch:
        client = NotebookClient(notebook, timeout=_SECONDS_A_CELL, record_timing=False)
        # A socket in a file needs no port. The kernel draws into the notebook whatever is set here.
        client.km = client.create_kernel_manager()
        if os.name == "posix":
            client.km.transport, client.km.ip = "ipc", str(Path(scratch, ".kernel"))
        env = _environment() | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        try:
            client.execute(cwd=scratch, env=env, cleanup_kc=True)
        except CellExecutionError as error:
            if error.ename == "SystemExit":
                raise LeftOut(error.evalue) from None
            raise Failed(_COLOUR.sub("", str(error))) from None
    nbformat.write(notebook, page)


def knit(source: Path, page: Path) -> None:
    _require_r()
    figures = page.with_suffix("")
    shutil.rmtree(figures, ignore_errors=True)
    with tempfile.TemporaryDirectory() as library:
        _run("R", "CMD", "INSTALL", "--no-docs", "--no-test-load", "-l", library, ROOT / "rwrapper")
        code = """
            paths <- commandArgs(TRUE)
            .libPaths(c(paths[1], .libPaths()))
            knitr::opts_knit$set(root.dir = tempdir(), base.dir = dirname(paths[3]))
            knitr::opts_chunk$set(error = FALSE, dpi = 110, fig.cap = "")
            knitr::opts_chunk$set(fig.path = paste0(basename(paths[3]), "/"))
            knitr::knit(paths[2], paths[4], quiet = TRUE)
        """
        knitted = Path(library, "knitted.md")
        _run("Rscript", "-e", code, library, source, figures, knitted)
        body = knitted.read_text(encoding="utf-8").split("---\n", 2)[2]
    page.write_text(f"# {_title(source)}\n{body}", encoding="utf-8")


def convert_help(source: Path, page: Path) -> None:
    """One page from all the Rd files in `source`, the package's own first."""
    _require_r()
    files = sorted(source.glob("*.Rd"), key=lambda rd: ("-package" not in rd.name, rd.name))
    code = "for (rd in commandArgs(TRUE)) { tools::Rd2HTML(rd); cat('\\f') }"
    topics = _run("Rscript", "-e", code, *files).split("\f")[:-1]
    names = {rd.stem for rd in files}
    html = "".join(_topic(rd.stem, text, names) for rd, text in zip(files, topics, strict=True))
    text = _run("pandoc", "--from=html", "--to=gfm+definition_lists", "--wrap=none", stdin=html)
    page.write_text(f"# {_title(source)}\n\n{text}", encoding="utf-8")


def _topic(name: str, html: str, names: set[str]) -> str:
    """R's HTML for one topic, reduced to what Markdown can say."""
    soup = BeautifulSoup(html, "html.parser")
    title = soup.h2.extract().get_text()
    soup.table.decompose()  # the running head
    for table in soup("table"):
        if table.find_previous("h3").get_text() == "Arguments":
            table.name = "dl"
            for row in table("tr"):
                term, meaning = row("td")
                term.name, meaning.name = "dt", "dd"
                row.unwrap()
    for block in soup("pre"):
        block.string, block["class"] = block.get_text().strip("\n"), "r"
    for code in soup("code"):
        if (topic := code.get_text().removesuffix("()")) in names - {name}:
            code.wrap(soup.new_tag("a", href=f"#{topic.replace('.', '')}"))
    for heading in soup(["h3", "h4"]):
        # Ten headings called Usage would crowd the page's contents.
        heading.name = "strong"
        heading.wrap(soup.new_tag("p"))
    for wrapper in soup(["div", "span"]):
        wrapper.unwrap()
    return f"<h2>{name}</h2><p>{title}</p>{soup.body.decode_contents()}"


def _title(source: Path) -> str:
    if source.is_dir():
        return "R reference"
    return re.search(r'^(?:# # |title: "?)(.*?)"?$', source.read_text(encoding="utf-8"), re.M)[1]


def _require_r() -> None:
    check = subprocess.run(["bash", ROOT / ".ci" / "system-packages", "--have-r"])
    if check.returncode or not shutil.which("pandoc"):
        raise LeftOut("It needs R, pandoc and the packages in .ci/r-packages.txt.")


def _environment() -> dict[str, str]:
    """Other processes use the Python that builds the site."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**os.environ, "PATH": path, "RETICULATE_PYTHON": sys.executable}


def _run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(
        command, input=stdin, env=_environment(), capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        raise Failed(done.stdout + done.stderr)
    return done.stdout


def _newest(paths: Iterable[Path]) -> float:
    return max(path.stat().st_mtime for path in paths)


def _make(make: Callable[[Path, Path], None], source: Path, page: Path, product: float) -> None:
    changed = max(product, _newest([source, *source.glob("*")]))
    if page.exists() and page.stat().st_mtime > changed:
        return
    name = source.relative_to(ROOT)
    logger.info("making a page of %s", name)
    page.parent.mkdir(parents=True, exist_ok=True)
    try:
        make(source, page)
    except (LeftOut, Failed) as why:
        required = os.environ.get("CI") == "true" and "public data" not in str(why)
        if isinstance(why, Failed) or required:
            logger.error("%s did not run. %s", name, why)
        else:
            print(f"LEFT OUT: {name}. {why}", file=sys.stderr)
        _write_stand_in(page, _title(source), f"This build left out `{name}`.\n\n```\n{why}\n```")


def _write_stand_in(page: Path, title: str, body: str) -> None:
    text = f"# {title}\n\n{body}\n"
    if page.suffix == ".ipynb":
        cell = nbformat.v4.new_markdown_cell(text)
        text = nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))
    page.write_text(text, encoding="utf-8")
    # Dated so that the next build tries again.
    os.utime(page, (1, 1))


def generate(app: Sphinx) -> None:
    python = _newest([Path(__file__), *(ROOT / "dodpy").rglob("*.py")])
    r = max(python, _newest((ROOT / "rwrapper" / "R").iterdir()))
    man = ROOT / "rwrapper" / "man"
    jobs = [(convert_help, man, GENERATED / "r-reference.md", r)]
    for source in vignettes():
        make, product = (run_notebook, python) if source.suffix == ".py" else (knit, r)
        jobs.append((make, source, page_of(source), product))
    for page in {*(GENERATED / "vignettes").glob("*.*")} - {job[2] for job in jobs}:
        page.unlink()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for running in [pool.submit(_make, *job) for job in jobs]:
            running.result()


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", generate)
    return {"parallel_read_safe": True}
