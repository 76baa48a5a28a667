"""What a global fit might leave of a year of LISA data, made with none of the package's code.

The noise is built link by link, on Keplerian orbits whose arms flex. The Galaxy is that of
`test_real_galaxy`. Binaries, glitches and a merger's remains are scaled to a given SNR.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft, special
from test_real_galaxy import (
    ARM,
    DAY,
    YEAR,
    C,
    couplings,
    galactic_field,
    karnesis,
    robson,
    strain_psd,
    unit_vector,
)

AU = 1.495978707e11  # m
SUN = 4.925491e-6  # the Sun's mass, in s
HOUR = 3600  # s
LINKS = [(i, j) for i in range(3) for j in range(3) if i != j]  # received by i, from j
TO_AE = np.array([[-1, 0, 1] / np.sqrt(2), [1, -2, 1] / np.sqrt(6)])


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


# The instrument


def keplerian_arms(years):
    """The arms in metres, each opposite its spacecraft (Nayak et al., gr-qc/0507105)."""
    half = ARM / (2 * AU)
    tilt = np.pi / 3 + 5 / 8 * half
    eccentricity = np.sqrt(1 + 4 / np.sqrt(3) * half * np.cos(tilt) + 4 / 3 * half**2) - 1
    inclination = np.arctan(half * np.sin(tilt) / (np.sqrt(3) / 2 + half * np.cos(tilt)))

    turn = 2 * np.pi * np.arange(3) / 3
    mean_anomaly = 2 * np.pi * years - turn
    anomaly = mean_anomaly
    for _ in range(5):
        anomaly = mean_anomaly + eccentricity * np.sin(anomaly)
    along = np.cos(anomaly) - eccentricity
    across = np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    in_ecliptic = (along * np.cos(inclination) + 1j * across) * np.exp(1j * turn)
    places = AU * np.array([in_ecliptic.real, in_ecliptic.imag, -along * np.sin(inclination)])
    return np.linalg.norm(np.roll(places, 1, axis=1) - np.roll(places, -1, axis=1), axis=0)


def michelson(f, arms, masses, readings, generation=2):
    """X, Y, Z at `f`, from the transforms of the links' two kinds of source."""
    by_arm = np.exp(-2j * np.pi * f * arms[:, None] / C)
    delay = {(i, j): by_arm[3 - i - j] for i, j in LINKS}
    y = {
        (i, j): readings.get((i, j), 0)
        + masses.get((i, j), 0)
        + delay[i, j] * masses.get((j, i), 0)
        for i, j in LINKS
    }
    xyz = []
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        trip_j = delay[i, j] ** 2
        trip_k = delay[i, k] ** 2
        first = (1 - trip_j) * (y[i, k] + delay[i, k] * y[k, i])
        first -= (1 - trip_k) * (y[i, j] + delay[i, j] * y[j, i])
        xyz.append(first * (1 - trip_j * trip_k) ** (generation - 1))
    return np.array(xyz)


def mass_asd(f, knee=0.4e-3):
    return 3e-15 * np.hypot(1, knee / f) * np.hypot(1, (f / 8e-3) ** 2) / (2 * np.pi * f * C)


def reading_asd(f):
    return 15e-12 * np.hypot(1, (2e-3 / f) ** 2) * 2 * np.pi * f / C


def sky_response(f):
    """The PSD of X for a unit PSD of isotropic strain, to second order in the arm's phase."""
    x = 2 * np.pi * f * ARM / C
    return 64 * (np.sin(x) * np.sin(2 * x) * x) ** 2 * 3 / 10 / (1 + 169 / 504 * x**2)


def psd_of_A(f, galaxy):
    """The nominal noise and the mean Galaxy in A or E, against which we count an SNR."""
    x = 2 * np.pi * f * ARM / C
    masses = (2 + 2 * np.cos(x) * (1 + np.cos(x))) * mass_asd(f) ** 2
    readings = (1 + np.cos(x) / 2) * reading_asd(f) ** 2
    nulls = (np.sin(x) * np.sin(2 * x)) ** 2 + 1e-3 * (x > 1)  # unequal arms fill them in
    return 64 * nulls * (masses + readings) + 3 / 2 * sky_response(f) * galaxy(f)


def harmonics(n, dt):
    return fft.rfftfreq(n, dt)[1:]


def to_series(transform, n, dt):
    """`n` samples from a `transform` at their harmonics, behind a filter against aliasing."""
    of_nyquist = 2 * dt * harmonics(n, dt)
    gain = special.erfc((of_nyquist - 0.78) / 0.08) / 2
    return fft.irfft(np.insert(gain * transform, 0, 0, axis=-1), n)


def white(rng, n, dt):
    """The transform of `n` samples whose one-sided PSD is 1."""
    return rng.standard_normal(2 * (n // 2)).view(complex) * np.sqrt(n / (4 * dt))


def slow_wander(rng, size):
    """A function of the time in years that stays about 1, with this rms `size`."""
    periods = rng.uniform(0.4, 3, 4)
    phases = rng.uniform(0, 2 * np.pi, 4)
    return lambda years: 1 + size / np.sqrt(2) * np.cos(2 * np.pi * years / periods + phases).sum()


def noise(rng, n, dt):
    """X, Y, Z from twelve unequal, drifting sources, in stretches of six days that cross-fade."""
    start_of_orbit = rng.random()
    knee = rng.uniform(0.37e-3, 0.43e-3)
    levels = rng.uniform(0.8, 1.2, (2, 6))
    common_drifts = [slow_wander(rng, 0.07) for _ in range(2)]
    own_drifts = [[slow_wander(rng, 0.02) for _ in LINKS] for _ in range(2)]

    size = 2 * fft.next_fast_len(round(3 * DAY / dt), real=True)
    fade = size // 8
    rise = np.sin(np.pi / 2 * np.sin(np.pi / 2 * (np.arange(fade) + 0.5) / fade) ** 2)
    window = np.concatenate([rise, np.ones(size - 2 * fade), rise[::-1]])
    f = harmonics(size, dt)
    asds = [mass_asd(f, knee), reading_asd(f)]

    xyz = np.zeros((3, n + 2 * size))
    for start in range(0, n + fade, size - fade):
        years = (start + size / 2) * dt / YEAR
        sources = []
        for asd, amplitudes, common, own in zip(
            asds, levels, common_drifts, own_drifts, strict=True
        ):
            now = common(years) * amplitudes * [drift(years) for drift in own]
            sources.append(
                {link: a * asd * white(rng, size, dt) for link, a in zip(LINKS, now, strict=True)}
            )
        transform = michelson(f, keplerian_arms(start_of_orbit + years), *sources)
        xyz[:, start : start + size] += window * to_series(transform, size, dt)
    return xyz[:, fade : fade + n]


# The sky


def another_galaxy(rng):
    """The strain PSD of a Galaxy that is not the one that a year's analysis starts from."""
    height = rng.uniform(0.7, 1.4)
    other_years = partial(karnesis, years=rng.choice([0.5, 2.0, 4.0]))
    shape = robson if rng.random() < 0.5 else other_years
    return lambda f: height * shape(f)


def modulated_galaxy(rng, n, dt, galaxy, orbit):
    size = fft.next_fast_len(n + 10_000, real=True)
    f = harmonics(size, dt)
    asd = np.sqrt(sky_response(f) * galaxy(f))
    field = galactic_field(bulge_share=rng.uniform(0.2, 0.5), disc_radius=rng.uniform(2, 3.5))
    years = np.arange(n) * dt / YEAR
    few_years = np.linspace(0, years[-1], 2000)
    xyz = np.zeros((3, n))
    for coupling in couplings(field, few_years, orbit):
        wave = to_series(asd * white(rng, size, dt), size, dt)[:n]
        for series, into_series in zip(xyz, coupling, strict=True):
            series += np.interp(years, few_years, into_series) * wave
    return xyz


def background(rng, n, dt, omega):
    """X, Y, Z from an isotropic h²Ω that lies below about 10 mHz."""
    size = fft.next_fast_len(n + 10_000, real=True)
    f = harmonics(size, dt)
    asd = np.sqrt(3 / 2 * sky_response(f) * strain_psd(f, omega(f)))
    in_A_and_E = [to_series(asd * white(rng, size, dt), size, dt)[:n] for _ in range(2)]
    return TO_AE.T @ in_A_and_E


def antenna_pattern(rng, direction, years, orbit):
    """The complex amplitude in X, Y and Z of a binary of random orientation; (3, times)."""
    u = np.cross(direction, rng.standard_normal(3))
    u /= np.linalg.norm(u)
    v = np.cross(direction, u)
    tensors = np.array([np.outer(u, u) - np.outer(v, v), np.outer(u, v) + np.outer(v, u)])
    plus, cross = couplings(tensors, years, orbit)
    cos_inclination = rng.uniform(-1, 1)
    return (1 + cos_inclination**2) / 2 * plus + 1j * cos_inclination * cross


def snr_of(transform, f, n, dt, galaxy):
    """The SNR in A and E of the discrete `transform` of `n` samples of X, Y and Z."""
    return np.sqrt(4 * dt / n * np.sum(np.abs(TO_AE @ transform) ** 2 / psd_of_A(f, galaxy)))


class Source(NamedTuple):
    kind: str
    place: float  # in Hz for a binary, and else in seconds
    snr: float


def binaries(rng, n, dt, galaxy, orbit, number):
    """X, Y, Z and the list of binaries from 1 to 10 mHz, each a slow envelope on a carrier."""
    size = 2 * fft.next_fast_len(round(0.55 * n), real=True)
    f = harmonics(size, dt)
    n_slow = 1024
    spare = (size - n) * dt / 2  # on each side, where the envelope fades
    t = np.arange(n_slow) * size * dt / n_slow - spare
    fade = np.sin(np.pi / 2 * np.clip(np.minimum(t + spare, n * dt + spare - t) / spare, 0, 1)) ** 2
    angle = 2 * np.pi * t / YEAR + orbit[0]
    centre = AU / C * np.array([np.cos(angle), np.sin(angle), 0 * angle])

    transform = np.zeros((3, f.size), dtype=complex)
    sources = []
    for _ in range(number):
        f_0 = log_uniform(rng, 1e-3, 1e-2)
        snr = log_uniform(rng, 5, 100)
        chirp_mass = rng.uniform(0.2, 0.7) * SUN
        f_dot = 96 / 5 * np.pi ** (8 / 3) * chirp_mass ** (5 / 3) * f_0 ** (11 / 3)
        near_centre = unit_vector(rng.normal(267, 15), rng.normal(-5, 15))
        direction = near_centre if rng.random() < 0.5 else rng.standard_normal(3)
        direction /= np.linalg.norm(direction)

        carrier = np.searchsorted(f, f_0)
        cycles = (f_0 - f[carrier]) * t + f_dot * t**2 / 2 + f_0 * direction @ centre
        envelope = antenna_pattern(rng, direction, t / YEAR, orbit) * np.exp(2j * np.pi * cycles)
        line = fft.fftshift(fft.fft(fade * envelope), axes=-1) * np.exp(2j * np.pi * rng.random())
        near = slice(carrier - n_slow // 2, carrier + n_slow // 2)
        share_observed = np.sqrt(n / size / np.mean(fade**2))
        transform[:, near] += (
            line * snr / (share_observed * snr_of(line, f[near], size, dt, galaxy))
        )
        sources.append(Source("binary", f_0, snr))
    first = (size - n) // 2
    return to_series(transform, size, dt)[:, first : first + n], sources


def add_transient(xyz, dt, transform, first, snr, galaxy):
    """Add a `transform` to `xyz` from the sample `first` on, scaled to this `snr`."""
    size = 2 * transform.shape[1]
    series = to_series(transform, size, dt)
    series *= snr / snr_of(fft.rfft(series)[:, 1:], harmonics(size, dt), size, dt, galaxy)
    samples = first + np.arange(size)
    inside = (samples >= 0) & (samples < xyz.shape[1])
    xyz[:, samples[inside]] += series[:, inside]


def add_merger(rng, xyz, dt, galaxy, orbit):
    """Add a merger of black holes less a template that is a little off in size, phase and time."""
    size = 2 * fft.next_fast_len(round(15 * DAY / dt), real=True)
    f = harmonics(size, dt)
    time = rng.uniform(0.2, 0.9) * xyz.shape[1] * dt
    snr = log_uniform(rng, 100, 1000)
    mass = log_uniform(rng, 5e5, 5e6) * SUN
    chirp_mass = mass * 0.22 ** (3 / 5)

    f_merger = 0.04 / mass
    f_ring = 0.085 / mass
    amplitude = np.maximum((f / f_merger) ** (-7 / 6), (f / f_merger) ** (-2 / 3))
    amplitude /= 1 + (np.maximum(f - f_ring, 0) / (0.15 * f_ring)) ** 2
    time_left = 5 / 256 * chirp_mass ** (-5 / 3) * (np.pi * f) ** (-8 / 3)
    amplitude *= np.sin(np.pi / 2 * np.clip((25 * DAY - time_left) / (10 * DAY), 0, 1)) ** 2
    lead = 28 * DAY
    phase = 2 * np.pi * f * lead + 3 / 128 * (np.pi * chirp_mass * f) ** (-5 / 3)
    in_size, in_phase, in_time = rng.standard_normal(3)
    error = in_size + 1j * (in_phase + in_time * f / f_merger)

    direction = rng.standard_normal(3)
    direction /= np.linalg.norm(direction)
    pattern = antenna_pattern(rng, direction, np.array([time / YEAR]), orbit)
    x = 2 * np.pi * f * ARM / C
    transform = pattern * x * np.sin(x) * np.sin(2 * x) * amplitude * error * np.exp(-1j * phase)
    add_transient(xyz, dt, transform, round((time - lead) / dt), snr, galaxy)
    return Source("merger", time, snr)


# Glitches. Each shape is a function of s, the time from its start in units of its duration.


def shapelet(s, rng):
    return s.clip(0) * np.exp(-s.clip(0))


def second_shapelet(s, rng):
    return shapelet(s, rng) * (1 - s.clip(0))


def rise_and_decay(s, rng):
    return np.exp(-s.clip(0)) - np.exp(-s.clip(0) * rng.uniform(2, 50))


def gaussian(s, rng):
    return np.exp(-(s**2))


def sine_gaussian(s, rng):
    return gaussian(s, rng) * np.cos(rng.uniform(3, 30) * s + rng.uniform(0, 2 * np.pi))


def ringing(s, rng):
    return np.exp(-s.clip(0)) * np.sin(rng.uniform(3, 30) * s.clip(0))


def whistle(s, rng):
    return gaussian(s, rng) * np.cos(rng.uniform(10, 20) * (s + s**2 / 5))


def box(s, rng):
    return 1.0 * ((s > 0) & (s < 1))


def train(s, rng):
    return sum(rng.normal() * gaussian(10 * (s - start), rng) for start in rng.uniform(0, 5, 4))


def rumble(s, rng):
    return gaussian(s, rng) * rng.standard_normal(s.size)


# Each with its shortest and longest duration in seconds, which keep it within the band.
SHAPES = {
    shapelet: (2, 3000),
    second_shapelet: (2, 3000),
    rise_and_decay: (5, 3000),
    gaussian: (2, 2000),
    sine_gaussian: (200, 5000),
    ringing: (200, 3000),
    whistle: (300, 5000),
    box: (5, 5000),
    train: (30, 3000),
    rumble: (30, 3000),
}


def glitch_transform(waveform, f, arms, link, is_force):
    """X, Y, Z if a `waveform` is a test mass's acceleration, or else a jump of a link's phase."""
    transform = fft.rfft(waveform)[1 : f.size + 1]
    if is_force:
        return michelson(f, arms, masses={link: transform / (2j * np.pi * f * C)}, readings={})
    return michelson(f, arms, masses={}, readings={link: transform * 2j * np.pi * f / C})


def add_glitch(rng, xyz, dt, galaxy):
    size = 2 * fft.next_fast_len(round(DAY / dt), real=True)
    oversampling = 4
    time = rng.uniform(0, xyz.shape[1] * dt)
    first = round(time / dt) - size // 4
    t = (first + np.arange(oversampling * size) / oversampling) * dt - time

    shape = list(SHAPES)[rng.integers(len(SHAPES))]
    duration = log_uniform(rng, *SHAPES[shape])
    snr = log_uniform(rng, 3, 1000)
    is_force = rng.random() < 0.7
    transform = glitch_transform(
        shape(t / duration, rng),
        harmonics(size, dt),
        arms=keplerian_arms(rng.random()),
        link=LINKS[rng.integers(6)],
        is_force=is_force,
    )
    add_transient(xyz, dt, transform, first, snr, galaxy)
    where = "force" if is_force else "readout"
    return Source(f"{shape.__name__} of {duration:.0f} s in a {where}", time, snr)


def gaps(rng, n, dt):
    """Seven hours every 10 to 15 days, 100 s thrice a day, and a day or three every two months."""
    span = n * dt
    planned = [(start, 7 * HOUR) for start in np.cumsum(rng.uniform(10, 15, 400)) * DAY]
    short = [(start, 100) for start in rng.uniform(0, span, round(3 * span / DAY))]
    long = [
        (start, rng.uniform(1, 3) * DAY) for start in rng.uniform(0, span, round(6 * span / YEAR))
    ]
    is_gap = np.zeros(n, dtype=bool)
    for start, length in planned + short + long:
        is_gap[round(start / dt) : round((start + length) / dt)] = True
    return is_gap


class Residual(NamedTuple):
    """X, Y, Z with NaN in the gaps, the same without its `sources`, and a list of those."""

    xyz: np.ndarray
    without_sources: np.ndarray
    sources: list[Source]


def residual(seed, years=1.0, dt=10.0):
    """A residual with 100 binaries and 300 glitches for each year, and one merger."""
    rng = np.random.default_rng(seed)
    n = round(years * YEAR / dt)
    galaxy = another_galaxy(rng)
    orbit = rng.uniform(0, 2 * np.pi, 2)
    without_sources = noise(rng, n, dt) + modulated_galaxy(rng, n, dt, galaxy, orbit)
    without_sources[:, gaps(rng, n, dt)] = np.nan

    xyz, sources = binaries(rng, n, dt, galaxy, orbit, number=round(100 * years))
    sources += [add_glitch(rng, xyz, dt, galaxy) for _ in range(round(300 * years))]
    sources.append(add_merger(rng, xyz, dt, galaxy, orbit))
    return Residual(xyz + without_sources, without_sources, sources)
