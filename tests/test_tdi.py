"""Time series across modules: simulator files, every kind of fit, storage and memory."""

import pickle
import tracemalloc
import warnings
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import stats

import sgwbinner_nb as sb
from sgwbinner_nb.core.conventions import SPEED_OF_LIGHT
from sgwbinner_nb.instrument.links import FROM_XYZ
from sgwbinner_nb.tdi.damage import Burst, find_damage
from sgwbinner_nb.tdi.mismatch import find_mismatch, misplaced_nulls

RUNS = Path(__file__).parents[2] / "shared" / "tdi"
POWER_LAW = sb.signals.PowerLaw(1e-10, 2 / 3, pivot=3e-3)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
simulator = pytest.mark.skipif(not RUNS.is_dir(), reason="the simulator runs are not here")


def simulator_series():
    with h5py.File(RUNS / "power_law_ldc.h5") as file:
        table = file["obs/tdi"][:, 0]
    return np.array([table[letter] for letter in "XYZ"])


def assert_noise_amplitudes(fit, A, P):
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
    assert_noise_amplitudes(fit, A=3, P=15)
    assert fit.goodness_of_fit > 0.01
    assert sb.stationarity(injected).p_value > 0.01
    assert sb.detect(injected).sigma > 5


@simulator
def test_the_smooth_band_follows_the_injection(injected):
    f = np.geomspace(1e-3, 1.5e-2, 60)
    fit = sb.reconstruct_smooth(injected, effort=0.125)
    low, high = fit.band(f, level=0.9973)
    assert np.all((low < POWER_LAW(f)) & (POWER_LAW(f) < high))
    # A wide band would hold anything. At 3σ an edge is one draw, which may hold a stray spike.
    assert np.median(low / high) > 0.5 and np.all(np.divide(*fit.band(f, level=0.95)) > 0.5)


@simulator
def test_simulated_noise_is_no_detection():
    data = sb.read_tdi(RUNS / "noise_mojito.h5")
    assert data.detector.duration == pytest.approx(1e6 - 5000)
    assert sb.detect(data).p_value > 0.01
    assert sb.stationarity(data).p_value > 0.01
    for fit in (sb.fit_global(data), sb.reconstruct(data)):
        assert_noise_amplitudes(fit, A=2.6, P=13)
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
    rng = np.random.default_rng(0)
    p_values = []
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
        chunks = copy.data.chunks
        assert (chunks.generation, chunks.dt, chunks.dropped) == (2, 10, (1,))
        assert sb.reconstruct(copy.data).goodness_of_fit == pytest.approx(fit.goodness_of_fit)
        assert repr(sb.stationarity(copy.data)) == repr(sb.stationarity(fit.data))


def test_memory_does_not_grow_with_the_duration(tmp_path):
    xyz = sb.simulate_timeseries(duration=1e7, seed=0)
    peaks = []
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


def real_instrument(rng, signal, duration, dt, generation, link_spread=0.3):
    """X, Y, Z from twelve unequal noises, with arms off by up to 1% and the knee by up to 10%."""
    n = round(duration / dt)
    f = np.fft.rfftfreq(2 * n, dt)[1:]
    arms = 2.5e9 * (1 + rng.uniform(-0.005, 0.005, 3))  # each opposite the spacecraft of its index
    knee = 4e-4 * rng.uniform(0.9, 1.1)
    optical = 15e-12 * np.sqrt(1 + (2e-3 / f) ** 4) * 2 * np.pi * f / SPEED_OF_LIGHT
    mass = 3e-15 * np.sqrt((1 + (knee / f) ** 2) * (1 + (f / 8e-3) ** 4))
    mass /= 2 * np.pi * f * SPEED_OF_LIGHT

    def draw(asd):
        scale = rng.uniform(1 - link_spread, 1 + link_spread)
        return scale * asd * rng.standard_normal(2 * f.size).view(complex) * np.sqrt(n / (2 * dt))

    links = [(i, j) for i in range(3) for j in range(3) if i != j]
    delay = {(i, j): np.exp(-2j * np.pi * f * arms[3 - i - j] / SPEED_OF_LIGHT) for i, j in links}
    masses = {link: draw(mass) for link in links}
    y = {(i, j): draw(optical) + masses[i, j] + delay[i, j] * masses[j, i] for i, j in links}
    xyz = []
    for a, b, c in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        to_b, to_c = delay[a, b] ** 2, delay[a, c] ** 2
        first = (1 - to_b) * (y[a, c] + delay[a, c] * y[c, a])
        first -= (1 - to_c) * (y[a, b] + delay[a, b] * y[b, a])
        xyz.append(np.fft.irfft(np.r_[0, first * (1 - to_b * to_c) ** (generation - 1)])[:n])
    if signal is None:
        return np.array(xyz)
    options = {"duration": duration, "dt": dt, "generation": generation, "seed": rng}
    sky = sb.simulate_timeseries(signal, noise={"A": 1e-9, "P": 1e-9}, **options)
    # At long wavelengths each series grows with its two arms, and again with their sum.
    gain = arms.prod() / arms / 2.5e9**2 * ((arms.sum() - arms) / 5e9) ** (generation - 1)
    return xyz + gain[:, None] * sky


def grave_caveats(series, dt, generation, **options):
    with warnings.catch_warnings(action="ignore"):
        data = sb.from_timeseries(series, dt, generation, check=False, **options)
    return [caveat for caveat in data.caveats if caveat.is_grave]


def clean_case(rng):
    """The arguments of `grave_caveats` for an undamaged run, of any length, rate and loudness."""
    amplitude = 10 ** rng.uniform(-12, -6)
    dt = rng.choice([2.5, 5, 10, 15])
    signal = [
        None,
        sb.signals.PowerLaw(amplitude, rng.uniform(-3, 3), pivot=3e-3),
        sb.signals.Peak(amplitude, 10 ** rng.uniform(-3.3, -1.7), rng.uniform(0.1, 0.5)),
    ][rng.integers(3)]
    generation = int(rng.integers(1, 3))
    xyz = real_instrument(rng, signal, dt * rng.choice([5000, 20_000, 50_000]), dt, generation)
    for start in rng.integers(xyz.shape[1], size=rng.integers(4)):
        xyz[:, start : start + rng.integers(1, 100)] = np.nan
    return (xyz if rng.random() < 0.7 else xyz[0]), dt, generation


def test_real_instruments_are_not_taken_for_damage():
    rng = np.random.default_rng(0)
    runs = [grave_caveats(*clean_case(rng)) for _ in range(60)]
    alarms = [caveats for caveats in runs if caveats]
    assert len(alarms) <= 1, alarms


@pytest.fixture(scope="module")
def noise():
    return sb.simulate_timeseries(duration=6e5, dt=10, seed=0)


@pytest.mark.parametrize("length", [1, 3, 50, 5000])
@pytest.mark.parametrize("fill", [0.0, -999.0, 1e300, 2e-20, "held", "interpolated"])
def test_a_dropout_in_one_series_is_a_gap_or_a_warning(noise, fill, length):
    rng = np.random.default_rng(length)
    damaged = noise.copy()
    flags = np.zeros(noise.shape[1])
    for start in rng.integers(1, noise.shape[1] - length, size=3):
        series = damaged[rng.integers(3)]
        line = np.linspace(series[start - 1], series[start + length], length + 2)[1:-1]
        named_fillings = {"held": series[start - 1], "interpolated": line}
        series[start : start + length] = named_fillings.get(fill, fill)
        flags[start : start + length] = 1
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = sb.from_timeseries(damaged, 10, 2)
    if caught:
        assert length < 4 and "filled dropout" in str(caught[0].message)
    else:
        assert "taken as gaps" in data.settings["remarks"][0]
        flagged = sb.from_timeseries(noise, 10, 2, flags=flags)
        assert sb.detect(data).sigma == pytest.approx(sb.detect(flagged).sigma, abs=0.3)


@pytest.mark.parametrize("generation", [1, 2])
def test_no_glitch_makes_a_plain_detection(generation):
    rng = np.random.default_rng(generation)
    flagged = 0
    for run in range(40):
        n = rng.choice([5000, 40_000])  # one chunk, or four
        xyz = sb.simulate_timeseries(duration=10 * n, dt=10, generation=generation, seed=rng)
        width = rng.choice([1, 20, 200])
        size = xyz.std() * 10 ** rng.uniform(-3, 4)
        start = [0, n - width, rng.integers(n - width)][run % 3]
        shape = rng.standard_normal(width) if run % 2 else np.hanning(width + 2)[1:-1]
        xyz[rng.integers(3), start : start + width] += size * shape
        if grave_caveats(xyz, 10, generation):
            flagged += 1
        else:
            assert sb.detect(sb.from_timeseries(xyz, 10, generation)).sigma < 4
    assert 10 < flagged < 40


@pytest.mark.parametrize("options", [{}, {"det": sb.lisa("AE")}, {"f_min": 5e-3}])
def test_other_combinations_are_refused(noise, options):
    X, Y, Z = noise
    aet = np.array([FROM_XYZ[name] for name in "AET"]) @ noise
    for series, words in [(aet, "A, E and T"), ((X, -Y, Z), "second has the opposite sign")]:
        with pytest.raises(ValueError, match=words):
            sb.from_timeseries(series, 10, 2, **options)
    assert not grave_caveats((Z, Y, X), 10, 2, **options)
    with pytest.warns(UserWarning, match='channels="A"'):
        assert "taken as Michelson X" in sb.from_timeseries(aet[0], 10, 2).settings["remarks"][0]


def test_each_check_gives_its_own_kind_of_caveat(noise):
    def kinds(series, dt=10):
        with warnings.catch_warnings(action="ignore"):
            data = sb.from_timeseries(series, dt, 2, check=False)
        return [(caveat.kind, caveat.gravity) for caveat in data.caveats]

    glitched = noise.copy()
    glitched[0, 25_000] += 100 * noise.std()
    filled = noise.copy()
    filled[0, 25_000:25_010] = 0
    growing = noise * np.linspace(1, 1.3, noise.shape[1])
    past_a_null = sb.simulate_timeseries(duration=4e5, dt=5, seed=0)

    assert kinds(noise) == []
    assert kinds(10 * noise) == [("mismatch", "fatal")]
    assert kinds(noise * [[1], [-1], [1]]) == [("mismatch", "fatal")]
    assert kinds(glitched) == [("burst", "warning")]
    assert kinds(growing) == [("unsteady_power", "warning")]
    assert kinds(past_a_null, dt=5.5) == [("misplaced_nulls", "warning")]
    remarks = ["single_series", "filled_samples", "filled_gaps"]
    assert kinds(filled[0]) == [(kind, "remark") for kind in remarks]


def test_the_checks_do_not_read_the_settings():
    xyz = sb.simulate_timeseries(duration=4e5, dt=5, seed=0)
    with pytest.warns(UserWarning, match="nulls of TDI are out of place"):
        data = sb.from_timeseries(xyz, 5.5, 2, drop=1)
    bare = replace(data, settings={})
    assert find_mismatch(bare) is None
    assert misplaced_nulls(bare) == data.caveats[0]
    damage = find_damage(bare, [Burst(strength=100, sample=0, chunk=0)])
    assert "drop=[0, 1]" in damage.text


def test_a_wrong_sign_kept_on_purpose_gives_results_that_say_so():
    xyz = sb.simulate_timeseries(duration=1e6, seed=3) * [[1], [-1], [1]]
    data = sb.from_timeseries(xyz, 5, 2, check=False)
    fit = sb.fit_global(data)  # its power law fades away once the noise is free
    assert all(each.value > 0 and np.isfinite(each.error) for each in fit.noise.values())
    with (
        pytest.warns(UserWarning, match="the fit is poor"),
        pytest.warns(UserWarning, match="ranking is in doubt.*opposite sign"),
    ):
        ranking = sb.rank_templates(data, [sb.templates.power_law])
    for result in (data, fit, ranking):
        assert "WARNING" in repr(result) and "opposite sign" in result._repr_html_()


def test_the_series_of_another_detector_get_a_warning():
    xyz = sb.simulate_timeseries(None, sb.taiji("AET", P=15), duration=3e5, seed=0)
    with pytest.warns(UserWarning, match=r"arms of about (2\.9|3)[.\d]*e\+09 m"):
        sb.from_timeseries(xyz, 5, 2)
    assert not grave_caveats(xyz, 5, 2, det=sb.taiji("AET", P=15))


def test_a_series_that_lags_the_others_is_no_plain_detection(noise):
    data = sb.from_timeseries([noise[0, 1:], noise[1, :-1], noise[2, 1:]], 10, 2)
    with pytest.warns(UserWarning, match="may be false"):
        assert "WARNING" in repr(sb.detect(data))
