"""Cleaning and filling, from the series to the fits.

With SGWBINNER_FULL=1 and `pytest -s`, these print the figures that nbs/tdi/cleaning.ipynb quotes.
"""

import os
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import sgwbinner_nb as sb
from sgwbinner_nb.core.conventions import YEAR
from sgwbinner_nb.instrument.links import FROM_XYZ
from sgwbinner_nb.tdi import lines
from sgwbinner_nb.tdi.known_lines import is_cut
from sgwbinner_nb.tdi.periodograms import nominal_psd
from sgwbinner_nb.tdi.slots import Plan

FULL = bool(os.environ.get("SGWBINNER_FULL"))
DAY = 86400
BANDS = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 1]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def modes_by_band(data):
    return np.histogram(data.f, BANDS, weights=data.modes.sum(axis=0))[0]


def values_and_errors(data):
    """The power law's amplitude and slope, and the two noise levels."""
    fit = sb.fit_global(data)
    estimates = [fit.log_amplitude, fit.slope, fit.noise["A"], fit.noise["P"]]
    return np.array([(each.value, each.error) for each in estimates]).T


def binary(f, snr, t, channel="A"):
    """X, Y, Z of a line in generation 2, with a Doppler shift and a changing amplitude."""
    orbit = 2 * np.pi * t / YEAR + 1e4 * f
    wave = (1 + 0.5 * np.cos(2 * orbit)) * np.cos(2 * np.pi * f * (t + 499 * np.sin(orbit)))
    psd = nominal_psd(sb.lisa(channel).channels[0], np.array([f]), dt=t[1], generation=2)
    return np.outer(FROM_XYZ[channel], snr * wave * np.sqrt(psd / (2 * t[1] * wave @ wave)))


BACKGROUNDS = {
    "none": None,
    "power law": sb.signals.PowerLaw(1e-9, 2 / 3, pivot=3e-3),
    "red": sb.signals.PowerLaw(1e-9, -2, pivot=1e-3),
    "peak": sb.signals.Peak(1e-8, 3e-3, 0.1),
    "low peak": sb.signals.Peak(1e-7, 4e-4, 0.1),
}


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_cleaning_leaves_clean_data_alone(name):
    rng = np.random.default_rng([1, len(name)])
    losses = []
    shifts = []
    for run, days in enumerate([3, 10, 30, 30, 90, 90, 180, 365] if FULL else [10]):
        generation = 2 - run % 2
        xyz = sb.simulate_timeseries(
            BACKGROUNDS[name], duration=days * DAY, dt=20, generation=generation, seed=rng
        )
        with warnings.catch_warnings(action="ignore"):  # a power law fits a peak badly
            plain = sb.from_timeseries(xyz, 20, generation)
            cleaned = sb.from_timeseries(xyz, 20, generation, clean=True)
            values, errors = values_and_errors(plain)
            shifts.append(np.max(np.abs(values_and_errors(cleaned)[0] - values) / errors))
        losses.append(1 - cleaned.modes.sum() / plain.modes.sum())
        assert {each.kind for each in cleaned.caveats if each.is_grave} <= {
            each.kind for each in plain.caveats
        }
    print(f"\n{name}: at most {max(losses):.3%} of modes removed, and {max(shifts):.2f}σ of shift")
    assert max(losses) < 0.005 and max(shifts) < 0.2


@pytest.mark.parametrize("generation", [1, 2])
def test_a_gap_every_hour_costs_few_modes_and_no_bias(generation):
    rng = np.random.default_rng([2, generation])
    signal = sb.signals.PowerLaw(5e-12, 2 / 3, pivot=3e-3)
    truth = [np.log10(5e-12), 2 / 3, 3, 15]
    n_runs, days = (16, 90) if FULL else (1, 15)
    kept = []
    pulls = []
    shifts = []
    for run in range(n_runs):
        xyz = sb.simulate_timeseries(
            signal, duration=days * DAY, dt=10, generation=generation, seed=rng
        )
        n = xyz.shape[1]
        starts = rng.integers(n - 10, size=24 * days) if run % 2 else np.arange(100, n - 10, 360)
        flags = np.zeros(n)
        flags[starts[:, None] + np.arange(10)] = 1
        whole = sb.from_timeseries(xyz, 10, generation)
        data = sb.from_timeseries(xyz, 10, generation, flags=flags, clean=run % 4 > 1)
        assert data.detector.duration == pytest.approx(10 * np.sum(flags == 0), rel=2e-3)

        kept.append(modes_by_band(data) / modes_by_band(whole))
        values, errors = values_and_errors(data)
        pulls.append((values - truth) / errors)
        shifts.append((values - values_and_errors(whole)[0]) / errors)
    print(f"\ngeneration {generation}: least share kept by band {np.min(kept, axis=0).round(3)}")
    for name, rows in {"pull": pulls, "shift from the unbroken series": shifts}.items():
        print(f"{name}: {np.mean(rows, axis=0).round(2)}, spread {np.std(rows, axis=0).round(2)}")
    # In generation 2, a gap of any length hides about one number of the few that an hour holds
    # below 0.6 mHz. So no method can keep more than 77% of the lowest band.
    least = [0.72 if generation == 2 else 0.8, 0.8, 0.8, 0.8, 0.8]
    assert np.all(np.min(kept, axis=0) > least) and np.max(kept) < 1
    assert np.abs(np.mean(pulls, axis=0)).max() < 3.5 / np.sqrt(n_runs)


@pytest.fixture(scope="module")
def month():
    return sb.simulate_timeseries(duration=30 * DAY, dt=20, seed=3)


def test_a_known_line_is_cut_whether_it_shows_or_not(month, tmp_path):
    t = 20.0 * np.arange(month.shape[1])
    data = sb.from_timeseries(month + binary(6.2e-3, 300, t), 20, 2, lines=[3.1e-3, 6.2e-3, 0.04])
    assert is_cut(np.array([3.1e-3, 6.2e-3]), data.removed.lines).all()
    assert data.removed.line_is_given.tolist() == [True, True] and not data.removed.searched
    assert data.removed.line_snr[0] < 10 and data.removed.line_snr[1] == pytest.approx(300, rel=0.2)
    assert [caveat.kind for caveat in data.caveats] == ["lines_outside"]
    assert data.modes.sum() > 0.99 * sb.from_timeseries(month, 20, 2).modes.sum()
    assert sb.detect(data, peaks=True).sigma < 3.3

    sb.save(data, tmp_path / "data.json")
    assert repr(sb.load(tmp_path / "data.json").removed) == repr(data.removed)


def test_a_loud_line_among_regular_gaps_is_one_line(month):
    t = 20.0 * np.arange(month.shape[1])
    series = month + binary(4e-3, 1000, t) + binary(8e-3, 30, t, channel="T")
    data = sb.from_timeseries(series, 20, 2, flags=t % 3600 < 100, clean=True)
    assert data.removed.lines.mean(axis=1) == pytest.approx([4e-3, 8e-3], abs=2e-6)
    assert sb.detect(data, peaks=True).sigma < 3.3


def test_lines_just_outside_the_band_do_not_leak_in(month):
    t = 20.0 * np.arange(month.shape[1])
    series = month + binary(0.97e-4, 500, t) + binary(12.505e-3, 500, t)
    data = sb.from_timeseries(series, 20, 2, clean=True)
    assert len(data.removed.lines) == 2 and sb.detect(data, peaks=True).sigma < 3.3


def test_realistic_cleans_unless_told_not_to(month):
    series = month[:, :40_000] + binary(4e-3, 50, 20.0 * np.arange(40_000))
    options = {"realistic": True, "foregrounds": False}
    assert len(sb.from_timeseries(series, 20, 2, **options).removed.lines) == 1
    left_in = sb.from_timeseries(series, 20, 2, clean=False, **options)
    assert left_in.removed.lines.shape == left_in.removed.bursts.shape == (0, 2)
    with pytest.raises(TypeError, match="clean must be True or False"):
        sb.from_timeseries(series, 20, 2, clean="no")


@pytest.mark.parametrize("case", ["one segment", "long gaps", "low peak", "changing"])
def test_false_lines_are_as_rare_as_stated(case, monkeypatch):
    rate = 0.2  # high enough to be measured
    monkeypatch.setattr(lines, "FALSE_LINES", rate)
    rng = np.random.default_rng([3, len(case)])
    n_runs = 200 if FULL else 10
    n = 5000 if case == "one segment" else 60_000
    det = replace(sb.lisa("AET"), f_min=1e-4, f_max=5e-3, chunk_duration=1e5)
    plan = Plan(det, dt=50.0, generation=2, n_samples=n, null_width=2e-3, f_min_T=5e-3)
    n_false = 0
    for _ in range(n_runs):
        xyz = sb.simulate_timeseries(BACKGROUNDS.get(case), duration=50 * n, dt=50, seed=rng)
        if case == "long gaps":
            xyz[:, rng.integers(n - 200, size=15)[:, None] + np.arange(200)] = np.nan
        if case == "changing":
            xyz *= 1 + 0.6 * np.sin(np.linspace(0, 3, n) + rng.uniform(0, 6))
        n_false += len(lines.find_lines(lines.survey(plan, [xyz]))) > 0
    print(f"\n{case}: a false line in {n_false} of {n_runs} series, at a stated rate of {rate}")
    assert n_false <= stats.binom.isf(1e-3, n_runs, rate)
