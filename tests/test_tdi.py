"""Time series across modules: simulator files, every kind of fit, storage and memory."""

import pickle
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import stats

import sgwbinner_nb as sb

RUNS = Path(__file__).parents[2] / "shared" / "tdi"
POWER_LAW = sb.signals.PowerLaw(1e-10, 2 / 3, pivot=3e-3)
simulator = pytest.mark.skipif(not RUNS.is_dir(), reason="the simulator runs are not here")


def simulator_series():
    with h5py.File(RUNS / "power_law_ldc.h5") as file:
        table = file["obs/tdi"][:, 0]
    return np.array([table[letter] for letter in "XYZ"])


def assert_levels(fit, A, P):
    assert fit.noise["A"].value == pytest.approx(A, rel=0.05)
    assert fit.noise["P"].value == pytest.approx(P, rel=0.01)


@pytest.fixture(scope="module", params=["whole", "gaps", "X alone"])
def injected(request):
    if request.param == "whole":
        return sb.read_tdi(RUNS / "power_law_ldc.h5", generation=2)
    xyz = simulator_series()
    if request.param == "X alone":
        return sb.from_timeseries(xyz[0], 2.5, generation=2)
    for day in (3, 8, 14, 19):
        start = day * 34_560
        xyz[:, start : start + 10_080] = np.nan  # seven hours
    return sb.from_timeseries(xyz, 2.5, generation=2)


@simulator
def test_the_injected_power_law_is_recovered(injected):
    fit = sb.fit_global(injected)
    assert fit.log_amplitude.value == pytest.approx(-10, abs=3 * fit.log_amplitude.error)
    assert fit.slope.value == pytest.approx(2 / 3, abs=3 * fit.slope.error)
    assert_levels(fit, A=3, P=15)
    assert fit.goodness_of_fit > 0.01
    assert sb.stationarity(injected).p_value > 0.01
    assert sb.detect(injected).sigma > 5


@simulator
def test_the_smooth_band_follows_the_injection(injected):
    f = np.geomspace(1e-3, 1.5e-2, 60)
    low, high = sb.reconstruct_smooth(injected).band(f, level=0.9973)
    assert np.all((low < POWER_LAW(f)) & (POWER_LAW(f) < high))
    assert np.all(high < 2 * low)  # a wide band would hold anything


@simulator
def test_simulated_noise_is_no_detection():
    data = sb.read_tdi(RUNS / "noise_mojito.h5")
    assert data.detector.duration == pytest.approx(1e6 - 5000)
    assert sb.detect(data).p_value > 0.01
    assert sb.stationarity(data).p_value > 0.01
    for fit in (sb.fit_global(data), sb.reconstruct(data)):
        assert_levels(fit, A=2.6, P=13)
        assert fit.snr == 0 and fit.goodness_of_fit > 0.01


@simulator
@pytest.mark.parametrize(
    ("scale", "dt", "generation", "words"),
    [
        (1, 2.5, 1, "like generation 2"),
        (2.816e14, 2.5, 2, "in Hz"),
        (1, 5, 2, "far from the noise model"),
    ],
)
def test_a_misread_run_is_refused(scale, dt, generation, words):
    xyz = scale * simulator_series()[:, :200_000]
    with pytest.raises(ValueError, match=words):
        sb.from_timeseries(xyz, dt, generation)
    with pytest.raises(ValueError, match=words):
        sb.detect(sb.from_timeseries(xyz, dt, generation, check=False))


@pytest.mark.parametrize(
    ("signal", "dt", "generation"),
    [
        (sb.signals.PowerLaw(1e-7, -2, pivot=3e-3), 15, 1),
        (sb.signals.PowerLaw(1e-9, 2, pivot=3e-3), 1, 1),
        (sb.signals.PowerLaw(3e-11, -1, pivot=3e-3), 10 / 3, 2),
    ],
)
def test_other_signals_rates_and_generations(signal, dt, generation):
    noise = {"A": 2.4, "P": 7.9}
    options = {"dt": dt, "generation": generation}
    xyz = sb.simulate_timeseries(signal, duration=4e5, noise=noise, seed=0, **options)
    fit = sb.fit_global(sb.from_timeseries(xyz, det=sb.lisa("AET", **noise), **options))
    estimates = fit.log_amplitude, fit.slope, fit.noise["A"], fit.noise["P"]
    truth = np.log10(signal.amplitude), signal.slope, *noise.values()
    for estimate, true in zip(estimates, truth, strict=True):
        assert estimate.value == pytest.approx(true, abs=4 * estimate.error)
    assert fit.goodness_of_fit > 1e-3


def test_gaps_do_not_make_false_detections():
    rng, p_values = np.random.default_rng(0), []
    for run in range(60):
        generation = 1 + run % 2
        xyz = sb.simulate_timeseries(duration=3e5, dt=10, generation=generation, seed=rng)
        xyz[:, rng.integers(30_000, size=10)] = np.nan
        p_values.append(sb.detect(sb.from_timeseries(xyz, 10, generation)).p_value)
    assert np.sum(np.less(p_values, 0.05)) <= stats.binom.isf(1e-3, 60, 0.05)


def test_results_survive_saving_and_pickling(tmp_path):
    xyz = sb.simulate_timeseries(POWER_LAW, duration=5e5, dt=10, seed=0)
    fit = sb.reconstruct(sb.from_timeseries(xyz, 10, 2, drop=1))
    sb.save(fit, tmp_path / "fit.json")
    for copy in (sb.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert copy.data.settings["generation"] == 2
        assert sb.reconstruct(copy.data).goodness_of_fit == pytest.approx(fit.goodness_of_fit)
        assert repr(sb.stationarity(copy.data)) == repr(sb.stationarity(fit.data))


def test_memory_does_not_grow_with_the_duration(tmp_path):
    xyz, peaks = sb.simulate_timeseries(duration=1e7, seed=0), []
    table = np.rec.fromarrays([5.0 * np.arange(xyz.shape[1]), *xyz], names="t,X,Y,Z")
    for size in (table.size // 4, table.size):
        with h5py.File(tmp_path / "run.h5", "w") as file:
            file["obs/tdi"] = table[:size]
        tracemalloc.start()
        try:
            sb.read_tdi(tmp_path / "run.h5", 2, chunk_duration=1e5)
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] - peaks[0] < xyz.nbytes / 20
