"""Links are written for a git browser. Here they are pointed at the pages of the site."""

import os
import re
from pathlib import Path

from generated_pages import ROOT, page_of, vignettes
from sphinx.application import Sphinx
from sphinx.util import logging

_README, _INDEX = ROOT / "README.md", ROOT / "docs" / "index.md"
# In index.md, the README takes the place of the text above this line.
_CONTENTS = "<!-- contents -->"
_RELATIVE_LINK = re.compile(r"(?<=\]\()[\w./-]+(?=(#[^)\s]*)?\))")
_REMOTE_RESOURCE = re.compile(r'<(?:script|link|img|iframe)\b[^>]*="((?:https?:)?//[^"]*)"')

logger = logging.getLogger(__name__)


def rebase(app: Sphinx, docname: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(docname))
    pages = {_README: _INDEX} | {vignette: page_of(vignette) for vignette in vignettes()}
    origin = next((written for written, made in pages.items() if made == page), page)
    if page == _INDEX:
        source[0] = _README.read_text(encoding="utf-8") + source[0].split(_CONTENTS)[1]

    def on_the_site(link: re.Match[str]) -> str:
        target = (origin.parent / link[0]).resolve()
        if not target.exists():  # a generated figure, or a broken link that Sphinx will name
            return link[0]
        return Path(os.path.relpath(pages.get(target, target), page.parent)).as_posix()

    source[0] = _RELATIVE_LINK.sub(on_the_site, source[0])


def check_offline(app: Sphinx, error: Exception | None) -> None:
    for page in Path(app.outdir).rglob("*.html"):
        if "_static" not in page.parts:
            for address in _REMOTE_RESOURCE.findall(page.read_text(encoding="utf-8")):
                logger.warning("%s needs the network for %s", page.name, address)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", rebase)
    app.connect("build-finished", check_offline)
    return {"parallel_read_safe": True}
