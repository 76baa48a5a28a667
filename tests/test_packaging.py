"""The package as a user gets it: installed outside the checkout, from a wheel or from git.

The dependencies are those of the running Python. Only the package itself is installed anew.
"""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
SOURCES = ("settings.ini", "setup.py", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE")
EXTRAS = {"nbdev", "IPython", "dask", "distributed", "ipywidgets", "pytest"}
# Without a recent setuptools here, the build has to fetch one.
CAN_BUILD = any(int(each.version.split(".")[0]) >= 77 for each in distributions(name="setuptools"))


def run(*words, cwd, **variables):
    env = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")} | variables
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr.partition("# clear builtins")[0][-5000:]
    return done


@pytest.fixture
def source(tmp_path):
    """A copy of what is built, so that the build leaves nothing in the checkout."""
    folder = tmp_path / "source"
    generated = shutil.ignore_patterns("__pycache__", "_modidx.py")
    shutil.copytree(ROOT / "sgwbinner_nb", folder / "sgwbinner_nb", ignore=generated)
    for name in SOURCES:
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    """Built from the source distribution, which therefore has to be complete."""
    run(sys.executable, "-m", "build", *["--no-isolation"] * CAN_BUILD, cwd=source)
    (built,) = (source / "dist").glob("*-py3-none-any.whl")
    return built


def git_url(source):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    settings = {"user.name": "test", "user.email": "test@example.invalid", "commit.gpgsign": "no"}
    git = ["git", *(word for pair in settings.items() for word in ("-c", "=".join(pair)))]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_a_forecast(package, source, tmp_path):
    target = tmp_path / "installed"
    options = ["--no-deps", "--no-compile", "--disable-pip-version-check", "--target", target]
    options += ["--no-build-isolation", "--no-index"] * CAN_BUILD
    run(sys.executable, "-m", "pip", "install", *options, package(source), cwd=tmp_path)
    shutil.rmtree(source, ignore_errors=True)
    shutil.copy(ROOT / "examples/sound_waves.csv", tmp_path)

    command = target / "bin/sgwbinner", "forecast", "sound_waves.csv", "--json"
    done = run(*command, cwd=tmp_path, PYTHONPATH=str(target), PYTHONVERBOSE="1")
    assert json.loads(done.stdout)["snr"] > 100
    assert (tmp_path / "sgwbinner_out/forecast.pdf").read_bytes().startswith(b"%PDF")

    # Python has told us what it imported, and from where.
    assert str(target / "sgwbinner_nb/cli/entry.py") in done.stderr
    assert str(ROOT / "sgwbinner_nb") + os.sep not in done.stderr
    lines = done.stderr.splitlines()
    imported = {line.split("'")[1] for line in lines if line.startswith("import '")}
    assert "lmfit" in imported and not imported & {*EXTRAS, "matplotlib.pyplot"}

    (installed,) = distributions(name="sgwbinner_nb", path=[str(target)])
    required = {each.name for each in map(Requirement, installed.requires) if not each.marker}
    assert {"numpy", "lmfit", "matplotlib", "h5py"} <= required and not required & EXTRAS
