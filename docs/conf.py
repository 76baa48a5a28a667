"""Sphinx settings. Build with `python docs/build.py`, which first gathers the pages."""

import re
import textwrap
from importlib.metadata import metadata

project = "sgwbinner_nb"
author = metadata(project)["Author"]
release = metadata(project)["Version"]

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx_copybutton", "sphinx-mathjax-offline"]

# The notebooks are committed with their outputs; the tests are what runs them.
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # docstrings quote option values, which readers copy

autodoc_typehints = "none"  # NumPy's aliases expand to a screenful each
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_title = project
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_use_index = False  # search and the API reference do its job
html_show_copyright = False
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],  # the side bar has the search button already
}


def inline(text):
    """Plain text as reStructuredText, in which only `backticks` have a meaning."""
    pieces = re.split(r"`+([^`]+)`+", text)
    pieces[::2] = [re.sub(r"([\\*|_`:])", r"\\\1", piece) for piece in pieces[::2]]
    pieces[1::2] = [rf"\ ``{piece.strip()}``\ " for piece in pieces[1::2]]
    return "".join(pieces)


def paragraph(text):
    """One paragraph of a docstring: prose, a list, or a block whose layout must be kept."""
    lines = text.splitlines()
    is_list = any(line.startswith(("- ", "* ")) for line in lines)
    if text.startswith((" ", ">>>")) or (not is_list and any(line[0] == " " for line in lines)):
        return ".. code-block:: text\n\n" + textwrap.indent(textwrap.dedent(text), "   ")
    items = re.split(r"\n(?=[-*] |`[^`]+`: )", text)
    return "\n\n".join(re.sub(r"^\\\* ", "- ", inline(" ".join(item.split()))) for item in items)


def plain_docstring(app, what, name, obj, options, lines):
    paragraphs = re.split(r"\n\s*\n", "\n".join(lines).strip())
    lines[:] = [*"\n\n".join(map(paragraph, paragraphs)).splitlines(), ""]


def setup(app):
    app.connect("autodoc-process-docstring", plain_docstring)
