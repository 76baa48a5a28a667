"""A Galaxy that is not the model's, in series that share no code with our simulator or our sky.

The waves of the Galaxy are drawn as a steady tensor field in the Solar System's frame, and the
constellation turns within it. So no gain is ever computed: the modulation just happens.
"""

import warnings
from functools import cache

import numpy as np
import pytest
from scipy import fft

import sgwbinner_nb as sb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

C = 299_792_458.0  # m/s
ARM = 2.5e9  # m
HUBBLE = 3.2408e-18  # H₀/h, in 1/s
DAY = 86_400  # s
YEAR = 365.25 * DAY
DT = 25.0  # s, for a band that ends at 10 mHz


def strain_psd(f, omega):
    return 3 * HUBBLE**2 / (4 * np.pi**2 * f**3) * omega


def karnesis(f, years=1.0):
    """The strain PSD that our model takes, from Karnesis et al. (2021)."""
    f_1 = 10**-2.72 * years**-0.15
    f_knee = 10**-2.49 * years**-0.37
    knee = (1 + np.tanh((f_knee - f) / 0.67e-3)) / 2
    return strain_psd(f, 10**-7.84 * f ** (2 / 3) * np.exp(-((f / f_1) ** 1.56)) * knee)


def robson(f):
    """The strain PSD of Robson, Cornish and Liu (arXiv:1803.01944), after one year."""
    f = np.minimum(f, 0.02)  # beyond which it is zero, and its exponential would overflow
    wiggle = np.exp(-(f**0.171) + 292 * f * np.sin(1020 * f))
    return 9e-45 * f ** (-7 / 3) * wiggle * (1 + np.tanh(1680 * (2.15e-3 - f)))


def unit_vector(longitude, latitude):
    longitude, latitude = np.radians([longitude, latitude])
    in_plane = np.cos(latitude)
    return np.array([in_plane * np.cos(longitude), in_plane * np.sin(longitude), np.sin(latitude)])


@cache
def galactic_field(bulge_share=0.4, disc_radius=3.0):
    """Five tensors, (5, 3, 3), whose sum with independent amplitudes is the Galaxy's strain."""
    rng = np.random.default_rng(0)
    n = 20_000
    radius = rng.gamma(2, disc_radius, n)  # kpc
    angle = rng.uniform(0, 2 * np.pi, n)
    disc = np.array([radius * np.cos(angle), radius * np.sin(angle), rng.laplace(0, 0.35, n)])
    stars = np.where(rng.random(n) < bulge_share, rng.normal(0, 0.6, (3, n)), disc)
    stars[0] += 8.0  # the Sun is at the origin

    centre = unit_vector(266.84, -5.54)
    pole = unit_vector(180.02, 29.81)
    places = stars.T @ [centre, np.cross(pole, centre), pole]
    distance = np.linalg.norm(places, axis=1)
    flux = np.where(distance > 2, distance**-2, 0)  # nearer binaries are resolved

    k = places / distance[:, None]
    transverse = np.eye(3) - k[:, :, None] * k[:, None, :]
    pairs = np.einsum("n,nab,ncd->abcd", flux / flux.sum(), transverse, transverse)
    swapped = (pairs.transpose(0, 2, 1, 3) + pairs.transpose(0, 2, 3, 1)) / 2
    covariance = (swapped - pairs / 2).reshape(9, 9)  # the mean transverse traceless projector
    variances, tensors = np.linalg.eigh(covariance)
    return (np.sqrt(variances[4:]) * tensors[:, 4:]).T.reshape(5, 3, 3)


def couplings(field, years, orbit):
    """How strongly each tensor of the `field` enters X, Y and Z; of shape (5, 3, times)."""
    alpha_0, beta_0 = orbit
    alpha = 2 * np.pi * years + alpha_0
    beta = beta_0 + 2 * np.pi * np.arange(3)[:, None] / 3
    x = (np.cos(2 * alpha - beta) - 3 * np.cos(beta)) / 2
    y = (np.sin(2 * alpha - beta) - 3 * np.sin(beta)) / 2
    z = -np.sqrt(3) * np.cos(alpha - beta)
    spacecraft = np.array([x, y, z]) / (2 * np.sqrt(3))
    arms = np.roll(spacecraft, -1, axis=1) - spacecraft
    stretch = np.einsum("mab,ajt,bjt->mjt", field, arms, arms)
    even_sky = 2 / 5 * 3 / 2  # the mean square of what follows, for an isotropic field
    return (stretch - np.roll(stretch, 1, axis=1)) / np.sqrt(even_sky)


def make_series(galaxy, seed, years=1.0, orbit=(1.0, 0.5), signal=None, field=None, dt=DT):
    """Second-generation X, Y and Z, with noise, a `galaxy` and an isotropic `signal`."""
    rng = np.random.default_rng(seed)
    n = round(years * YEAR / dt)
    n_drawn = fft.next_fast_len(n + 10_000, real=True)
    f = fft.rfftfreq(n_drawn, dt)[1:]

    def draw(psd):
        amplitudes = rng.standard_normal(2 * f.size).view(complex) * np.sqrt(psd * n_drawn / 4 / dt)
        return fft.irfft(np.insert(amplitudes, 0, 0), n_drawn)[:n]

    x = 2 * np.pi * f * ARM / C
    tdi = 64 * (np.sin(x) * np.sin(2 * x)) ** 2
    response = tdi * x**2 * 3 / 10 / (1 + 169 / 504 * x**2)  # of X, to second order
    optical = (15e-12 * 2 * np.pi * f / C) ** 2 * (1 + (2e-3 / f) ** 4)
    masses = (3e-15 / (2 * np.pi * f * C)) ** 2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)
    xx = tdi * (optical + (3 + np.cos(2 * x)) * masses)
    xy = -tdi / 2 * np.cos(x) * (optical + 4 * masses)
    background = 0 if signal is None else response * strain_psd(f, signal(f))

    xyz = np.array([draw(xx - xy + 3 / 2 * background) for _ in range(3)])
    in_sum = np.abs(xx + 2 * xy)  # rounding can take it below zero
    xyz += draw(in_sum) / np.sqrt(3) - xyz.mean(axis=0)

    times = np.linspace(0, years, 2000)
    at_samples = np.arange(n) * dt / YEAR
    galaxy_psd = response * galaxy(f)
    for coupling in couplings(galactic_field() if field is None else field, times, orbit):
        wave = draw(galaxy_psd)
        for series, into_series in zip(xyz, coupling, strict=True):
            series += np.interp(at_samples, times, into_series) * wave
    return xyz


def with_gaps(xyz, seed, duty=0.89, dt=DT):
    """`xyz` with gaps of an hour to three days, until only the share `duty` is left."""
    rng = np.random.default_rng(seed)
    is_gap = np.zeros(xyz.shape[1], dtype=bool)
    while is_gap.mean() < 1 - duty:
        start = rng.integers(is_gap.size)
        is_gap[start : start + round(rng.uniform(3600, 3 * DAY) / dt)] = True
    return np.where(is_gap, np.nan, xyz)


def first_half(xyz):
    return np.where(np.arange(xyz.shape[1]) < xyz.shape[1] / 2, xyz, np.nan)


def read(xyz, **options):
    return sb.from_timeseries(xyz, DT, generation=2, **{"realistic": True, **options})


def kinds(data):
    return [caveat.kind for caveat in data.caveats if caveat.is_grave]


def assert_no_signal(data):
    # Each bound fails by chance about once in a thousand series.
    assert sb.detect(data, peaks=True).sigma < 3
    assert sb.fit_global(data).goodness_of_fit > 1e-3


@pytest.fixture(scope="module")
def year():
    """A year with the model's spectrum, from another sky and orbit."""
    return make_series(karnesis, seed=1)


def test_a_galaxy_of_another_shape_is_no_signal():
    assert_no_signal(read(make_series(robson, seed=0, orbit=(4.0, 2.0))))


def test_the_modulation_alone_is_no_signal_and_no_damage(year):
    data = read(year)
    assert data.power.shape[0] == 36 and not kinds(data)
    assert not sb.stationarity(data).outliers
    assert_no_signal(data)


@pytest.mark.parametrize("cut", ["gaps", "dropped chunks", "half flagged", "half given"])
def test_a_cut_is_no_signal_and_leaves_the_subtraction_time(year, cut):
    if cut == "gaps":
        data = read(with_gaps(year, seed=0))
    elif cut == "dropped chunks":
        data = read(year, drop=[7, 21])
    elif cut == "half flagged":
        data = read(first_half(year))
    else:
        data = read(year[:, : year.shape[1] // 2], subtraction_years=1)
    for each in (data, data.with_foregrounds(True), data.with_foregrounds("realistic")):
        assert each.foregrounds[0].shape.years == pytest.approx(1, rel=1e-4)
    assert_no_signal(data)


def test_years_fold_onto_one_and_a_peak_is_recovered():
    dt = 50.0
    peak = sb.signals.Peak(3e-11, 1.5e-3, 0.15)
    xyz = make_series(lambda f: karnesis(f, 2.4), seed=2, years=2.4, signal=peak, dt=dt)
    days = np.arange(xyz.shape[1]) * dt / DAY
    for start, end in ((55, 130), (420, 460), (600, 700)):  # no data at all in the third season
        xyz[:, (days > start) & (days < end)] = np.nan
    data = sb.from_timeseries(xyz, dt, generation=2, realistic=True)
    assert data.power.shape[0] == 36
    assert data.foregrounds[0].shape.years == pytest.approx(2.4, rel=1e-4)
    assert sb.detect(data, peaks=True).sigma > 5

    truth = {"log_amplitude": np.log10(3e-11), "log_f_peak": np.log10(1.5e-3), "width": 0.15}
    start = {"log_amplitude": -11, "log_f_peak": -2.75, "width": 0.2}
    fit = sb.fit_template(data, sb.templates.log_normal_peak, start)
    for name, true in truth.items():
        assert fit.params[name].value == pytest.approx(true, abs=4 * fit.params[name].error)
    assert fit.goodness_of_fit > 1e-3


@pytest.mark.parametrize(("seasons", "chunk_duration"), [(12, None), (52, None), (12, 1.2e7)])
def test_no_chunk_smears_a_season(seasons, chunk_duration):
    """The Galaxy is so loud that each season's power is its mean gain."""
    dt = 50.0
    xyz = make_series(lambda f: 1e3 * karnesis(f), seed=3, years=1.0, dt=dt)
    options = {"seasons": seasons, "chunk_duration": chunk_duration, "foregrounds": "realistic"}
    data = sb.from_timeseries(xyz, dt, generation=2, **options)

    X, _, Z = couplings(galactic_field(), (np.arange(3120) + 0.5) / 3120, (1.0, 0.5)).swapaxes(0, 1)
    gain_in_A = np.sum((Z - X) ** 2 / 3, axis=0).reshape(seasons, -1).mean(axis=1)
    loud = (data.f > 3e-4) & (data.f < 3e-3)
    galaxy = data.average(sb.galactic_binaries(years=1, log_amplitude=-4.84))
    ratio = (data.power / galaxy)[:seasons, loud]
    modes = data.modes[:seasons, loud]
    pulls = (np.average(ratio, weights=modes, axis=1) / gain_in_A - 1) * np.sqrt(modes.sum(axis=1))
    assert np.mean(pulls**2) < 1 + 4 * np.sqrt(2 / seasons)


def test_seasons_share_out_the_modes_and_keep_the_chunks(year):
    gappy = with_gaps(first_half(year), seed=1)
    whole = read(gappy, seasons=1)
    split = read(gappy)
    assert whole.power.shape[0] == 3
    assert split.modes.sum() == pytest.approx(whole.modes.sum(), rel=0.01)
    assert split.detector.years == pytest.approx(whole.detector.years)
    assert np.array_equal(split.chunks.ratio, whole.chunks.ratio)
    assert split.used.any(axis=1).tolist() == 3 * (6 * [True] + 6 * [False])
    for data in (whole, split):
        assert np.array_equal(data.modes == 0, ~data.used)


def test_a_galaxy_that_cannot_be_fitted_gets_a_caveat(year, tmp_path):
    with pytest.warns(UserWarning, match="not fitted.*realistic=True"):
        data = read(year, realistic=False)
    assert kinds(data) == ["unfitted_galaxy"]
    sb.save(data, tmp_path / "data.json")
    steady = sb.load(tmp_path / "data.json").with_foregrounds(True)
    assert kinds(steady) == ["steady_galaxy"]
    with warnings.catch_warnings(action="ignore"):
        assert "steady_galaxy" in kinds(sb.detect(steady))
    measured = steady.with_foregrounds("realistic")
    assert not kinds(measured) and "doubts" not in measured.settings
    assert kinds(measured.with_foregrounds(sb.extragalactic_binaries())) == ["unfitted_galaxy"]


def test_what_is_stated_changes_that_part_of_realistic():
    xyz = sb.simulate_timeseries(duration=1e7, dt=DT, seed=1)
    data = read(xyz, det=sb.lisa("AE", seasons=6, shape_error=0.3), foregrounds=False)
    noise = data.detector.components[0]
    assert data.power.shape[0] == 12 and not data.foregrounds
    assert (noise.shape_error, noise.drift_error) == (0.3, 0.1)
    assert read(xyz, realistic=False, det=sb.lisa("AE", seasons=6), seasons=4).power.shape[0] == 8
    for name, wrong in (("seasons", 0), ("subtraction_years", 0), ("realistic", "no")):
        with pytest.raises((ValueError, TypeError), match=name):
            read(xyz, **{name: wrong})


def test_seasons_hide_no_mistake_and_no_glitch(year):
    with pytest.raises(ValueError, match="generation 2"):
        sb.from_timeseries(year, DT, generation=1, realistic=True)
    with pytest.raises(ValueError, match="in Hz"):
        read(2.816e14 * year)
    damaged = year.copy()
    damaged[:, 500_000:500_020] *= 1e3
    with pytest.warns(UserWarning, match=r"a glitch.*drop=\[12\]"):
        read(damaged, clean=False)
    ((start, end),) = read(damaged).removed.bursts
    assert start <= 500_000 * DT < 500_019 * DT <= end
