"""The release that the site offers: its version, its files, and how to install it."""

import ast
import shutil
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
NAME = "sgwbinner_nb"
SETTINGS = ConfigParser(interpolation=None)
SETTINGS.read(ROOT / "settings.ini", encoding="utf-8")
VERSION = SETTINGS["package"]["version"]
REPOSITORY = SETTINGS["package"]["repository"]
WHEEL = f"{NAME}-{VERSION}-py3-none-any.whl"
ARCHIVE = f"{NAME}-{VERSION}.tar.gz"

# The modules that the plain install lacks, and the extra that brings each.
EXTRA_OF = {
    "pytest": "notebooks",
    "ipywidgets": "explorer",
    "dynesty": "sampling",
    "dask": "dask",
    "distributed": "dask",
}
# How a notebook says to install the package, on a git host. The site has its own files to offer.
FROM_SOURCE = "```bash\npip install .  # in a copy of the source\n```"
NOT_SOURCE = shutil.ignore_patterns(
    ".*", "__pycache__", "*.egg-info", "_modidx.py", "_site", "build", "dist", "sgwbinner_out"
)


def build_distributions(folder):
    """Write the wheel and the source archive to `folder`, and nothing to the checkout."""
    with TemporaryDirectory() as scratch:
        source = Path(scratch, NAME)
        shutil.copytree(ROOT, source, ignore=NOT_SOURCE)
        command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source]
        done = subprocess.run(command, capture_output=True, text=True, cwd=scratch)
    if done.returncode:
        raise SystemExit(f"the wheel could not be built:\n{done.stdout[-2000:]}{done.stderr}")


def citation():
    """The text of CITATION.cff, with the repository's address if there is one."""
    text = (ROOT / "CITATION.cff").read_text("utf-8")
    return f"{text}repository-code: {REPOSITORY}\n" if REPOSITORY else text


def imported_modules(notebook):
    """The top-level modules that any cell imports."""
    found = set()
    for cell in notebook.cells:
        for node in ast.walk(ast.parse(cell.source if cell.cell_type == "code" else "")):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found.add(node.module)
    return {name.partition(".")[0] for name in found}


def extras_needed(notebook):
    return sorted({EXTRA_OF[name] for name in imported_modules(notebook) & EXTRA_OF.keys()})


def install_command(extras=()):
    brackets = f"[{','.join(extras)}]" if extras else ""
    if REPOSITORY:
        return f'pip install "{NAME}{brackets} @ git+{REPOSITORY}"'
    return f'pip install "{WHEEL}{brackets}"'


def how_to_install():
    """What stands on the site in place of `FROM_SOURCE`."""
    wheel = f"{{download}}`the wheel </{WHEEL}>`"
    archive = f"{{download}}`the source archive </{ARCHIVE}>`"
    command = f"```bash\n{install_command()}\n```"
    if REPOSITORY:
        others = f"There are also {wheel}, {archive} and [the repository]({REPOSITORY})."
        return f"{command}\n\nThis is version {VERSION}. {others}"
    return (
        f"This is version {VERSION}. Download {wheel}, and in its folder run:\n\n{command}\n\n"
        f"The notebooks, the tests and the examples are in {archive}."
    )


def page_note(extras):
    """The line on a page that names the install which its code needs."""
    first = "" if REPOSITORY else f"download {{download}}`the wheel </{WHEEL}>`, then "
    return f"To run this page: {first}`{install_command(extras)}`."


def notebook_note(extras):
    """The same, for the notebook that is downloaded."""
    where = "" if REPOSITORY else ", with the wheel from the site's home page"
    return f"This notebook is for {NAME} {VERSION}. It needs `{install_command(extras)}`{where}."
