"""Build the site from the executed notebooks: `python docs/build.py [OUTPUT]`.

The notebooks and the pages of this folder are gathered in a temporary folder, with a table of
contents and an API reference made from what exists. Any warning fails the build.
"""

import argparse
import re
import shutil
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import nbformat
from sphinx.cmd.build import build_main

import sgwbinner_nb

DOCS = Path(__file__).resolve().parent
NOTEBOOKS = DOCS.parent / "nbs"

# A page goes where it is named, or else to the `*` of its folder, in the order of the file names.
CONTENTS = {
    "Start here": "guides/quickstart guides/own_spectrum",
    "The method": "method/index method/*",
    "Guides": """
        guides/model_to_forecast guides/analyse_tdi guides/explorer guides/*
        guides/differences guides/validation guides/template_errors performance guides/limits""",
    "A smooth curve": "smooth/index smooth/*",
    "Significance": "significance/index significance/*",
    "Models": "models/index models/*",
    "Time series": "tdi/index tdi/*",
    "Tables": "tables/index tables/*",
    "Figures": "plots/index plots/*",
    "Saved files": "storage/index storage/*",
    "Many runs": "campaigns/index campaigns/*",
    "The command": "cli/index cli/*",
    "Foundations": "core/index core/*",
    "Reference": "api citing contributing *",
}
DIRECTIVE = re.compile(r"^[ \t]*#\|[ \t]*(.*?)[ \t]*(?:\n|\Z)", re.MULTILINE)
TAGS = {
    "export": "exported",
    "exporti": "exported",
    "exports": "exported",
    "echo: false": "remove-input",
    "hide_input": "remove-input",
    "output: false": "remove-output",
    "hide_output": "remove-output",
}


def relink(text):
    """Links between nbs/ and docs/ are written for the repository; the site has one folder."""
    return re.sub(r"\]\(((?:\.\./)*)\.\./(?:docs|nbs)/", r"](\1", text)


def title(notebook):
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return next(iter(re.findall(r"^# (.+)", text, re.MULTILINE)), "")


def for_readers(notebook):
    """Drop nbdev's directives and hidden cells, and widgets, which need a running kernel."""
    cells = []
    for cell in notebook.cells:
        directives = DIRECTIVE.findall(cell.source)
        cell.source = DIRECTIVE.sub("", cell.source).strip("\n")
        if "hide" in directives or not cell.source:
            continue
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source)
        cell.metadata.setdefault("tags", []).extend({TAGS[d] for d in directives if d in TAGS})
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            alt = f"Figure drawn by the code above, in {title(notebook)}"
            cell.metadata.setdefault("mystnb", {}).setdefault("image", {"alt": alt})
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("data", True)]
        cells.append(cell)
    notebook.cells = cells
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}


def ordered(pages):
    """The pages under each caption of CONTENTS."""
    unnamed = sorted(set(pages) - set(" ".join(CONTENTS.values()).split()) - {"index"})
    sections = defaultdict(list)
    for caption, entries in CONTENTS.items():
        for entry in entries.split():
            if entry.endswith("*"):
                sections[caption] += [page for page in unnamed if page.startswith(entry[:-1])]
                unnamed = [page for page in unnamed if page not in sections[caption]]
            elif entry in pages:
                sections[caption].append(entry)
    return {caption: names for caption, names in sections.items() if names}


def table_of_contents(sections):
    return "\n".join(
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"])
        for caption, pages in sections.items()
    )


def public_names():
    """The public objects by defining module, named as they are after `import sgwbinner_nb`."""
    top = {name: getattr(sgwbinner_nb, name) for name in sgwbinner_nb.__all__}
    groups = defaultdict(dict)
    for name, value in top.items():
        if isinstance(value, ModuleType):
            members = {f"{name}.{m}": getattr(value, m) for m in value.__all__ if m not in top}
            groups[value.__name__] |= members
        elif not name.startswith("__"):
            module = getattr(value, "__module__", "") if callable(value) else ""
            groups[module if module.startswith("sgwbinner_nb") else ""][name] = value
    return groups


def api_entry(name, value):
    if isinstance(value, type):
        options = "   :members:\n   :inherited-members: tuple, dict, BaseException\n"
        return f".. autoclass:: sgwbinner_nb::{name}\n{options}"
    if callable(value):
        return f".. autofunction:: sgwbinner_nb::{name}\n"
    return f".. py:data:: {name}\n"


def api_reference(modules, order):
    """A section per module, in the order of the site. `modules` has their pages and titles."""
    groups, text = public_names(), ""
    position = {module: order.index(page) for module, (page, _) in modules.items()}
    for module in sorted(groups, key=lambda module: position.get(module, len(order))):
        page, heading = modules.get(module, (None, module or "Other names"))
        text += f"\n## {heading}\n\n"
        text += f"Explained, with its code, in [{heading}]({page}.ipynb).\n\n" if page else ""
        text += "```{eval-rst}\n.. currentmodule:: sgwbinner_nb\n\n"
        for name, value in groups[module].items():
            text += api_entry(name, value) + "\n"
        text += "```\n"
    return text


def gather(source):
    """Write every page of the site to the folder `source`."""
    shutil.copytree(NOTEBOOKS, source, ignore=shutil.ignore_patterns(".*", "_*"))
    for path in DOCS.glob("*.md"):
        (source / path.name).write_text(relink(path.read_text("utf-8")), "utf-8")
    files = [*source.rglob("*.ipynb"), *source.rglob("*.md")]
    pages = {path.relative_to(source).with_suffix("").as_posix(): path for path in files}
    sections, modules = ordered(pages), {}
    for page, path in pages.items():
        if path.suffix == ".ipynb":
            notebook = nbformat.read(path, as_version=4)
            code = "\n".join(cell.source for cell in notebook.cells)
            for module in re.findall(r"^#\|\s*default_exp\s+(\S+)", code, re.MULTILINE):
                modules[f"sgwbinner_nb.{module}"] = page, title(notebook)
            for_readers(notebook)
            if page == "index":
                notebook.cells.append(nbformat.v4.new_markdown_cell(table_of_contents(sections)))
            nbformat.write(notebook, path)
    with (source / "api.md").open("a", encoding="utf-8") as file:
        file.write(api_reference(modules, [page for part in sections.values() for page in part]))


def build(output):
    """Replace `output` by a fresh site, or leave it as it is and return a non-zero status."""
    if output.exists() and any(output.iterdir()) and not (output / ".buildinfo").exists():
        return f"{output} holds something other than a site: choose another folder"
    with TemporaryDirectory() as scratch:
        source, site, cache = (Path(scratch, name) for name in ("nbs", "site", "cache"))
        gather(source)
        options = ["--quiet", "--fail-on-warning", "--keep-going", "-c", DOCS, "-d", cache]
        if status := build_main([*map(str, [*options, source, site])]):
            return status
        (site / ".nojekyll").touch()
        if output.exists():
            shutil.rmtree(output)
        shutil.copytree(site, output)
    print(f"The site is in {output / 'index.html'}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the site from the executed notebooks.")
    parser.add_argument("output", nargs="?", type=Path, default=DOCS.parent / "_site")
    sys.exit(build(parser.parse_args().output))
