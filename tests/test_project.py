"""The package as a whole: its exports, its imports and its memory."""

import ast
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import sgwbinner_nb as sb

ROOT = Path(__file__).resolve().parents[1]
MODULES = {path.stem: path for path in (ROOT / "sgwbinner_nb").glob("[!_]*.py")}


def run(code, folder=None):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_modules_are_what_the_notebooks_export(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    export = "[nb_export(path) for path in Path('nbs').rglob('*.ipynb')]"
    run(f"from pathlib import Path; from nbdev.export import nb_export; {export}", tmp_path)
    fresh = {path.stem: path for path in (tmp_path / "sgwbinner_nb").glob("[!_]*.py")}
    assert fresh.keys() == MODULES.keys()
    stale = [name for name in fresh if fresh[name].read_bytes() != MODULES[name].read_bytes()]
    assert not stale, "edit the notebooks, not the modules, and run nbdev-export"


def test_imports_run_one_way():
    def imported(path):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        return {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level}

    needs = {name: imported(path) - {None} for name, path in MODULES.items()}
    for name in list(TopologicalSorter(needs).static_order()):  # raises on a cycle
        needs[name] = needs[name].union(*(needs[other] for other in needs[name]))
    for name in ("detector", "signals", "sensitivity", "simulation", "timeseries", "tdi_files"):
        assert "likelihood" not in needs[name], name
    for name in ("binner", "smooth", "detection", "shape", "template_fits"):
        assert not needs[name] & {"plots", "storage", "campaigns", "cli"}, name


def test_no_module_has_the_name_of_a_public_function():
    assert set(MODULES) & set(sb.__all__) == {"signals", "templates"}


def test_importing_leaves_matplotlib_alone_and_needs_no_extra():
    run(
        "import sys, matplotlib\n"
        "before = dict(dict.items(matplotlib.rcParams))\n"
        "import sgwbinner_nb\n"
        "assert dict(dict.items(matplotlib.rcParams)) == before\n"
        "loaded = {'matplotlib.pyplot', 'nbdev', 'dask', 'corner'} & set(sys.modules)\n"
        "assert not loaded, loaded"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_either_method_stays_under_500_megabytes():
    status = run(
        "import sgwbinner_nb as sb\n"
        "for method in 'exact', 'paper':\n"
        "    peak = sb.signals.BENCHMARKS['single_peak']\n"
        "    sb.reconstruct(sb.simulate(peak, seed=1, method=method), 20)\n"
        "print(open('/proc/self/status').read())"
    )
    assert int(status.split("VmHWM:")[1].split()[0]) < 500_000  # kB
