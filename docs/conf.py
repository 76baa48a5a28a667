"""Sphinx settings. Build with `python docs/build.py`, which first gathers the pages."""

import re

from docutils import nodes
from reference import entries, public
from release import NAME, SETTINGS, VERSION
from sphinx.domains.python import PythonDomain
from sphinx.util.nodes import make_refnode

project = NAME
author = SETTINGS["package"]["author"]
release = VERSION

extensions = ["myst_nb", "sphinx_copybutton", "sphinx-mathjax-offline"]

# The notebooks are committed with their outputs; the tests are what runs them.
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath", "amsmath", "attrs_block", "deflist"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # docstrings quote option values, which readers copy

toc_object_entries_show_parents = "hide"
copybutton_selector = "div:not(.output, .fragment) > div.highlight > pre"
copybutton_exclude = ".gp, .go"  # the examples' prompts and outputs

html_theme = "sphinx_book_theme"
html_title = f"{project} {release}"
html_static_path = ["static"]
templates_path = ["templates"]
html_sidebars = {"**": ["navbar-logo.html", "search-button-field.html", "side-bar.html"]}
html_css_files = ["site.css"]
html_js_files = ["site.js"]
html_copy_source = False
html_use_index = False  # search and the API reference do its job
html_show_copyright = False
html_context = {"default_mode": "light"}  # the figures are drawn on white
html_theme_options = {
    "article_header_end": ["notebook-link.html", "narrow-search.html"],
    "navbar_persistent": [],  # the side bar has the search button already
}


class Names(PythonDomain):
    """Python's names. The search finds a public one by its page's title, and not a second time."""

    def get_objects(self):
        for name, *place, priority in super().get_objects():
            has_page = name.removeprefix("sb.") in public()
            yield name, *place, -1 if has_page else priority


def link_names(app, doctree, page):
    """Make each public name that stands in backticks a link to its page of the reference."""
    objects = app.env.domains["py"].objects
    # `Peak` is short for `sb.signals.Peak`, and `snr` for `sb.snr`.
    targets = {re.sub(r"^sb\.[a-z]+\.", "", name): target for name, target in objects.items()}
    targets |= {name.removeprefix("sb."): target for name, target in objects.items()}
    if page.startswith("api"):  # there `snr` or `grid` is as likely to be a parameter
        parameters = {name for entry in entries().values() for name in entry.parameters}
        targets = {name: target for name, target in targets.items() if name not in parameters}
    targets |= objects
    for literal in list(doctree.findall(nodes.literal)):
        target = targets.get(re.sub(r"\(.*\)$", "", literal.astext()))
        linked = isinstance(literal.parent, nodes.reference | nodes.title)
        if target and target.docname != page and not linked:
            anchor = target.node_id if target.objtype in ("method", "property") else None
            link = make_refnode(app.builder, page, target.docname, anchor, literal.deepcopy())
            literal.replace_self(link)


def add_side_bar(app, page, template, context, doctree):
    """What templates/side-bar.html needs. The `trail` leads from this page up to the home page."""
    below = app.env.toctree_includes
    above = {child: parent for parent, children in below.items() for child in children}
    trail = ["api" if page.startswith("api/") else page]
    while trail[-1] in above:
        trail.append(above[trail[-1]])
    context.update(below=below, trail=trail, titles=app.env.titles)


def setup(app):
    app.add_domain(Names, override=True)
    app.connect("html-page-context", add_side_bar)
    app.connect("doctree-resolved", link_names)
