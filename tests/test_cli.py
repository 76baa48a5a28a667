"""The sgwbinner command, from its words to its files."""

import ast
import io
import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import sgwbinner_nb as sb
from sgwbinner_nb.cli import folders, forecast, messages, reconstruction
from sgwbinner_nb.cli.entry import main
from sgwbinner_nb.cli.options import REALISTIC_OPTIONS, TABLE_OPTIONS, command_parser
from sgwbinner_nb.cli.ownership import CHECKSUMS, commands_files, output_names
from sgwbinner_nb.core.conventions import YEAR
from sgwbinner_nb.inference.fitting import FitError
from sgwbinner_nb.tables.meaning import QUANTITIES
from sgwbinner_nb.tables.words import UNITS
from sgwbinner_nb.tdi.time_domain import with_arm_length

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
OUT = Path("sgwbinner_out")
PEAK = sb.signals.BENCHMARKS["single_peak"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, and give its status, output and lines of errors."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return status, out, err.splitlines()

    return run


@pytest.fixture
def facts(run, monkeypatch):
    """The JSON of a command that must succeed. Figures are built but, for speed, not rendered."""
    monkeypatch.setattr(Figure, "savefig", lambda self, path, **options: None)
    monkeypatch.setattr(Figure, "get_layout_engine", lambda self: None)

    def facts(line, *more):
        quick = ["--effort", "0.125"] if line.startswith(("forecast", "analyse")) else []
        status, out, err = run(line, *more, *quick, "--json")
        assert status == 0, err
        found = json.loads(out, parse_constant=pytest.fail)
        assert err == [f"sgwbinner: warning: {each}" for each in found["warnings"]]
        return found

    return facts


def contents():
    return {path.name: path.read_bytes() for path in OUT.iterdir()}


def names_without_galaxy(command):
    return {name for name in output_names(command) if "galaxy" not in name}


def write_tdi(path, xyz, dt=5.0):
    with h5py.File(path, "w") as file:
        file["obs/tdi"] = np.rec.fromarrays(xyz, names="X,Y,Z")
        file["obs/tdi"].attrs["dt"] = dt


@pytest.fixture(scope="module")
def xyz():
    return sb.simulate_timeseries(sb.signals.PowerLaw(1e-10, 0.5), duration=8e5, seed=1)


def test_a_forecast_prints_its_summary_and_writes_its_files(run):
    example = ROOT / "examples/sound_waves.csv"
    status, out, err = run("forecast --title", r"$\broken{ 100%", example)
    assert (status, err) == (0, [])
    table, binned = sb.read_spectrum(example), sb.load(OUT / "forecast_binned.json")
    assert table.reading in out and f"SNR {sb.snr(table):.5g} " in out and repr(binned) in out
    assert repr(binned) == repr(sb.reconstruct(sb.simulate(table, seed=1)))
    tests = sb.load(OUT / "forecast_tests.json")
    assert all(f"({test.sigma:.1f}σ)" in out for test in tests.values()) and len(tests) == 2

    files = contents()
    assert files["forecast.pdf"].startswith(b"%PDF") and files["forecast.png"][1:4] == b"PNG"
    assert out.startswith(files["forecast.txt"].decode())
    assert all(name in out and os.fsencode(ROOT) not in files[name] for name in files)
    smooth = sb.load(OUT / "forecast_smooth.json")
    curve = np.genfromtxt(OUT / "forecast_smooth.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(curve["h2omega"], smooth.omega(curve["frequency_hz"]))


@pytest.mark.filterwarnings("ignore:the Galactic foreground")  # Taiji has none of its own
def test_options_reach_the_library(facts):
    line = "--detector taiji --channels AET --years 2 --foregrounds --seed 7 --bins 4 --out a/b"
    found = facts(f"forecast single_peak {line}")
    det = sb.taiji("AET", years=2)
    data = sb.simulate(PEAK, det, seed=7, foregrounds=True)
    assert found["snr"] == sb.snr(PEAK, det)
    assert found["snr_with_foregrounds"] == sb.snr(PEAK, det, foregrounds=True)
    assert found["delta_aic"] == sb.reconstruct(data, 4).delta_aic
    assert found["shape"]["sigma"] == sb.shape_test(data).sigma
    assert sorted(found["files"]) == sorted(map(str, Path("a/b").iterdir())) and not OUT.exists()
    header = json.loads(Path("a/b/forecast_tests.json").read_text())
    assert header["seed"] == 7 and header["settings"]["options"]["bins"] == 4


def test_a_source_gets_its_errors_and_no_small_one_for_a_degenerate_parameter(facts):
    truth = {"log_alpha": -0.4, "log_beta_over_H": 1.6, "log_temperature": 3.3, "wall_speed": 0.9}
    values = " ".join(f"--set {name}={value}" for name, value in truth.items())
    found = facts(f"forecast phase_transition {values} --fix g_star=106.75 --foregrounds --bins 4")
    signal = sb.sources.phase_transition.signal(**truth, g_star=106.75)
    assert found["snr"] == sb.snr(signal)
    assert sb.load(OUT / "forecast_smooth.json").data.injected == signal
    assert found["parameters"]["log_temperature"] == {"value": 3.3, "error": None}
    assert found["parameters"]["g_star"] == {"value": 106.75, "error": 0}
    assert any("use --fix or --prior" in each for each in found["warnings"])

    saved, product = sb.load(OUT / "forecast_errors.json"), "log_beta_over_H + log_temperature"
    exact = found["combinations"][product]
    uncertain = found["uncertain_noise"]["combinations"][product]
    assert saved["exact"].combinations[product].error == exact["error"] < uncertain["error"]
    assert len(saved["exact"].foregrounds) == 2


def test_the_papers_method_comes_with_a_warning(facts):
    found = facts("forecast single_peak --method paper --years 0.5 --f-max 0.1 --bins 4")
    assert sb.load(OUT / "forecast_binned.json").data.method == "paper"
    assert any("not calibrated" in each for each in found["warnings"])


def test_table_options_and_one_warning_for_a_cut_band(facts):
    f = np.geomspace(1e-3, 1e-2, 200)
    np.savetxt("t.dat", np.c_[np.log(PEAK(f) / 0.7**2), f, 1e3 * f], header="a b c")
    line = "--frequency-column c --value-column 0 --frequency-unit mHz --value-scale ln"
    found = facts(f"forecast t.dat {line} --quantity omega --h 0.7 --bins 3 --f-min 1e-4")
    assert found["snr"] == pytest.approx(sb.snr(PEAK, f_min=1e-3, f_max=1e-2), rel=1e-3)
    (warning,) = found["warnings"]
    assert warning.startswith("the table covers 0.001 to 0.01 Hz, and the band is 0.0001 to")
    assert (OUT / "forecast.txt").read_text(encoding="utf-8").count(warning) == 1


def test_a_detector_from_a_table(run, facts):
    f = np.geomspace(1e-4, 0.1, 300)
    np.savetxt("curve.txt", np.c_[f, sb.lisa().strain_sensitivity(f) ** 0.5])
    status, _, (message,) = run("forecast single_peak --detector curve.txt")
    assert status == 1 and "is it strain?" in message and "set --detector-quantity" in message
    found = facts("forecast single_peak --detector curve.txt --detector-quantity asd --bins 3")
    assert found["snr"] == pytest.approx(sb.snr(PEAK), rel=1e-3)
    assert list(found["noise"]) == ["level"] and not found["warnings"]


def test_options_and_messages_for_the_detectors_table(run, facts):
    f = np.r_[1e-9, 1e-8, np.geomspace(1e-4, 0.1, 300), 1e3, 1e4]
    strain = np.where((f < 1e-5) | (f > 1), 1, np.sqrt(f * sb.lisa().strain_sensitivity(f)))
    np.savetxt("padded.txt", np.c_[1e3 * f, strain / 50, strain])
    line = "forecast single_peak --bins 3 --detector padded.txt --detector-frequency-unit mHz"
    status, _, (message,) = run(line)
    assert status == 1 and "Set --detector-value-column to one of the columns 1, 2" in message
    found = facts(f"{line} --detector-column 2 --detector-quantity characteristic_strain")
    assert found["snr"] == pytest.approx(sb.snr(PEAK), rel=1e-3) and not found["warnings"]
    assert (found["f_min"], found["f_max"]) == pytest.approx((1e-4, 0.1))

    np.savetxt("low.txt", np.c_[f[2:-2:10], sb.pls(f[2:-2:10])])
    (warning,) = facts("forecast single_peak --bins 3 --detector low.txt")["warnings"]
    assert "power-law-integrated" in warning and warning.endswith("set --detector-quantity")


def test_deprecations_in_other_libraries_are_not_reported(facts, monkeypatch):
    class ParserDeprecationWarning(UserWarning, DeprecationWarning):
        pass

    def savefig(self, path, **options):
        for category in (ParserDeprecationWarning, np.exceptions.VisibleDeprecationWarning):
            warnings.warn("an old name", category, stacklevel=1)
        warnings.warn("an old name", FutureWarning, stacklevel=1)
        warnings.warn("a glyph is missing", stacklevel=1)

    monkeypatch.setattr(Figure, "savefig", savefig)
    assert facts("forecast power_law --bins 2")["warnings"] == ["a glyph is missing"]
    assert "an old name" not in (OUT / "forecast.txt").read_text(encoding="utf-8")


def test_a_signal_too_faint_gives_upper_limits(facts):
    found = facts("forecast hole --bins 3")
    assert found["snr"] < 0.1 and found["detection"]["p_value"] > 1e-3
    assert {(each["measured"], each["slope"]["error"]) for each in found["bins"]} == {(False, None)}


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "name a command"),
        ("forecast", 2, "SPECTRUM"),
        ("forecast single_peak --method fast", 2, "--method"),
        ("forecast single_peak --year 4", 2, "--year"),
        ("forecast singlepeak", 1, "neither a file nor one of power_law"),
        ("forecast broken.csv", 1, "broken.csv: line 3"),
        ("forecast .", 1, "directory"),
        ("forecast single_peak --bins 0", 1, "--bins must be"),
        ("forecast single_peak --bins 100000", 1, "fewer bins"),
        ("forecast single_peak --years -1", 1, "years must be positive"),
        ("forecast single_peak --years nan", 1, "years must be a finite"),
        ("forecast single_peak --seed -1", 1, "seed"),
        ("forecast single_peak --channels XYZ", 1, "channels must be one of"),
        ("forecast single_peak --f-min 1", 1, "--f-min (1 Hz) must be below --f-max"),
        ("forecast single_peak --detector ligo", 1, "not lisa, taiji, tianqin or a file"),
        ("forecast single_peak --set slope=1", 1, "--set does not apply"),
        ("forecast broken.csv --fix slope=1", 1, "--fix does not apply"),
        ("forecast cosmic_strings", 1, "needs --set log_tension=X"),
        ("forecast cosmic_strings --set log_tension", 2, "not a name and a number"),
        ("forecast cosmic_strings --set tension=1e-13", 1, "it takes log_tension"),
        ("forecast cosmic_strings --set log_tension=1e-13", 1, "give -13"),
        ("forecast cosmic_strings --set log_tension=nan", 1, "must be a finite"),
        ("forecast cosmic_strings --set log_tension=-9 --fix log_tension=-9", 1, "twice"),
        ("forecast cosmic_strings --fix log_tension=-9 --prior log_tension=1", 1, "centre"),
        ("forecast cosmic_strings --set log_tension=-9 --prior log_tension=0", 1, "positive"),
        ("forecast cosmic_strings --set log_tension=-9 --h 0.7", 1, "--h does not apply"),
        ("forecast single_peak --detector broken.csv --channels AET", 1, "--channels does not"),
        ("forecast single_peak --frequency-unit mHz", 1, "--frequency-unit does not apply"),
        ("forecast single_peak --detector-column 1", 1, "--detector-value-column does not"),
        ("forecast single_peak --out broken.csv/x", 1, "not a folder"),
        ("forecast hole --realistic --method paper", 1, "or add --seasons 1"),
        ("forecast hole --seasons 0", 1, "--seasons must be"),
        ("forecast hole --seasons 1 --drift-error 0.2", 1, "--drift-error does not apply"),
        ("forecast hole --drift-error 10", 1, "--drift-error is a fraction"),
        ("forecast hole --galaxy-shape-error 50", 1, "--galaxy-shape-error is a fraction"),
        ("forecast hole --galaxy-shape-scale 0", 1, "--galaxy-shape-scale must be positive"),
        ("forecast hole --subtraction-years 0", 1, "--subtraction-years must be positive"),
        ("analyse absent.h5 --realistic --knee-error -1", 1, "--knee-error"),
        ("analyse absent.h5 --depth-error 0", 1, "add --realistic"),
        ("threshold --seasons 6", 1, "add --realistic"),
        ("analyse absent.h5", 1, "absent.h5: No such file"),
        ("analyse broken.csv", 1, "not HDF5"),
        ("threshold --log-amplitudes -14 -12 2.5", 1, "whole number"),
        ("threshold --log-amplitudes 1e-15 1e-11 3", 1, "for 1e-15 itself, give -15"),
        ("threshold --log-amplitudes -1e-15 -1e-11 3", 1, "log10 of h²Ω"),
        ("threshold --log-amplitudes -15 1e-11 3", 1, "give -11"),
        ("threshold --log-amplitudes 15 11 3", 1, "such as -13, not 15"),
        ("threshold --log-amplitudes -13 -13 3", 1, "at both ends"),
        ("threshold --log-amplitudes -inf -13 3", 1, "finite"),
        ("forecast single_peak --f-min -1e-4", 1, "--f-min must be positive"),
        ("threshold --realisations 0", 1, "realisations"),
    ],
)
def test_bad_input_gets_one_line(run, line, status, words):
    Path("broken.csv").write_text("f,h2Omega\n1e-3,1e-12\n2e-3,oops\n3e-3,1e-12\n")
    result, out, (message,) = run(line, *["--json"] * bool(line))
    assert (result, out) == (status, "") and words in message
    assert os.listdir() == ["broken.csv"]


@pytest.mark.parametrize(
    ("step", "error", "status"),
    [
        ("shape_test", FitError("the fit failed"), 1),
        ("export_csv", OSError(28, "No space left on device"), 1),
        ("export_csv", KeyboardInterrupt(), 130),
    ],
)
def test_a_failed_run_leaves_earlier_output(run, facts, monkeypatch, step, error, status):
    def fail(*args):
        raise error

    OUT.mkdir()
    for name in ("forecast.png", "forecast_smooth.json", "forecast.txt", "notes.md"):
        (OUT / name).write_text("earlier")
    before = contents()
    Path("cut.csv").write_text("1e-3,1e-12\n1e-2,1e-12\n")  # its warning must not be shown
    monkeypatch.setattr(reconstruction, step, fail)
    result, out, err = run("forecast cut.csv --bins 2")
    assert (result, out, len(err)) == (status, "", 1) and contents() == before


def test_the_input_is_never_overwritten(run):
    Path("forecast.txt").write_text(text := "1e-5 1e-12\n1 1e-12\n")
    status, _, (message,) = run("forecast forecast.txt --out . --bins 2")
    assert status == 1 and "would replace" in message and Path("forecast.txt").read_text() == text


def test_a_terminal_without_unicode(facts, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    assert main(["forecast", "power_law", "--bins", "2"]) == 0
    assert b" +/- " in sys.stdout.buffer.getvalue()


def test_analyse_recovers_the_signal(run, facts, xyz):
    write_tdi("run.h5", xyz)
    status, _, (message,) = run("analyse run.h5")
    assert status == 1 and "--generation" in message

    status, out, err = run("analyse run.h5 --generation 2 --progress --bins 5 --json")
    found = json.loads(out)
    assert status == 0 and any("samples/s" in line for line in err)
    assert found["detection"]["sigma"] > 5 and found["channels"] == ["A", "E", "T"]
    assert set(contents()) == {CHECKSUMS, *names_without_galaxy("analyse")}
    (OUT / CHECKSUMS).unlink()
    not_rendered = {name for name in contents() if name.endswith((".pdf", ".png"))}
    assert commands_files(OUT) == names_without_galaxy("analyse") - not_rendered
    assert sb.load(OUT / "analyse_tests.json")["stationarity"].chunks.number.size == 8
    assert sb.load(OUT / "analyse_smooth.json").omega(4e-3) == pytest.approx(2e-10, rel=0.1, abs=0)


def test_analyse_names_a_glitch_and_drops_it(facts, xyz):
    glitched = xyz.copy()
    glitched[0, 70_000] += 300 * xyz[0].std()
    write_tdi("run.h5", glitched)
    line = "analyse run.h5 --generation 2 --bins 3 --channels X --no-clean"
    found = facts(line)
    assert not found["cleaning"]["searched"] and "analyse_removed.csv" not in contents()
    assert 3 in found["stationarity"]["outliers"]
    assert any("try --drop 3" in each for each in found["warnings"])
    found = facts(f"{line} --drop 0 --drop-outliers")
    assert found["dropped"] == [0, 3] and found["channels"] == ["X"]
    assert found["noise"]["P"]["value"] == pytest.approx(15, rel=0.01)


def test_analyse_cleans_a_file_of_a_and_e_and_writes_out_what_it_removed(run, facts, xyz):
    X, Y, Z = xyz
    t = 5.0 * np.arange(X.size)
    A = (Z - X) / np.sqrt(2) + 1e-22 * np.cos(2 * np.pi * 4e-3 * t)
    E = (X - 2 * Y + Z) / np.sqrt(6)
    E[70_000] += 300 * E.std()
    with h5py.File("run.h5", "w") as file:
        file.update(t=t, A=A, E=E)
    Path("known.csv").write_text("name,f [mHz]\nHM Cnc,6.22\n")

    found = facts("analyse run.h5 --generation 2 --bins 3 --lines known.csv")
    assert found["channels"] == ["A", "E"] and not found["warnings"]
    loud, named = found["cleaning"]["lines"]
    (burst,) = found["cleaning"]["bursts"]
    assert loud["f_min"] < 4e-3 < loud["f_max"] and named["given"] and not loud["given"]
    assert burst["start"] < t[70_000] < burst["end"]
    removed = sb.load(OUT / "analyse_removed.json")
    assert repr(sb.load(OUT / "analyse_smooth.json").data.removed) == repr(removed)
    assert len((OUT / "analyse_removed.csv").read_text().splitlines()) == 4
    assert "Removed: 2 lines and 1 burst" in summary("analyse")

    Path("known.csv").write_text("6.22\n")
    status, _, (message,) = run("analyse run.h5 --generation 2 --lines known.csv")
    assert status == 1 and "known.csv: line 1" in message and "mHz" in message


def test_a_detection_on_which_a_and_e_disagree_is_marked(run, facts):
    noise = sb.simulate_timeseries(duration=8e5, seed=2)
    extra = 0.25 * sb.simulate_timeseries(duration=8e5, seed=3)[0]
    write_tdi("run.h5", noise + np.outer([1, 0, -1], extra))  # Z - X is A, so E has none of it
    status, out, err = run("analyse run.h5 --generation 2 --bins 3 --shape-error 0 --link-error 0")
    assert status == 0 and any("A and E disagree" in line for line in err)
    marked = [line for line in out.splitlines() if "IN DOUBT" in line]
    assert len(marked) == 1 and marked[0].startswith("Is there a signal?")


def test_analyse_measures_the_arm_length(facts):
    det = with_arm_length(sb.lisa("AET"), 2.49e9)
    write_tdi("run.h5", sb.simulate_timeseries(None, det, duration=8e5, seed=1))
    found = facts("analyse run.h5 --generation 2 --bins 2 --measure-arm-length")
    assert found["arm_length"] == pytest.approx(2.49e9, abs=3e6)


def test_data_far_from_the_noise_model_give_no_detection(run, facts, xyz):
    write_tdi("hertz.h5", xyz * 2.8e14)
    status, out, (message,) = run("analyse hertz.h5 --generation 2")
    assert (status, out) == (1, "") and "in Hz" in message and "--no-check" in message
    assert not OUT.exists()
    found = facts("analyse hertz.h5 --generation 2 --no-check")
    assert found["detection"] is None and "in Hz" in found["mismatch"] and "bins" not in found
    assert "mismatch" in sb.load(OUT / "mismatch_data.json").settings


@pytest.mark.skipif(not SHARED.is_dir(), reason="the simulator's files are not here")
def test_analyse_finds_nothing_in_simulator_noise(facts):
    found = facts("analyse", SHARED / "tdi/noise_mojito.h5")
    assert found["detection"]["p_value"] > 0.01
    assert found["noise"]["P"]["value"] == pytest.approx(13, rel=0.01)


def test_threshold_writes_its_scan_and_resumes(run, facts):
    line = "threshold --slopes -2.2 0 --log-amplitudes -14 -12 3 --realisations 20 --resume work"
    found = facts(line)
    scan = sb.threshold_scan([-2.2, 0], [-14, -13, -12], 20, progress=False)
    assert found["detected"] == scan.detected.tolist()
    np.testing.assert_array_equal(sb.load(OUT / "threshold.json").delta_chi2, scan.delta_chi2)
    table = np.genfromtxt(OUT / "threshold.csv", delimiter=",", names=True)
    assert table[4].tolist() == (0, -13, 20, scan.detected[1, 1])
    assert found["thresholds"][1]["snr"]["value"] == scan.thresholds(0.5)[0].snr.value

    assert facts(line) == found
    assert commands_files(OUT) == {CHECKSUMS, *output_names("threshold")}
    status, _, (message,) = run(f"{line} --seed 2")
    assert status == 1 and "other settings" in message


@pytest.mark.parametrize("word", ["-1e-1", "-1E-1", "-.1", "-0.1", "-10e-2", "-1.e-1", "-0.01e+1"])
def test_a_negative_number_is_a_value_however_it_is_written(word):
    line = f"threshold --slopes {word} 2 {word} --log-amplitudes -1.5e1 -1.1e1 3 --jobs -1"
    args = command_parser().parse_args(line.split())
    assert args.slopes == [-0.1, 2, -0.1]
    assert args.log_amplitudes == [-15, -11, 3] and args.jobs == -1


def test_each_phrase_that_the_command_rewords_occurs_in_the_library():
    modules = (ROOT / "sgwbinner_nb").rglob("*.py")
    texts = [
        node.value
        for module in modules
        if module.parent.name != "cli"
        for node in ast.walk(ast.parse(module.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    library = "\n".join(texts)
    assert [phrase for phrase in messages._PHRASES if phrase not in library] == []


SOURCE = "forecast cosmic_strings --set log_tension=-11 --bins 2"
SMALL_SCAN = "threshold --slopes 0 --log-amplitudes -14 -12 2 --realisations 2"


def test_a_folder_holds_one_run_beside_a_campaign_and_the_users_files(facts):
    facts(f"{SMALL_SCAN} --resume {OUT}")
    (OUT / "notes.md").write_text("mine")
    (OUT / "analyse.txt").write_text("mine too")
    sb.save(sb.lisa(), OUT / "analyse_smooth.json")
    with (OUT / "threshold.csv").open("a") as table:
        table.write("# edited\n")
    ours = commands_files(OUT)
    others = {name: content for name, content in contents().items() if name not in ours}
    assert "campaign.json" in others and len(others) == 6

    for line, removed in ((SOURCE, "threshold.json"), ("forecast hole", "forecast_errors.json")):
        found = facts(line)
        assert str(OUT / removed) in found["removed"]
        assert set(contents()) == {*others, *(Path(each).name for each in found["files"])}
        assert others.items() <= contents().items()


def test_a_folder_with_no_list_of_its_files_is_cleared_too(run):
    assert run(SOURCE)[0] == 0
    (OUT / CHECKSUMS).unlink()
    assert commands_files(OUT) == names_without_galaxy("forecast")

    with (OUT / "forecast.txt").open("a") as summary:
        summary.write("my conclusion\n")
    sb.export_csv(sb.fit_global(sb.simulate(PEAK, seed=2)), OUT / "forecast_smooth.csv")
    Figure().savefig(OUT / "forecast.pdf")
    assert run(f"{SMALL_SCAN} --foregrounds --shape-error 0.1")[0] == 0
    mine = {"forecast.txt", "forecast_smooth.csv", "forecast.pdf"}
    assert set(contents()) == {*mine, CHECKSUMS, *output_names("threshold")}
    (OUT / CHECKSUMS).unlink()
    assert commands_files(OUT) == set(output_names("threshold"))


@pytest.mark.parametrize("name", ["threshold.txt", "threshold.json", "threshold.png", CHECKSUMS])
def test_a_users_file_is_not_replaced(run, name):
    OUT.mkdir()
    (OUT / name).write_text("mine")
    status, _, (message,) = run(f"{SMALL_SCAN} --resume work")
    assert status == 1 and name in message and "choose another --out" in message
    assert contents() == {name: b"mine"}
    assert not Path("work").exists()  # refused before the study began


def writers(text, *names):
    return {name: lambda path: path.write_text(text) for name in names}


def readable(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


# Stops itself before or after the n-th change to the disk: by an interrupt, or as a kill would.
STOPPED_RUNS = """
import os, sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from sgwbinner_nb.cli import folders

def stopped_run(folder, steps_left, how):
    def count():
        nonlocal steps_left
        steps_left -= 1
        if steps_left == 0:
            if how == "kill":
                os._exit(1)
            raise KeyboardInterrupt

    def counted(function):
        def call(*args, **options):
            count()
            function(*args, **options)
            count()
        return call

    for name in ("replace", "symlink", "unlink", "mkdir", "rmdir", "fsync"):
        setattr(os, name, counted(getattr(os, name)))
    folders.write_run(folder, {name: lambda path: path.write_text("new") for name in "bc"})

root, how, links = sys.argv[1:]
if links == "False":
    folders._start_links = lambda work: False
for folder in Path(root).iterdir():
    if os.fork() == 0:
        try:
            stopped_run(folder, int(folder.name), how)
            os._exit(0)
        finally:
            os._exit(1)
    if os.wait()[1] == 0:
        print(folder.name)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork and symbolic links")
@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("how", ["interrupt", "kill"])
def test_a_run_stopped_at_any_step_leaves_one_whole_run(tmp_path, how, links):
    for name, files in (("old", "ab"), ("new", "bc")):
        folders.write_run(tmp_path / name, writers(name, *files))
        (tmp_path / name / "notes").write_text("mine")
    old = readable(tmp_path / "old")
    new = readable(tmp_path / "new")
    steps = range(1, 81)
    for step in steps:
        shutil.copytree(tmp_path / "old", tmp_path / f"runs/{step}")
    command = [sys.executable, "-c", STOPPED_RUNS, tmp_path / "runs", how, str(links)]
    finished = subprocess.check_output(command, text=True).split()
    assert "80" in finished and "20" not in finished

    for step in steps:
        folder = tmp_path / f"runs/{step}"
        left = readable(folder)
        if how == "kill" and not links:
            assert left.items() <= old.items() or left.items() <= new.items()
        else:
            assert left in (old, new)
        if how == "interrupt":
            assert sorted(os.listdir(folder)) == sorted(left)
        folders.write_run(folder, writers("next", "d"))
        assert sorted(os.listdir(folder)) == ["d", "notes", CHECKSUMS]


def test_runs_at_the_same_time_do_not_mix(tmp_path):
    def write(text):
        folders.write_run(tmp_path, writers(text, "a", "b", text))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "stuvwxyz"))
    last = (tmp_path / "a").read_text()
    assert set(os.listdir(tmp_path)) == commands_files(tmp_path) == {"a", "b", last, CHECKSUMS}


def test_links_and_what_they_lead_to_are_the_users(tmp_path):
    out = tmp_path / "out"
    folders.write_run(out, writers("old", "a", "b"))
    (out / "a").rename(tmp_path / "kept")
    (out / "a").symlink_to(tmp_path / "kept")
    with pytest.raises(FileExistsError, match="did not write"):
        folders.write_run(out, writers("new", "a"))
    assert folders.write_run(out, writers("new", "c")) == ["b"]
    assert (out / "a").is_symlink() and (tmp_path / "kept").read_text() == "old"


def test_a_forecast_leads_with_the_significance_and_not_the_marginal_snr(run, facts):
    example = ROOT / "examples/sound_waves.csv"
    found = facts("forecast --channels AET --shape-error 0.5 --bins 3", example)
    expected = sb.expected_significance(sb.read_spectrum(example), sb.lisa("AET", shape_error=0.5))
    assert found["expected_significance_uncertain"] == expected < found["marginal_snr"] / 3
    assert found["marginal_snr"] == pytest.approx(25, rel=0.03) and found["noise_tolerance"] == 1

    _, significance, snrs, *_ = (OUT / "forecast.txt").read_text(encoding="utf-8").split("\n\n")
    assert significance.startswith("Expected significance in 3 years of LISA (AET)")
    assert f"{found['expected_significance_uncertain']:.3g}σ if the noise's shape" in significance
    assert "instrument's noise alone" in snrs and "amplitude over its error" in snrs
    assert "survives" not in significance + snrs


def test_the_tolerance_gives_five_sigma_and_peaks_are_searched(run, facts):
    found = facts("forecast broken_power_law --foregrounds --bins 3")
    signal = sb.signals.BENCHMARKS["broken_power_law"]
    det = sb.lisa(shape_error=found["significance_tolerance"])
    assert sb.expected_significance(signal, det, foregrounds=True) == pytest.approx(5, rel=1e-3)

    data = sb.simulate(signal, seed=1, foregrounds=True)
    assert found["peaks_searched"]
    assert found["detection"]["sigma"] == sb.detect(data, peaks=True).sigma
    assert "power laws and peaks" in (OUT / "forecast.txt").read_text(encoding="utf-8")


def test_a_forecast_without_scatter_depends_on_no_seed(facts):
    first = facts("forecast single_peak --no-scatter --bins 4")
    second = facts("forecast single_peak --no-scatter --bins 4 --seed 2")
    assert first | {"seed": 2} == second
    assert first["goodness_of_fit"] is None and not first["scatter"] and not first["warnings"]
    assert json.loads((OUT / "forecast_smooth.json").read_text())["seed"] is None


@pytest.mark.parametrize("option", ["--set", "--fix"])
def test_a_linear_value_in_a_logarithm_is_shown(facts, option):
    line = "forecast bubble_collisions --fix log_beta_over_H=2 --set log_temperature=3 --bins 2"
    found = facts(f"{line} {option} log_alpha=0.1")
    assert "log_alpha = 0.1 (α = 1.26)" in found["reading"] and "T = 1000 GeV" in found["reading"]
    assert not any("wrong unit" in each for each in found["warnings"])

    found = facts(f"{line} {option} log_alpha=5e-3")
    (warning,) = (each for each in found["warnings"] if "wrong unit" in each)
    assert "log_alpha=0.005" in warning and "give -2.3" in warning


def test_the_flags_offer_what_the_reader_takes():
    assert all(name in TABLE_OPTIONS["quantity"]["help"] for name in QUANTITIES)
    assert all(name in TABLE_OPTIONS["frequency_unit"]["help"] for name in UNITS)
    with pytest.raises(ValueError, match="value_scale must be one of") as caught:
        sb.read_spectrum(ROOT / "examples/sound_waves.csv", value_scale="?")
    scales = re.findall(r"\b(linear|ln|log\d+)\b", str(caught.value))
    assert set(scales) == set(TABLE_OPTIONS["value_scale"]["choices"])


@pytest.mark.parametrize(
    ("header", "options"),
    [("k[1/Mpc] P_zeta", ""), ("", "--quantity curvature --frequency-unit 1/Mpc")],
)
def test_a_curvature_spectrum_is_refused_as_a_signal(run, header, options):
    k = np.geomspace(1e10, 1e15, 200)
    np.savetxt("table.txt", np.c_[k, 0.02 * np.exp(-(np.log(k / 2e12) ** 2))], header=header)
    status, out, (message,) = run(f"forecast table.txt {options}")
    assert (status, out) == (1, "") and not OUT.exists()
    assert "curvature spectrum, not gravitational waves: in Python" in message


def test_a_curvature_spectrum_is_refused_as_a_detector(run):
    k = np.geomspace(1e10, 1e15, 200)
    np.savetxt("table.txt", np.c_[k, np.full(200, 0.02)], header="k[1/Mpc] P_zeta")
    status, _, (message,) = run("forecast single_peak --detector table.txt")
    cause, ways_out = message.split("set --detector-quantity")
    assert status == 1 and "curvature" in cause
    assert "asd" in ways_out and "curvature" not in ways_out


def summary(command):
    return (OUT / f"{command}.txt").read_text(encoding="utf-8")


def test_every_forecast_gives_the_realistic_significance(facts):
    found = facts("forecast single_peak --bins 2")
    expected = sb.expected_significance(PEAK, sb.lisa().realistic(), foregrounds="realistic")
    assert found["expected_significance_realistic"] == expected
    assert f"{expected:.3g}σ in the realistic setting" in summary("forecast")
    assert not (found["warnings"] or found["realistic_notes"] or found["foregrounds"])
    assert sb.load(OUT / "forecast_smooth.json").data.detector == sb.lisa()
    for name, meaning in REALISTIC_OPTIONS.items():
        if name != "subtraction_years":
            assert meaning.endswith(f"(default: {found['realistic_setting'][name]:g})")


@pytest.mark.parametrize(
    ("options", "notes"),
    [
        ("--detector tianqin", ["times LISA's noise", "no orbit for TianQin"]),
        ("--years 0.1", ["modelled for 0.25 to 10 years"]),
    ],
)
def test_a_galaxy_that_does_not_suit_the_detector_gets_notes_and_no_warning(facts, options, notes):
    found = facts(f"forecast single_peak --bins 2 {options}")
    assert not found["warnings"] and len(found["realistic_notes"]) == len(notes)
    assert all(note in summary("forecast") for note in notes)


def test_a_failed_realistic_fit_costs_only_its_own_number(facts, monkeypatch):
    def fail_with_seasons(signal, det, foregrounds):
        if det.seasons > 1:
            raise FitError("the fit failed")
        return 7.0

    monkeypatch.setattr(forecast, "expected_significance", fail_with_seasons)
    found = facts("forecast single_peak --bins 2")
    assert found["expected_significance_realistic"] is None and found["expected_significance"] == 7
    assert "the fit failed" in summary("forecast")


def test_each_part_of_a_realistic_forecast_has_its_flag(facts):
    parts = {
        "seasons": 4,
        "shape_error": 0.05,
        "shape_scale": 2,
        "link_error": 0,
        "drift_error": 0.03,
        "galaxy_shape_error": 0.4,
        "galaxy_shape_scale": 0.6,
        "depth_error": 0.2,
        "knee_error": 0,
        "subtraction_years": 5,
    }
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in parts.items())
    found = facts(f"forecast single_peak --realistic --bins 2 {flags}")
    assert found["realistic_setting"] == parts and found["foregrounds"] and found["realistic"]

    det = sb.lisa(shape_error=0.05, shape_scale=2, seasons=4, drift_error=0.03)
    galaxy = sb.galactic_binaries(5, shape_error=0.4, shape_scale=0.6, depth_error=0.2)
    foregrounds = (galaxy, sb.extragalactic_binaries())
    data = sb.simulate(PEAK, det, seed=1, foregrounds=foregrounds)
    assert found["detection"]["sigma"] == sb.detect(data, peaks=True).sigma
    assert found["marginal_snr_realistic"] == sb.marginal_snr(PEAK, det, foregrounds=foregrounds)
    assert str(OUT / "forecast_galaxy.png") in found["files"]

    # The table of a seasonal fit has the means over the year.
    table = np.genfromtxt(OUT / "forecast_smooth.csv", delimiter=",", names=True)
    row = table[np.searchsorted(table["frequency_hz"], 1e-3)]
    f = row["frequency_hz"]
    fitted = sb.load(OUT / "forecast_smooth.json").noise_curve("galactic", f)
    assert row["foreground_galactic"] == pytest.approx(fitted.value, rel=1e-6, abs=0)
    assert row["noise"] == pytest.approx(det.omega_sensitivity(f), rel=0.2, abs=0)


def test_a_band_without_the_galaxy_has_no_figure_of_it(facts):
    f = np.geomspace(10, 1000, 100)
    np.savetxt("ground.txt", np.c_[f, 1e-47 * (1 + (50 / f) ** 4 + (f / 200) ** 2)], header="f psd")
    found = facts("forecast power_law --realistic --seasons 2 --bins 2 --detector ground.txt")
    assert not any("galaxy" in name for name in found["files"])


def test_a_source_and_a_threshold_in_the_realistic_setting(facts):
    found = facts(f"{SOURCE} --realistic --seasons 2")
    realistic = found["realistic_errors"]["parameters"]["log_tension"]["error"]
    assert realistic > found["parameters"]["log_tension"]["error"]

    found = facts(f"{SMALL_SCAN} --realistic --seasons 2")
    scan = sb.load(OUT / "threshold.json")
    assert scan.detector == sb.lisa(seasons=2).realistic() and scan.foregrounds[0].knee_error
    assert (found["shape_error"], found["link_error"]) == (0.1, 0.2)


@pytest.fixture(scope="module")
def year_with_galaxy():
    """A year at 30 s, with no background and a modulated Galaxy of the four-year shape."""
    galaxy = sb.galactic_binaries(4, depth_error=0.1)
    det = sb.lisa("AET", seasons=12)
    foregrounds = [galaxy, sb.extragalactic_binaries()]
    return sb.simulate_timeseries(None, det, duration=YEAR, dt=30, seed=1, foregrounds=foregrounds)


def test_analyse_measures_the_galaxy_and_cuts_only_a_glitch(facts, year_with_galaxy):
    series = year_with_galaxy.copy()
    series[0, 500_000] += 3000 * series[0].std()
    series[:, 100_000:220_000] = np.nan
    write_tdi("run.h5", series, dt=30.0)
    found = facts("analyse run.h5 --generation 2 --bins 2 --foregrounds --drop-outliers")
    assert not found["dropped"] and not found["warnings"]
    assert len(found["cleaning"]["bursts"]) == 1 and not found["cleaning"]["lines"]
    assert found["realistic_setting"]["subtraction_years"] == pytest.approx(1)
    assert found["realistic_setting"]["seasons"] == 12
    for analysis in (found, found["uncertain_noise"]):
        assert analysis["detection"]["sigma"] < 3 and analysis["goodness_of_fit"] > 1e-3
    assert {Path(name).name for name in found["files"]} == {CHECKSUMS, *output_names("analyse")}
    assert "Allowing for 12 seasons" in summary("analyse")


def test_a_realistic_analysis_has_one_answer(facts, xyz):
    write_tdi("run.h5", xyz)
    line = "analyse run.h5 --generation 2 --bins 2 --channels X --realistic"
    found = facts(f"{line} --subtraction-years 2 --knee-error 0.1 --link-error 0")
    assert found["uncertain_noise"].items() <= found.items()
    assert "were exact" not in summary("analyse") and "2 years of subtr" in summary("analyse")
    data = sb.load(OUT / "analyse_smooth.json").data
    assert data.foregrounds[0].knee_error == 0.1 and data.foregrounds[0].shape.years == 2
    assert found["link_error"] == data.detector.components[0].link_error == 0


def test_analyse_warns_of_a_galaxy_that_is_not_fitted(facts, year_with_galaxy):
    write_tdi("run.h5", year_with_galaxy, dt=30.0)
    found = facts("analyse run.h5 --generation 2 --bins 2 --drop-outliers")
    assert not found["dropped"]
    assert any("Galaxy" in each and each.endswith("--realistic") for each in found["warnings"])
    answers = [line for line in summary("analyse").splitlines() if line.startswith(("Is ", "If "))]
    assert len(answers) == 3 and all("IN DOUBT" in line for line in answers)
    assert "realistic=True" not in summary("analyse")
