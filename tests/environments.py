"""Virtual environments that hold only what they are asked to, below .venv/."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "docs"))  # as pytest does


def readers_variables():
    """The environment variables, but for those that lead to the checkout or change a run."""
    ours = "PYTHONPATH", "SGWBINNER_FULL", "MPLBACKEND"
    return {name: value for name, value in os.environ.items() if name not in ours}


def environment(name, requirements):
    """Make the environment `name` anew with `requirements`, and return its folder of programs."""
    folder = ROOT / ".venv" / name
    venv.create(folder, clear=True, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder, "--disable-pip-version-check"]
    command = [*pip, "install", "--quiet", "--no-compile", *requirements]
    # Away from the checkout, or pip would take the package there as installed.
    subprocess.run(command, cwd=folder, env=readers_variables(), check=True)
    return folder / "bin"
