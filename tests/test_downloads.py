"""What a reader takes away: notebooks, pasted code, and the version.

These are the quick checks. tests/test_site.py has those that need the site, and `make downloads`
runs every page in an environment of its own.
"""

import re
import sys
from importlib.metadata import packages_distributions

import nbformat
import pages
import pasting
import pytest
import release
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from packaging.requirements import Requirement

FOLDER = release.ROOT / "nbs"
NOTEBOOKS = {
    path.relative_to(FOLDER).with_suffix("").as_posix(): nbformat.read(path, as_version=4)
    for path in [FOLDER / "index.ipynb", *sorted(FOLDER.glob("[!._]*/*.ipynb"))]
}
FIRST_PAGES = [
    "index",
    "guides/quickstart",
    "guides/own_spectrum",
    "guides/model_to_forecast",
    "method/00_introduction",
    "method/01_one_page",
]
# A kernel brings the first, and Matplotlib the second.
BROUGHT_ALONG = {"IPython", "contourpy"}


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


STUDIES = [
    name
    for name, notebook in NOTEBOOKS.items()
    if any("SGWBINNER_FULL" in cell.source for cell in code_cells(notebook))
]


def test_every_import_comes_with_an_install_that_a_page_can_name():
    stated = release.SETTINGS["package"]["requirements"].split()
    required = {Requirement(each).name for each in stated}
    plain = {module for module, homes in packages_distributions().items() if required & set(homes)}
    known = {*sys.stdlib_module_names, *plain, *BROUGHT_ALONG, *release.EXTRA_OF, release.NAME}
    unknown = {name: release.imported_modules(each) - known for name, each in NOTEBOOKS.items()}
    assert not {name: modules for name, modules in unknown.items() if modules}
    assert all(module in release.SETTINGS["extras"][x] for module, x in release.EXTRA_OF.items())


@pytest.mark.parametrize("name", FIRST_PAGES)
def test_the_first_pages_need_only_the_plain_install(name):
    assert not release.extras_needed(NOTEBOOKS[name])


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_opens_on_its_size(name):
    first, *others = code_cells(NOTEBOOKS[name])
    assert "SGWBINNER_FULL" in first.source and "This is a small study" in first.source
    assert not pages.directives(first).keys() & {"hide", "echo", "code-fold"}
    assert not any("SGWBINNER_FULL" in cell.source for cell in others)
    assert "small study" not in str(first.outputs), "stored at the small size: run `make validate`"


def test_the_citation_has_the_version():
    assert re.findall(r"^version: (.+)", release.citation(), re.MULTILINE) == [release.VERSION]


def test_the_repositorys_address_is_used_once_it_is_set(monkeypatch):
    address = "https://example.invalid/sgwbinner_nb"
    monkeypatch.setattr(release, "REPOSITORY", address)
    assert f'"sgwbinner_nb[notebooks] @ git+{address}"' in release.page_note(["notebooks"])
    assert address in release.how_to_install() and address in release.citation()
    monkeypatch.setattr(release, "REPOSITORY", "")
    assert "http" not in release.how_to_install() and release.WHEEL in release.page_note([])


def test_a_page_shows_the_hidden_code_that_it_needs_and_no_more():
    value = new_output("execute_result", {"text/plain": "2"}, execution_count=1)
    figure = new_output("display_data", {"image/png": ""})
    cells = [
        new_markdown_cell("# A title"),
        new_code_cell("#| hide\nimport os\nfrom math import pi\nos.chdir('elsewhere')"),
        new_code_cell("#| hide\nturns = [1]\nturns.append(2)"),
        new_code_cell("#| hide\nunused = 1"),
        new_code_cell("σ = pi\n(σ, turns)  # two", outputs=[value]),
        new_code_cell("print(σ);", outputs=[figure]),
    ]
    notebook = new_notebook(cells=cells)
    pages.for_readers(notebook, "page", {}, "")
    shown = [c.source for c in code_cells(notebook) if "remove-input" not in c.metadata.tags]
    assert shown == [
        "from math import pi",
        "turns = [1]\nturns.append(2)",
        "σ = pi\nprint((σ, turns))  # two",
        f"{pasting.PYPLOT}\n\nprint(σ)\nplt.show()",
    ]


def test_a_fragment_has_no_copy_button():
    text = "```python\nprint(data)\n```"
    assert pasting.mark_fragments(text, {"data"}) == text
    assert pasting.mark_fragments(text, set()) == f"{{.fragment}}\n{text}"
