"""Build the site from the executed notebooks: `python docs/build.py [OUTPUT]`.

The notebooks and the pages of this folder are gathered in a temporary folder, with a side bar, an
API reference and lists of references made from what exists, and with the wheel and the source
archive. Any warning fails the build.
"""

import argparse
import shutil
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import citations
import contents
import nbformat
import pages
import reference
import release
from sphinx.cmd.build import build_main

DOCS = Path(__file__).resolve().parent
NOTEBOOKS = DOCS.parent / "nbs"
NOT_PAGES = shutil.ignore_patterns(".*", "_*", "*.yml")


def write(path, *parts):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n\n".join(parts), "utf-8")


def has_code(notebook):
    return any(cell.cell_type == "code" for cell in notebook.cells)


def write_downloads(folder):
    """Write each notebook to `folder`, whole, with the install that it needs below its opening."""
    shutil.copytree(NOTEBOOKS, folder, ignore=NOT_PAGES)
    for path in folder.rglob("*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        if has_code(notebook):
            note = release.notebook_note(release.extras_needed(notebook))
            notebook.cells.insert(1, nbformat.v4.new_markdown_cell(note, id="install"))
            nbformat.write(notebook, path)


def with_install(notebook):
    """Put the site's way to install in `notebook`. Return the note it needs if it tells none."""
    for cell in notebook.cells:
        if release.FROM_SOURCE in cell.source:
            cell.source = cell.source.replace(release.FROM_SOURCE, release.how_to_install())
            return ""
    return release.page_note(release.extras_needed(notebook)) if has_code(notebook) else ""


def gather(source):
    """Write every page of the site to the folder `source`."""
    shutil.copytree(NOTEBOOKS, source, ignore=NOT_PAGES)
    shutil.copy(citations.BIBLIOGRAPHY, source)
    write(source / "CITATION.cff", release.citation())
    release.build_distributions(source)
    notebooks = {
        path.relative_to(source).with_suffix("").as_posix(): nbformat.read(path, as_version=4)
        for path in source.rglob("*.ipynb")
    }
    texts = {path.stem: pages.relink(path.read_text("utf-8")) for path in DOCS.glob("*.md")}
    texts |= {page: pages.prose(notebook) for page, notebook in notebooks.items()}
    feet = {page: citations.cited(page, text) for page, text in texts.items()}
    texts["api"] += reference.overview()
    texts["citing"] = texts["citing"].replace("<!-- version -->", f"This is {release.VERSION}.")
    texts["references"] = citations.bibliography()
    for page, below in contents.tree(texts).items():
        texts.setdefault(page, contents.section_page(page, below, texts))
        feet[page] = f"{feet.get(page, '')}\n\n{contents.toctree(below)}"

    names, anchors = defaultdict(list), defaultdict(lambda: defaultdict(list))
    for name, (page, cell) in reference.definitions(notebooks).items():
        write(source / f"{reference.page_of(name)}.md", reference.page(name, page))
        names[page].append(f"`sb.{name}`")
        anchors[page][cell].append(reference.source_label(name))

    for page, notebook in notebooks.items():
        defined = f"Defined here: {', '.join(names[page])}." if names[page] else ""
        notes = filter(None, [defined, with_install(notebook)])
        opening = "\n\n".join(f"{{.see-also}}\n{note}" for note in notes)
        pages.for_readers(notebook, page, anchors[page], opening)
        notebook.cells.append(nbformat.v4.new_markdown_cell(feet[page]))
        nbformat.write(notebook, source / f"{page}.ipynb")
    for page in texts.keys() - notebooks.keys():
        write(source / f"{page}.md", texts[page], feet.get(page, ""))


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
        write_downloads(site / "_notebooks")
        if output.exists():
            shutil.rmtree(output)
        shutil.copytree(site, output)
    print(f"The site is in {output / 'index.html'}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the site from the executed notebooks.")
    parser.add_argument("output", nargs="?", type=Path, default=DOCS.parent / "_site")
    sys.exit(build(parser.parse_args().output))
