"""`from_spectra` against the series that its spectra were made from, and against known truths."""

import os
import pickle

import numpy as np
import pytest
from scipy import signal

import sgwbinner_nb as sb
from sgwbinner_nb.instrument.links import FROM_XYZ
from sgwbinner_nb.tdi.spectra import from_spectra
from sgwbinner_nb.tdi.time_domain import noise_psd

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FULL = bool(os.environ.get("SGWBINNER_FULL"))
DT = 10.0
YEAR = 365.25 * 86_400  # s
TO_AET = np.array([FROM_XYZ[name] for name in "AET"])
POWER_LAW = sb.signals.PowerLaw(3e-11, 2 / 3, pivot=3e-3)


def welch(series, size, dt=DT, window="hann"):
    step = size // 4
    f, psd = signal.welch(series, 1 / dt, window, size, size - step, detrend="linear")
    total = np.zeros(series.shape[-1])
    for start in range(0, total.size - size + 1, step):
        total[start : start + size] += signal.get_window(window, size) ** 2
    return f, psd, total.sum() ** 2 / (size * total @ total)


def periodogram(series):
    taper = signal.windows.tukey(series.shape[-1], alpha=0.01)
    f, psd = signal.periodogram(series, 1 / DT, taper)
    return f, psd, np.mean(taper**2) ** 2 / np.mean(taper**4)


def shifts(data, reference):
    """The change of the power law at 3 mHz and of its slope, in the reference's errors."""
    new, old = (sb.fit_global(each, pivot=3e-3) for each in (data, reference))
    pairs = [(new.log_amplitude, old.log_amplitude), (new.slope, old.slope)]
    return [(a.value - b.value) / b.error for a, b in pairs]


@pytest.fixture(scope="module")
def aet():
    return TO_AET @ sb.simulate_timeseries(POWER_LAW, duration=4e6, dt=DT, seed=1)


@pytest.mark.parametrize("seed", range(15 if FULL else 1))
def test_every_form_of_the_same_data_gives_the_same_power_law(seed):
    generation = 1 + seed % 2
    duration = YEAR if FULL else 1e7
    xyz = sb.simulate_timeseries(
        POWER_LAW, duration=duration, dt=DT, generation=generation, seed=seed
    )
    aet = TO_AET @ xyz
    reference = sb.from_timeseries(xyz, DT, generation)
    forms = {
        "A, E, T": sb.from_timeseries(aet, DT, generation, channels="AET"),
        "Welch": from_spectra(*welch(aet, 10_000), generation),
        "periodogram": from_spectra(*periodogram(aet), generation),
    }
    found = {name: np.abs(shifts(data, reference)).max() for name, data in forms.items()}
    print("\n", seed, {name: f"{shift:.2f}σ" for name, shift in found.items()})
    assert max(found.values()) < 0.3


@pytest.mark.parametrize(("size", "window"), [(1024, "hann"), (2048, "blackmanharris")])
def test_short_segments_give_no_false_signal(size, window):
    pulls = []
    for seed in range(30 if FULL else 2):
        aet = TO_AET @ sb.simulate_timeseries(duration=4e6, dt=DT, seed=seed)
        data = from_spectra(*welch(aet, size, window=window))
        assert sb.detect(data).sigma < 3.5
        ratio = data.power / data.cells.noise.sum(axis=0)
        pulls.append(np.sum(data.modes * (ratio - 1)) / np.sqrt(data.modes.sum()))
    assert abs(np.mean(pulls)) < 3.5 / np.sqrt(len(pulls))


def test_a_periodogram_in_logarithmic_bins_gives_the_same_power_law(aet):
    f, psd, modes = periodogram(aet)
    edges = np.geomspace(1e-4, 0.025, 301)
    counts, _ = np.histogram(f, edges)
    binned = [np.histogram(f, edges, weights=row)[0] / counts for row in psd]
    middles = np.histogram(f, edges, weights=f)[0] / counts
    data = from_spectra(middles, binned, modes * counts)
    assert np.abs(shifts(data, from_spectra(f, psd, modes))).max() < 0.3
    assert data.detector.duration == pytest.approx(4e6, rel=0.03)


@pytest.mark.parametrize("channels", ["AE", "A", "E"])
def test_some_of_the_channels_are_what_they_are_in_a_series(aet, channels):
    series = aet[["AET".index(name) for name in channels]].squeeze()
    data = from_spectra(*periodogram(series), channels=channels)
    assert "".join(each.name for each in data.detector.channels) == channels
    chosen = from_spectra(*periodogram(aet), det=sb.lisa(channels))
    assert np.array_equal(chosen.power, data.power)
    assert np.abs(shifts(data, sb.from_timeseries(series, DT, 2, channels=channels))).max() < 0.5


def test_the_noise_curve_itself_gives_the_nominal_noise():
    f = np.geomspace(1e-4, 0.025, 400)
    psd = [noise_psd(channel, f, generation=2) for channel in sb.lisa("AET").channels]
    data = from_spectra(f, psd, modes=YEAR * np.gradient(f))
    assert [caveat.kind for caveat in data.caveats] == ["no_scatter"]
    assert data.power == pytest.approx(data.cells.noise.sum(axis=0), rel=1e-9)
    assert data.detector.years == pytest.approx(1)


def test_lines_are_cut_and_recorded_and_the_data_save(aet, tmp_path):
    t = DT * np.arange(aet.shape[1])
    A = sb.lisa("A").channels[0]
    with_lines = aet.copy()
    for f_line, snr in ((2.1234e-3, 100), (6.2e-3, 30), (9.0007e-3, 300)):
        height = snr * np.sqrt(noise_psd(A, np.array(f_line), 2) / t[-1])
        with_lines[0] += height * np.cos(2 * np.pi * f_line * t)
    for make in (periodogram, lambda series: welch(series, 40_000)):
        reference = from_spectra(*make(aet), clean=True)
        assert not len(reference.removed.lines)
        data = from_spectra(*make(with_lines), lines=[6.2e-3], clean=True)
        assert data.removed.lines.mean(axis=1) == pytest.approx([2.1234e-3, 6.2e-3, 9e-3], abs=1e-5)
        assert data.removed.line_is_given.tolist() == [False, True, False]
        assert np.abs(shifts(data, reference)).max() < 0.5

    sb.save(data, tmp_path / "data.json")
    for copy in (sb.load(tmp_path / "data.json"), pickle.loads(pickle.dumps(data))):
        assert repr(copy) == repr(data) and np.array_equal(copy.power, data.power)
    assert "not tested" in repr(sb.stationarity(data))


def test_seasons_of_spectra_measure_the_galaxy():
    dt = 25.0
    det = sb.lisa("AET", years=1)
    xyz = sb.simulate_timeseries(None, det, duration=YEAR, dt=dt, foregrounds="realistic", seed=2)
    months = (TO_AET @ xyz)[:, : xyz.shape[1] // 12 * 12].reshape(3, 12, -1)
    f, psd, modes = welch(months, 8000, dt=dt)
    psd[:, 3] = np.nan
    data = from_spectra(f, psd, modes, realistic=True, subtraction_years=1)
    assert data.used.any(axis=1).sum() == 33 and data.chunks.shows_modulation
    assert sb.detect(data, peaks=True).sigma < 3.3 and sb.fit_global(data).goodness_of_fit > 1e-3

    one_season = (f, np.nanmean(psd, axis=1), 11 * modes)
    assert sb.detect(from_spectra(*one_season, realistic=True), peaks=True).sigma < 3.3
    with pytest.warns(UserWarning, match="not fitted"):
        from_spectra(*one_season)


def test_spectra_that_reach_a_null_measure_the_arm():
    xyz = sb.simulate_timeseries(duration=2e6, dt=5, seed=3)
    f, psd, modes = welch(TO_AET @ xyz, 8192, dt=5)
    arm = sb.measure_arm_length(from_spectra(f, psd, modes))
    assert arm.value == pytest.approx(2.5e9, abs=4 * arm.error)
    with pytest.warns(UserWarning, match="nulls of TDI are out of place.*Check f"):
        from_spectra(1.1 * f, psd, modes)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(20, 40 if FULL else 21))
def test_leakage_without_a_taper_is_named_or_faint(seed):
    aet = TO_AET @ sb.simulate_timeseries(duration=4e6, dt=DT, seed=seed)
    data = from_spectra(*signal.periodogram(aet, 1 / DT), modes=1)
    is_named = any("leakage" in caveat.text for caveat in data.caveats)
    assert is_named or sb.detect(data).sigma < 5  # the check asks for as much as 4.5σ


def test_aliasing_in_spectra_is_named():
    thinned = signal.decimate(sb.simulate_timeseries(duration=4e6, dt=5, seed=4), 4, ftype="fir")
    with pytest.warns(UserWarning, match="thinned"):
        from_spectra(*welch(TO_AET @ thinned, 5000, dt=20))


def test_a_psd_is_refused_as_a_series_and_a_series_as_a_psd(aet):
    _, psd, _ = welch(aet, 8192)
    for given in (psd, psd[0], np.sqrt(psd), psd[:, :300], periodogram(aet)[1]):
        with pytest.raises(ValueError, match="from_spectra"):
            sb.from_timeseries(given, DT, 2)
    with pytest.raises(ValueError, match="from_timeseries"):
        from_spectra(np.linspace(0, 0.05, aet.shape[1]), aet, 1)
