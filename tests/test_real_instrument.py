"""`sgwbinner analyse` on an instrument that is not the textbook's.

The series are made link by link, with none of the package's noise formulas: twelve sources of
unequal amplitude, three unequal arms, and an acceleration noise whose knee has moved.
"""

import json

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure
from residuals import LINKS, michelson
from scipy import constants, fft

import sgwbinner_nb as sb
from sgwbinner_nb.cli import main

DT = 10.0
PEAK = {"log_amplitude": -10.5, "log_f_peak": -2.4, "width": 0.2}


def instrument(n, seed, dt=DT, generation=2, stretch=(-0.01, 0, 0.01)):
    """X, Y, Z, with arms that are longer by the fractions `stretch`, in any order."""
    rng = np.random.default_rng(seed)
    f = fft.rfftfreq(2 * n, dt)[1:]
    omega = 2 * np.pi * f
    arms = 2.5e9 * (1 + rng.permutation(stretch))

    def draw(metres):
        white = rng.standard_normal(2 * f.size).view(complex) * np.sqrt(n / (2 * dt))
        return rng.uniform(0.8, 1.2) * metres * omega / constants.c * white

    shaking = 3e-15 * np.hypot(1, 0.43e-3 / f) * np.hypot(1, (f / 8e-3) ** 2) / omega**2
    mass = {link: draw(shaking) for link in LINKS}
    reading = {link: draw(15e-12 * np.hypot(1, (2e-3 / f) ** 2)) for link in LINKS}
    transforms = michelson(f, arms, masses=mass, readings=reading, generation=generation)
    return np.array([fft.irfft(np.r_[0, each])[:n] for each in transforms])


def sky(n, seed):
    """The peak alone: the package's own series, with its noise turned far down."""
    signal = sb.templates.log_normal_peak.signal(**PEAK)
    silent = {"A": 1e-6, "P": 1e-6}
    return sb.simulate_timeseries(signal, duration=n * DT, dt=DT, seed=seed, noise=silent)


@pytest.fixture
def analyse(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Figure, "savefig", lambda self, path, **options: None)
    monkeypatch.setattr(Figure, "get_layout_engine", lambda self: None)

    def run(xyz):
        with h5py.File(tmp_path / "run.h5", "w") as file:
            file["obs/tdi"] = np.rec.fromarrays(xyz, names="X,Y,Z")
            file["obs/tdi"].attrs["dt"] = DT
        words = ["analyse", str(tmp_path / "run.h5"), "--out", str(tmp_path / "out"), "--json"]
        assert main([*words, "--generation", "2", "--bins", "5"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_noise_alone_is_no_detection_and_a_peak_is_recovered(analyse, tmp_path):
    n = 2**20
    noise = instrument(n, seed=1)
    found = analyse(noise)
    wary = found["uncertain_noise"]
    assert wary["detection"]["sigma"] < 3 and wary["goodness_of_fit"] > 1e-3
    assert found["detection"]["sigma"] > 3 and found["goodness_of_fit"] < 1e-3
    assert any("only if the noise's shape is taken as exact" in w for w in found["warnings"])

    wary = analyse(noise + sky(n, seed=2))["uncertain_noise"]
    assert wary["detection"]["sigma"] > 5 and wary["detection_kind"] == "peak"
    data = sb.load(tmp_path / "out/analyse_uncertain_smooth.json").data
    fit = sb.fit_template(data, sb.templates.log_normal_peak)
    for name, truth in PEAK.items():
        assert abs(fit.params[name].value - truth) < 3 * fit.params[name].error


@pytest.mark.parametrize("generation", [1, 2])
def test_unequal_arms_are_no_signal_around_the_nulls(generation):
    xyz = instrument(2**21, seed=3, dt=2.5, generation=generation)
    data = sb.from_timeseries(xyz, 2.5, generation=generation)
    data = data.with_noise_uncertainty(shape_error=0.1, link_error=0.2)
    assert data.band[1] == 0.1
    assert sb.detect(data).sigma < 3.3 and sb.fit_global(data).goodness_of_fit > 1e-3


@pytest.mark.filterwarnings("error")
def test_a_poor_fit_warns_only_if_no_signal_could_cause_it():
    curved = sb.signals.BENCHMARKS["double_peak"]
    clean = sb.simulate_timeseries(curved, duration=2**18 * DT, dt=DT, seed=4)
    assert "has another shape" in repr(sb.detect(sb.from_timeseries(clean, DT, generation=2)))
    unequal = instrument(2**20, seed=1)
    with pytest.warns(UserWarning, match="A and E disagree"):
        assert "WARNING" in repr(sb.detect(sb.from_timeseries(unequal, DT, generation=2)))
