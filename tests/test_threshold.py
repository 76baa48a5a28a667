"""The threshold study across modules: workers, folders, failures, storage and other detectors."""

import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from matplotlib.figure import Figure

import sgwbinner_nb as sb
from sgwbinner_nb.method import threshold

GRID = [-15, -13.6, -13.2, -12.8, -12.4]


def scan(**changes):
    settings = {"slopes": [0], "log_amplitudes": GRID, "realisations": 40, "progress": False}
    return sb.threshold_scan(**settings | changes)


@pytest.fixture(scope="module")
def flat():
    return scan()


def break_at(monkeypatch, broken):
    def simulate(signal, *args, **kwargs):
        if broken(np.log10(signal.amplitude)):
            raise MemoryError("no room")
        return sb.simulate(signal, *args, **kwargs)

    monkeypatch.setattr(threshold, "simulate", simulate)


def test_a_point_depends_on_neither_the_workers_nor_the_rest_of_the_grid(flat):
    other = scan(slopes=[2.3, 0], log_amplitudes=np.array(GRID[::-1]) + 1e-14, n_jobs=2)
    assert other.detected.shape == (2, 5)
    assert np.array_equal(other.delta_chi2[1, ::-1], flat.delta_chi2[0])
    value = flat.thresholds(0.5)[0].log_amplitude.value
    assert other.thresholds(0.5)[0].log_amplitude.value == pytest.approx(value)


def test_realisations_and_seeds_are_all_different():
    point = {"log_amplitudes": [-12.8], "realisations": 130}
    gains = [scan(**point, seed=seed).delta_chi2 for seed in (1, 2)]
    assert np.unique(gains).size == 260


@pytest.mark.parametrize("seed", [None, np.random.default_rng(1)])
def test_the_recorded_seed_repeats_a_scan(seed):
    first = scan(seed=seed, realisations=2)
    assert np.array_equal(scan(seed=first.seed, realisations=2).delta_chi2, first.delta_chi2)


def test_a_failed_task_is_reported_and_then_resumed(flat, monkeypatch, tmp_path):
    break_at(monkeypatch, lambda alpha: alpha > -12.5)
    with pytest.warns(RuntimeWarning, match="1 of 5 tasks failed"):
        partial = scan(folder=tmp_path)
    assert np.isnan(partial.detected[0, -1]) and partial.completed.tolist() == [[40] * 4 + [0]]
    assert np.array_equal(partial.detected[:, :-1], flat.detected[:, :-1])
    assert "no room" in partial.failures[0] and "40 realisations failed" in repr(partial)

    break_at(monkeypatch, lambda alpha: alpha < -12.9)  # only the last finished task reruns
    assert np.array_equal(scan(folder=tmp_path).delta_chi2, flat.delta_chi2)


def test_it_is_an_error_if_every_task_fails(monkeypatch):
    break_at(monkeypatch, lambda alpha: True)
    with pytest.warns(RuntimeWarning), pytest.raises(RuntimeError, match="no room"):
        scan()


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"method": "paper"}, {"foregrounds": True}, {"det": sb.lisa(P=12)}]
)
def test_a_folder_refuses_other_settings(change, tmp_path):
    scan(realisations=1, folder=tmp_path)
    with pytest.raises(ValueError, match="other settings"):
        scan(realisations=1, folder=tmp_path, **change)


@pytest.mark.parametrize(
    ("grid", "words"), [([-16, -15], "above -15"), ([-12, -11], "below -12"), ([-12], "below -12")]
)
def test_a_grid_that_misses_the_threshold_says_so(grid, words):
    missed = scan(log_amplitudes=grid, realisations=10)
    assert missed.thresholds(0.5) == missed.thresholds(0.97) == {0: None}
    assert words in repr(missed)
    assert len(sb.plot_threshold(missed, Figure().subplots()).lines) == 3


def test_signal_strength_follows_the_detector_and_the_foregrounds():
    def gain(**changes):  # of a clear signal, for which Δχ² scatters by a few per cent
        return scan(log_amplitudes=[-11.5], realisations=10, **changes).delta_chi2.mean()

    nominal = gain()
    assert gain(det=sb.lisa(years=12)) / nominal == pytest.approx(4, rel=0.05)
    assert gain(foregrounds=True) < nominal / 2


def test_the_plot_draws_the_lines_of_the_scan(flat):
    ax = Figure().subplots()
    assert sb.plot_threshold(flat, ax) is ax
    (line,) = (line for line in ax.lines if line.get_label() == "detected 50%")
    assert np.log10(line.get_ydata()) == pytest.approx(flat.thresholds(0.5)[0].log_amplitude.value)


def test_a_scan_is_immutable_and_pickles(flat):
    copy = pickle.loads(pickle.dumps(flat))
    assert repr(copy) == repr(flat)
    with pytest.raises(ValueError, match="read-only"):
        copy.delta_chi2[0] = 0
    with pytest.raises(FrozenInstanceError):
        copy.seed = 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"slopes": []}, "slopes must hold"),
        ({"slopes": [0, 0.0]}, "none twice"),
        ({"slopes": "flat"}, "slopes must be"),
        ({"log_amplitudes": [-13, np.nan]}, "finite"),
        ({"log_amplitudes": [1e-13]}, "log10"),
        ({"realisations": 0}, "realisations"),
        ({"method": "fast"}, "method"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        scan(**change)
