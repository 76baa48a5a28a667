"""A scan takes any table, loses no row and no text, and gives the same numbers wherever it runs."""

import csv
import json
import os
import pickle
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sgwbinner_nb as sb
from sgwbinner_nb.cli import main
from sgwbinner_nb.significance.scan import NUMBERS, scan

pytestmark = pytest.mark.filterwarnings("error")
PEAK = sb.templates.log_normal_peak
POINTS = {"amplitude": [1e-11, 1e-12], "f_peak": [3e-3, 1e-3], "width": [0.2, 0.3]}


def direct(signal, det=None, **options):
    forecasts = (sb.snr, sb.marginal_snr, sb.expected_significance)
    return [forecast(signal, det, **options) for forecast in forecasts]


def numbers(found):
    return found[list(NUMBERS)].to_numpy()


@pytest.mark.parametrize(
    ("det", "foregrounds"),
    [
        (sb.lisa("AET", shape_error=0.1), True),
        (sb.lisa("AE", seasons=4), "realistic"),
        (sb.network(sb.lisa(), sb.tianqin(years=1)), True),
    ],
)
def test_rows_agree_with_direct_calls_also_after_a_narrow_line(det, foregrounds):
    widths = [0.2, 1e-4, 0.3]
    table = {"amplitude": 1e-11, "f_peak": 3e-3, "width": widths}
    found = scan(PEAK, table, det, foregrounds=foregrounds)
    for row, width in enumerate(widths):
        signal = PEAK.signal(log_amplitude=-11, log_f_peak=np.log10(3e-3), width=width)
        assert numbers(found)[row] == approx(direct(signal, det, foregrounds=foregrounds))


def test_every_form_of_table_gives_the_same(tmp_path):
    frame = pd.DataFrame(POINTS)
    frame.to_csv(tmp_path / "points.csv")
    expected = scan(PEAK, POINTS)
    assert list(expected.columns) == [*POINTS, *NUMBERS, "caveat"]
    assert isinstance(expected, pd.DataFrame) and (expected.caveat == "").all()
    logarithms = {"log_amplitude": [-11, -12], "log_f_peak": np.log10(POINTS["f_peak"])}
    for table in (
        frame,
        frame.convert_dtypes(),
        frame.to_dict("records"),
        frame.to_records(index=False),
        tmp_path / "points.csv",
        logarithms | {"width": POINTS["width"]},
    ):
        assert numbers(scan(PEAK, table)) == approx(numbers(expected))
    assert list(frame.columns) == list(POINTS)
    assert len(scan(PEAK, frame[:0])) == 0 and len(scan(PEAK, frame.iloc[0].to_dict())) == 1
    assert pickle.loads(pickle.dumps(expected)).to_latex() == expected.to_latex()


def test_the_index_and_columns_named_like_ours_are_kept():
    frame = pd.DataFrame(POINTS | {"snr": [7, 8]}).iloc[[1, 0, 0]].set_axis(["b", "a", "a"])
    found = scan(PEAK, frame)
    assert found.index.tolist() == ["b", "a", "a"] and found.input_snr.tolist() == [8, 7, 7]
    assert found.snr.iloc[0] < found.snr.iloc[1] == found.snr.iloc[2]
    assert scan(PEAK, found).input_input_snr.tolist() == found.snr.tolist()


def test_a_sum_and_a_template_with_a_fixed_value():
    both = sb.templates.define(PEAK, priors={"width": 0.2}) + sb.templates.power_law
    table = {"log_normal_peak_amplitude": [1e-11], "power_law_amplitude": 1e-12, "f_peak": 1e-3}
    for width in ({}, {"width": 0.4}):
        found = scan(both, table | width, fixed={"slope": 0})
        peak = sb.signals.Peak(1e-11, 1e-3, width.get("width", 0.2))
        assert numbers(found)[0] == approx(direct(peak + sb.signals.PowerLaw(1e-12)), rel=1e-4)


def troubled(f, level, shape=np.ones_like):
    if level == 1:
        raise KeyError("no such benchmark")
    if level == 2:
        warnings.warn("extrapolated", stacklevel=1)
    if level == 3:
        return np.nan * f
    return (1e-5 if level == 4 else 1e-12) * shape(f)


def test_each_trouble_stays_in_its_row_and_there_is_one_warning():
    with pytest.warns(UserWarning, match="4 of 7 rows have no result.* 2 of 7 rows") as caught:
        found = scan(troubled, {"level": [0, 1, 2, 3, 4, None, "x"]}, fixed={"shape": np.ones_like})
    assert len(caught) == 1 and caught[0].filename == __file__
    assert found.significance.notna().tolist() == [True, False, True, False, True, False, False]
    reasons = ["", "KeyError", "extrapolated", "is nan", "extra radiation", "empty", "not a number"]
    assert all(reason in text for reason, text in zip(reasons, found.caveat, strict=True))
    assert found.caveat[0] == ""


@pytest.mark.skipif(not os.environ.get("SGWBINNER_FULL"), reason="starts many processes")
def test_workers_give_the_same_and_a_crash_costs_one_row():
    def fragile(f, level):
        if level == 13:
            os._exit(1)
        return level * 1e-13 + 0 * f

    serial = scan(fragile, {"level": range(1, 13)})
    parallel = scan(fragile, {"level": range(1, 13)}, n_jobs=2)
    assert np.array_equal(numbers(serial), numbers(parallel))
    with pytest.warns(UserWarning, match="1 of 13 rows has no result"):
        crashed = scan(fragile, {"level": range(1, 14)}, n_jobs=2)
    assert np.array_equal(numbers(crashed)[:12], numbers(serial))


@pytest.mark.filterwarnings("default")
def test_threads_of_a_dask_cluster_keep_their_warnings_apart():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "threads_per_worker": 2, "dashboard_address": None}
    with (
        distributed.Client(n_workers=1, **options),
        joblib.parallel_config(backend="dask"),
        pytest.warns(UserWarning, match="10 of 20 rows"),
    ):
        found = scan(troubled, {"level": [0] * 10 + [2] * 10})
    assert found.caveat.tolist() == [""] * 10 + ["extrapolated"] * 10


def test_a_scan_resumes_and_refuses_another_detector(tmp_path):
    first = scan(PEAK, POINTS, folder=tmp_path)
    assert scan(PEAK, POINTS, folder=tmp_path).equals(first)
    with pytest.raises(ValueError, match="other settings or code"):
        scan(PEAK, POINTS, sb.lisa(years=4), folder=tmp_path)


def test_the_command_keeps_text_as_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("points.csv").write_text(
        "id,=name,alpha,beta/H,Tn,wall_speed,n\n"
        '007,"=HYPERLINK(""x""), $é^",0.3,60,2000,0.9,3\n'
        "008,NA,0.1,100,100,0.5773,\n",
        encoding="utf-8",
    )
    words = ["scan", "phase_transition", "points.csv"]
    assert main(words) == 1
    assert "--column temperature=NAME" in capsys.readouterr().err

    assert main([*words, "--column", "temperature=Tn", "--names", "=name", "--json"]) == 0
    printed = capsys.readouterr()
    good, bad = json.loads(printed.out)["rows"]
    assert printed.err.count("\n") == 1 and bad["snr"] is None and "of sound" in bad["caveat"]
    logarithms = {"log_alpha": 0.3, "log_beta_over_H": 60, "log_temperature": 2000}
    point = {name: np.log10(value) for name, value in logarithms.items()}
    signal = sb.sources.phase_transition.signal(**point, wall_speed=0.9)
    assert [good[name] for name in NUMBERS] == approx(direct(signal, sb.lisa(shape_error=0.1)))

    with Path("sgwbinner_out/scan.csv").open(encoding="utf-8", newline="") as file:
        head, first, second = csv.reader(file)
    assert (head[1], first[:2]) == ("'=name", ["007", '\'=HYPERLINK("x"), $é^'])
    assert (first[6], second[1], second[6:8]) == ("3", "NA", ["", ""])
    assert {"scan.tex", "scan.pdf", "scan.png", "scan.txt"} < set(os.listdir("sgwbinner_out"))
