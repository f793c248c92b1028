"""Settings of the site. `make docs` builds it."""

import sys
from pathlib import Path

import dodpy

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "dodpy"
author = "The dodpy authors"
copyright = f"2026, {author}"
version = release = dodpy.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_argparse_cli",
    "sphinx_copybutton",
    "generated_pages",
    "links",
]

nitpicky = True
# Linking to other projects' manuals would need the network.
nitpick_ignore_regex = [("py:.*", r"(?!dodpy\.)(\w+\.)+\w+|ValueError|UserWarning")]
default_role = "literal"
highlight_language = "none"

myst_enable_extensions = ["deflist"]
myst_heading_anchors = 4
# generated_pages runs the vignettes, in R as in Python, and only when they are out of date.
nb_execution_mode = "off"
nb_merge_streams = True

autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_param = False
# Ours are sentences, which would otherwise be read as a list of types.
napoleon_custom_sections = ["Returns"]
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 100

copybutton_exclude = ".linenos, .gp, .go"

html_theme = "sphinx_book_theme"
html_title = f"dodpy {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_sourcelink = False
html_theme_options = {"use_download_button": False, "show_toc_level": 2, "navbar_persistent": []}
# The figures have a white ground.
html_context = {"default_mode": "light"}
