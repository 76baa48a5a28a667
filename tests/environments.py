"""Virtual environments that hold only what they are asked to, below .venv/."""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "docs"))  # as pytest does


def environment(name, requirements):
    """Make the environment `name` anew with `requirements`, and return its folder of programs."""
    folder = ROOT / ".venv" / name
    venv.create(folder, clear=True, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder, "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", *requirements], check=True)
    return folder / "bin"
