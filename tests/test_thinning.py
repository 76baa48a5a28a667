"""Series that were thinned, in ways and with contents that the check was not written for."""

import os
import warnings

import numpy as np
import pytest
import residuals
from scipy import signal

import sgwbinner_nb as sb
from sgwbinner_nb.instrument.links import FROM_XYZ

FULL = bool(os.environ.get("SGWBINNER_FULL"))
DAY = 86_400  # s
DT = 5.0


def kaiser(xyz, q, decibels=160, width=1.0):
    n_taps, beta = signal.kaiserord(decibels, width / q)
    taps = signal.firwin(n_taps | 1, 1 / q, window=("kaiser", beta))
    return signal.resample_poly(xyz, 1, q, axis=1, window=taps)


def butterworth(xyz, q):
    return signal.sosfiltfilt(signal.butter(2, 1 / q, output="sos"), xyz)[:, ::q]


CARELESS = {
    "skipped": lambda xyz, q: xyz[:, ::q],
    "means": lambda xyz, q: xyz[:, : xyz.shape[1] // q * q].reshape(3, -1, q).mean(axis=-1),
    "fir": lambda xyz, q: signal.decimate(xyz, q, ftype="fir"),
    "iir": signal.decimate,
    "resample_poly": lambda xyz, q: signal.resample_poly(xyz, 1, q, axis=1),
    "butterworth": butterworth,
}
SAFE = {
    "kaiser": kaiser,
    "sharper kaiser": lambda xyz, q: kaiser(xyz, q, decibels=140, width=0.5),
    "fourier": lambda xyz, q: signal.resample(xyz, xyz.shape[1] // q, axis=1),
}


def read(series, dt, generation, **options):
    with warnings.catch_warnings(action="ignore"):
        return sb.from_timeseries(series[..., 100:-100], dt, generation, check=False, **options)


def grave_texts(data):
    return [caveat.text for caveat in data.caveats if caveat.is_grave]


CASES = [(2, 4)] + FULL * [(2, 2), (2, 3), (2, 6), (2, 10), (1, 2), (1, 4), (1, 5)]


@pytest.mark.parametrize(("generation", "q"), CASES)
def test_careless_thinning_is_named_or_harmless(generation, q):
    days = 200 if FULL else 40
    xyz = sb.simulate_timeseries(duration=days * DAY, dt=DT, generation=generation, seed=70 + q)
    for name, thin in CARELESS.items():
        thinned = thin(xyz, q)
        for series in (thinned, thinned[0]):
            data = read(series, q * DT, generation)
            texts = grave_texts(data)
            if texts:
                assert "thinn" in texts[0], name
            else:
                assert sb.detect(data).sigma < 3.3, name


BACKGROUNDS = [sb.signals.PowerLaw(1e-11, -3, pivot=1e-3)] + FULL * [
    None,
    sb.signals.PowerLaw(1e-7, -3, pivot=1e-3),
    sb.signals.PowerLaw(1e-9, -1, pivot=1e-3),
    sb.signals.PowerLaw(1e-6),
    sb.signals.PowerLaw(1e-10, 3),
    sb.signals.Peak(1e-9, 8e-3, 0.1),
    sb.signals.Peak(1e-8, 2e-4, 0.3),
]


@pytest.mark.parametrize("number", range(len(BACKGROUNDS)))
def test_a_background_in_a_safely_thinned_series_is_no_fault(number):
    days = 200 if FULL else 40
    xyz = sb.simulate_timeseries(BACKGROUNDS[number], duration=days * DAY, dt=DT, seed=20 + number)
    for name, thin in SAFE.items():
        thinned = thin(xyz, 4)
        for series in (thinned, thinned[0]):
            assert not grave_texts(read(series, 4 * DT, generation=2)), name


@pytest.mark.parametrize("seed", range(10, 18 if FULL else 11))
def test_an_imperfect_instrument_is_neither_thinned_nor_another_channel(seed):
    n = round((200 if FULL else 30) * DAY / 10)
    xyz = residuals.noise(np.random.default_rng(seed), n, dt=10.0)
    A = FROM_XYZ["A"] @ xyz
    for series, channels in ((xyz, None), (xyz[0], "X"), (A, "A")):
        kinds = {caveat.kind for caveat in read(series, 10, 2, channels=channels).caveats}
        assert not kinds & {"thinned", "maybe_thinned", "wrong_channel", "mismatch"}
