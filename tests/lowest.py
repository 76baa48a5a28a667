"""Test with the lowest versions that settings.ini allows: `make lowest`.

`python tests/lowest.py PATH...` runs only those notebooks and files of tests.
"""

import subprocess
import sys

from environments import ROOT, environment

RUN_TIME_EXTRAS = "dask", "sampling", "explorer", "notebooks"
TOOLS = "nbdev", "pytest-xdist", "hypothesis", "import-linter"  # of the test extra, at any version
PYPARSING = "pyparsing<3.3"  # a later one warns of the calls that Matplotlib 3.9 makes
# These test the site, the archives and the exported text, which need other tools.
NOT_THE_LIBRARY = "site", "downloads", "packaging", "figures", "exports"


def requirements():
    from release import SETTINGS

    extras = SETTINGS["extras"]
    stated = " ".join([SETTINGS["package"]["requirements"], *map(extras.get, RUN_TIME_EXTRAS)])
    tools = [each for each in extras["test"].split() if each.startswith(TOOLS)]
    return [*stated.replace(">=", "==").split(), *tools, PYPARSING, "--editable", ROOT]


def commands(paths):
    if not paths:
        ignored = [f"--ignore=tests/test_{name}.py" for name in NOT_THE_LIBRARY]
        yield ["nbdev-test", "--n-workers", "2"]
        yield ["pytest", "-q", "-n", "2", "--dist", "loadfile", *ignored]
    for path in paths:
        is_notebook = path.endswith(".ipynb")
        yield ["nbdev-test", "--n-workers", "0", path] if is_notebook else ["pytest", "-q", path]


if __name__ == "__main__":
    programs = environment("lowest", requirements())
    statuses = [
        subprocess.run([programs / program, *arguments], cwd=ROOT).returncode
        for program, *arguments in commands(sys.argv[1:])
    ]
    sys.exit(any(statuses))
