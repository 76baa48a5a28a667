"""Try the site as a reader would, in environments that hold nothing else: `make downloads`.

For each page, the site's wheel is installed as the page says. Then, each in an empty folder, its
notebook is run by a kernel, and all the Python that has a copy button is run as one script.
`python tests/downloads.py SITE 'guides/*' index` tries only the pages that match.
"""

import argparse
import json
import re
import subprocess
import sys
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from bs4 import BeautifulSoup, SoupStrainer
from environments import environment, readers_variables
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

PYTHON_TO_COPY = ":is(.highlight-ipython3, .highlight-python):not(.output, .fragment) pre"
INSTALL = re.compile(r'pip install "sgwbinner_nb[^["]*(\[[\w,]+\])?')


def article(page):
    return BeautifulSoup(page.read_text("utf-8"), "html.parser", parse_only=SoupStrainer("article"))


def pasted(text):
    """All the Python that has a copy button, in the `text` of a page."""
    return "\n".join(block.get_text() for block in text.select(PYTHON_TO_COPY))


def named_extras(text):
    """The extras that the `text` of a page says to install, as in "[notebooks]"."""
    return INSTALL.search(text.get_text())[1] or ""


@cache
def python_with(wheel, extras):
    name = "-".join(["reader", *re.findall(r"\w+", extras)])
    return environment(name, [f"{wheel}{extras}", "ipykernel"]) / "python"


def notebook_fault(path, python):
    """What goes wrong when `python` runs the notebook, or else nothing."""
    with TemporaryDirectory() as kernels, TemporaryDirectory() as folder:
        command = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        command.append("--log-level=ERROR")
        Path(kernels, "reader").mkdir()
        Path(kernels, "reader/kernel.json").write_text(json.dumps({"argv": command}))
        specs = KernelSpecManager(kernel_dirs=[kernels])
        kernel = AsyncKernelManager(kernel_name="reader", kernel_spec_manager=specs)
        client = NotebookClient(nbformat.read(path, as_version=4), km=kernel, startup_timeout=600)
        try:
            client.execute(cwd=folder, env=readers_variables(), cleanup_kc=True)
        except CellExecutionError as error:
            return f"{error.ename}: {error.evalue}"
    return ""


def script_fault(code, python):
    """What goes wrong when `python` runs the code as a script, or else nothing."""
    with TemporaryDirectory() as folder:
        Path(folder, "pasted.py").write_text(code, "utf-8")
        variables = readers_variables() | {"MPLBACKEND": "agg"}
        done = subprocess.run(
            [python, "pasted.py"], cwd=folder, env=variables, capture_output=True, text=True
        )
    return done.stderr[-1000:] if done.returncode else ""


def try_pages(site, patterns):
    """Print how each page that matches one of `patterns` fares, and count the faults."""
    (wheel,) = site.glob("_downloads/*/*.whl")
    n_faults = 0
    for path in sorted((site / "_notebooks").rglob("*.ipynb")):
        name = path.relative_to(site / "_notebooks").with_suffix("").as_posix()
        if not any(fnmatch(name, pattern) for pattern in patterns):
            continue
        text = article(site / f"{name}.html")
        if not pasted(text):
            continue
        extras = named_extras(text)
        python = python_with(wheel, extras)
        faults = {"downloaded": notebook_fault(path, python)}
        faults["pasted"] = script_fault(pasted(text), python)
        for way, fault in faults.items():
            print(f"{name}{extras}, {way}: {f'FAILED {fault}' if fault else 'ok'}", flush=True)
            n_faults += bool(fault)
    return n_faults


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Try the site as a reader would.")
    parser.add_argument("site", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    args = parser.parse_args()
    n_faults = try_pages(args.site.resolve(), args.patterns)
    sys.exit(f"{n_faults} failed" if n_faults else 0)
