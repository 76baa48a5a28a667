"""The package as a whole: its imports and its memory."""

import pickle
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path
from types import ModuleType

import grimp
import pytest

import sgwbinner_nb as sb
from sgwbinner_nb._moved import MOVED

ROOT = Path(__file__).resolve().parents[1]


def run(code, folder=None):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_imports_run_one_way_within_a_folder_too():
    graph = grimp.build_graph("sgwbinner_nb", cache_dir=None)
    needs = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    TopologicalSorter(needs).prepare()  # raises on a cycle
    assert "sgwbinner_nb.core.signals" not in needs["sgwbinner_nb.core.values"]
    for name in ("method.simulation", "tdi.timeseries", "tdi.files"):
        fitting = graph.chain_exists(f"sgwbinner_nb.{name}", "sgwbinner_nb.method.power_laws")
        assert not fitting, name


def test_no_folder_has_the_name_of_a_public_function():
    assert not {path.name for path in (ROOT / "sgwbinner_nb").iterdir()} & set(sb.__all__)


def test_the_first_releases_import_paths_work():
    run(
        "from sgwbinner_nb.binner import reconstruct\n"
        "from sgwbinner_nb.other_detectors import tabulated_detector, taiji\n"
        "from sgwbinner_nb.likelihood import FitError, nominal_levels\n"
        "from sgwbinner_nb.smooth import reconstruct_smooth\n"
        "from sgwbinner_nb.cli import main\n"
        "import sgwbinner_nb.signals, sgwbinner_nb as sb\n"
        "assert reconstruct is sb.reconstruct and taiji is sb.taiji\n"
        "assert sb.noise.LISA_ARM == 2.5e9 and sb.signals is sb.core.signals\n"
        "assert sb.signals.__name__ == sb.signals.__spec__.name == 'sgwbinner_nb.core.signals'"
    )
    for old in MOVED:
        assert vars(import_module(f"sgwbinner_nb.{old}")).keys() - vars(ModuleType(old)).keys()
    with pytest.raises(ModuleNotFoundError):
        import_module("sgwbinner_nb.binners")


def test_the_second_releases_import_paths_work():
    run(
        "from sgwbinner_nb.core.detector import Detector\n"
        "from sgwbinner_nb.method.data import Data\n"
        "from sgwbinner_nb.method.noise import LISA_ARM, acceleration_noise, lisa\n"
        "from sgwbinner_nb.method import uncertain_noise\n"
        "from sgwbinner_nb.models.fisher import fisher_forecast\n"
        "import sgwbinner_nb as sb\n"
        "assert Data is sb.Data and Detector is sb.Detector and acceleration_noise(1e-3) > 0\n"
        "assert uncertain_noise.marginal_snr is sb.marginal_snr\n"
        "assert sb.models.maps.snr_map is sb.snr_map and sb.core.links.LINKS\n"
        "assert sb.method.results.Fit is sb.Fit and not hasattr(sb.method, 'binners')"
    )


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("data", "Cells"),
        ("likelihood", "Levels"),
        ("noise", "TdiNoise"),
        ("method.nuisance", "Levels"),
        ("method.noise", "TdiResponse"),
        ("method.other_detectors", "TianQinNoise"),
    ],
)
def test_a_pickle_finds_a_class_that_has_moved(old, name):
    assert isinstance(pickle.loads(f"csgwbinner_nb.{old}\n{name}\n.".encode()), type)


def test_a_pickle_from_the_first_release_loads():
    old = b"csgwbinner_nb.values\nEstimate\n(F1.5\nF0.25\ntR."
    assert pickle.loads(old) == sb.Estimate(1.5, 0.25)


def test_a_source_is_known_to_a_fresh_process(tmp_path):
    strings = sb.sources.cosmic_strings.signal(log_tension=-13)
    sb.save(strings, tmp_path / "signal.json")
    (tmp_path / "signal.pickle").write_bytes(pickle.dumps(strings))
    for opened in ("sb.load('signal.json')", "pickle.load(open('signal.pickle', 'rb'))"):
        said = run(f"import pickle, sgwbinner_nb as sb; print({opened}(1e-3))", tmp_path)
        assert float(said) == strings(1e-3)


def test_importing_leaves_matplotlib_alone_and_needs_no_extra():
    run(
        "import sys, matplotlib\n"
        "before = dict(dict.items(matplotlib.rcParams))\n"
        "from sgwbinner_nb import *\n"
        "assert dict(dict.items(matplotlib.rcParams)) == before\n"
        "loaded = {'matplotlib.pyplot', 'nbdev', 'dask'} & set(sys.modules)\n"
        "assert not loaded, loaded"
    )


def test_a_small_job_imports_little():
    jobs = {
        "from sgwbinner_nb.cli import main; main(['--version'])": {"numpy"},
        "import sgwbinner_nb as sb; sb.snr(sb.signals.PowerLaw(1e-12, 0, 1e-3))": set(),
    }
    for job, more in jobs.items():
        loaded = set(run(f"{job}; import sys; print(*sys.modules)").split())
        assert not loaded & {"lmfit", "scipy.stats", "matplotlib", "pandas", *more}, job


def test_every_public_name_and_module_is_an_attribute():
    assert {"snr", "signals", "Data"} < set(sb.__all__) <= set(dir(sb))
    run("import sgwbinner_nb as sb; sb.storage.save, sb.binner.Merge, sb.sources.cosmic_strings")
    assert not hasattr(sb, "binners") and not hasattr(sb, "a.b") and sb.__version__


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


@pytest.mark.parametrize("command", ["nbdev_docs", "nbdev_readme"])
def test_nbdevs_commands_for_quarto_stop_and_point_to_ours(command, tmp_path):
    kept = ["README.md", "pyproject.toml", "nbs/index.ipynb", "nbs/nbdev.yml"]
    (tmp_path / "nbs").mkdir()
    for name in kept:
        shutil.copy(ROOT / name, tmp_path / name)
    code = (
        "import nbdev.quarto as q\n"
        "q._ensure_quarto = lambda: None\n"  # which would download and install it
        f"q.{command}.__wrapped__()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode and "`make docs`" in done.stderr and "Traceback" not in done.stderr
    assert all((tmp_path / name).read_bytes() == (ROOT / name).read_bytes() for name in kept)
