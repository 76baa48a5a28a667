"""What must be true of every fit, whatever the signal."""

import pickle
from dataclasses import FrozenInstanceError, replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import sgwbinner_nb as sb
from sgwbinner_nb.core.signals import BrokenPowerLaw, Peak, PowerLaw, Wiggle


def quick_smooth(data):
    return sb.reconstruct_smooth(data, effort=0.125)


F = np.geomspace(2e-5, 0.6, 400)
FITS = [sb.reconstruct, quick_smooth, sb.fit_global]


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


amplitudes, slopes, places = decades(-15, -9), st.floats(-3, 3), decades(-3.5, -1.5)
simple = st.one_of(
    st.builds(PowerLaw, amplitudes, slopes),
    st.builds(BrokenPowerLaw, amplitudes, slopes, slopes, places),
    st.builds(Peak, amplitudes, places, st.floats(0.05, 0.6)),
    st.builds(Wiggle, amplitudes, st.floats(1, 8)),
)
signals = st.one_of(st.none(), simple, st.builds(lambda a, b: a + b, simple, simple))
seeds = st.integers(0, 2**32)


@st.composite
def datasets(draw):
    det = sb.lisa(draw(st.sampled_from(["X", "X", "AET"])))
    noise = {"A": draw(st.floats(2.2, 3.8)), "P": draw(st.floats(11, 19))}
    options = {"seed": draw(seeds), "noise": noise, "foregrounds": draw(st.booleans())}
    return sb.simulate(draw(signals), det, **options)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:the smooth curve fits poorly")
@pytest.mark.parametrize("method", FITS)
@seeded(25)
@given(datasets())
def test_bands_are_nested_about_the_curve(method, data):
    fit = method(data)
    (low, high), (inner_low, inner_high) = fit.band(F, 0.95), fit.band(F, 0.68)
    for lower, upper in pairwise([0 * F, low, inner_low, fit.omega(F), inner_high, high]):
        assert np.all(lower <= upper)
    assert np.isfinite(fit.omega(F)).all() and np.isfinite(fit.snr)
    assert 0 <= fit.goodness_of_fit <= 1
    assert all(0 < estimate.error < np.inf for estimate in fit.noise.values())
    assert fit.noise["A"].value > 0 and fit.noise["P"].value > 0


@seeded(25)
@given(datasets(), st.integers(1, 30), st.booleans())
def test_bins_tile_the_range_and_each_merge_lowers_the_aic(data, n_bins, free_slopes):
    fit = sb.reconstruct(data, n_bins, slopes=free_slopes)
    assert all(left.f_max == right.f_min for left, right in pairwise(fit.bins))
    assert {*fit.edges, *(merge.f_removed for merge in fit.merges)} == {*fit.initial_edges}
    assert len(fit.bins) + len(fit.merges) == n_bins
    assert all(merge.delta_aic < 0 for merge in fit.merges)
    assert all(each.measured == np.isfinite(each.log_amplitude.error) for each in fit.bins)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeded(25)
@given(datasets())
def test_the_tests_give_probabilities(data):
    for result in (sb.detect(data), sb.shape_test(data)):
        assert 0 <= result.p_value <= 1 and 0 <= result.sigma < np.inf


@seeded(15)
@given(st.builds(PowerLaw, decades(-11.5, -9), st.floats(-1, 2)), seeds, places)
def test_the_pivot_does_not_change_the_power_law(signal, seed, pivot):
    data = sb.simulate(signal, seed=seed)
    usual, moved = sb.fit_global(data), sb.fit_global(data, pivot)
    assert moved.slope.value == pytest.approx(usual.slope.value, abs=0.05 * usual.slope.error)
    assert np.array(moved.band(F)) == pytest.approx(np.array(usual.band(F)), rel=5e-3, abs=0)


@pytest.mark.parametrize("method", FITS)
def test_scaling_noise_and_data_together_scales_the_result(method):
    data = sb.simulate(PowerLaw(3e-12, 0.3), seed=1)
    louder = sb.simulate(None, sb.lisa(A=30, P=150), seed=1)
    fit, scaled = method(data), method(replace(louder, power=100 * data.power, modes=data.modes))
    f = np.geomspace(1e-3, 1e-2, 20)
    assert np.all(abs(scaled.omega(f) / 100 - fit.omega(f)) < 0.2 * np.ptp(fit.band(f), axis=0))


@pytest.mark.parametrize("method", FITS)
def test_results_repeat_pickle_and_cannot_be_changed(method):
    signal = sb.signals.BENCHMARKS["broken_power_law"]
    fit, again = (method(sb.simulate(signal, seed=3)) for _ in range(2))
    assert np.array_equal(pickle.loads(pickle.dumps(fit)).band(F), again.band(F))
    assert "<table" in fit._repr_html_()
    with pytest.raises(FrozenInstanceError):
        fit.noise = {}
    with pytest.raises(ValueError, match="read-only"):
        fit.expected[0, 0] = 0


def test_one_power_law_can_be_fitted_to_a_very_loud_peak_under_uncertain_noise():
    """In the last of these runs, that hopeless fit drives the noise amplitude A through zero."""
    peak, det = sb.random_spectra(1, seed=501), sb.lisa("AET", shape_error=0.1)
    options = {"foregrounds": True, "vary_noise": True, "seed": 501, "progress": False}
    assert np.all(sb.measure_coverage(peak, 4, det, **options)["peak 0"].pulls < 5)
