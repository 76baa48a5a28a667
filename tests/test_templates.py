"""Template fits as people use them: awkward functions, poor starts, and results kept for later."""

import math
import pickle
import re
import warnings
from dataclasses import FrozenInstanceError
from functools import partial

import lmfit
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx, raises, warns

import sgwbinner_nb as sb
from sgwbinner_nb.inference.fitting import FitError
from sgwbinner_nb.models.caveats import caveat

pytestmark = pytest.mark.filterwarnings("error")

F = np.geomspace(3e-5, 0.5, 61)
START = {"log_a": -11, "n": 0.5}


def line(f, log_a, n):
    return 10**log_a * (f / 3e-3) ** n


def linear(f, A, n):
    return A * (f / 3e-3) ** n


@pytest.fixture(scope="module")
def data():
    return sb.simulate(sb.signals.BENCHMARKS["power_law"], seed=1)


@pytest.fixture(scope="module")
def reference(data):
    """The same power law, from the solver that has analytic derivatives."""
    return sb.fit_global(data, pivot=3e-3)


def kinds(fit):
    return [caveat.kind for caveat in fit.caveats]


def assert_same(ours, theirs):
    assert ours.value == approx(theirs.value, abs=0.02 * theirs.error)
    assert ours.error == approx(theirs.error, rel=0.01, abs=0)


@pytest.mark.parametrize("log_a, n", [(0, 0), (-30, 0), (-11, 9), (-5, -7), (-400, 1), (20, 2)])
def test_far_starts(data, reference, log_a, n):
    fit = sb.fit_template(data, line, {"log_a": log_a, "n": n})
    assert_same(fit.params["log_a"], reference.log_amplitude)
    assert_same(fit.params["n"], reference.slope)


@pytest.mark.parametrize("start", [1e-11, 0, 1, 1e-30, {"value": 0, "min": 0, "max": 1e-9}])
def test_linear_amplitude_named_like_a_noise_amplitude(data, reference, start):
    fit = sb.fit_template(data, linear, {"A": start, "n": 0})
    value = 10**reference.log_amplitude.value
    error = value * np.log(10) * reference.log_amplitude.error
    assert_same(fit.params["A"], sb.values.Estimate(value, error))
    assert_same(fit.noise["A"], reference.noise["A"])


def scalar_only(f, log_a, n):
    return math.exp(log_a * math.log(10) + n * math.log(f / 3e-3))


def nan_if_steep(f, log_a, n):
    return line(f, log_a, n) + 0 * np.sqrt(0.8 - n)


def raises_if_steep(f, log_a, n):
    return line(f, log_a, n) + 0 * math.sqrt(0.8 - n)


def with_defaults(f, log_a=-12, *, n=0, pivot=3e-3, terms=2, kind="line"):
    return sum(10**log_a * (f / pivot) ** n / terms for _ in range(terms))


@pytest.mark.parametrize(
    "model",
    [
        scalar_only,
        nan_if_steep,
        raises_if_steep,
        with_defaults,
        partial(with_defaults, terms=3),
        lambda f, **p: line(f, p["log_a"], p["n"]),
        lambda f, log_a, n: line(f, log_a, n).astype(np.float32),
    ],
)
def test_awkward_functions(data, reference, model):
    fit = sb.fit_template(data, model, {"log_a": -12, "n": -2})
    assert_same(fit.params["n"], reference.slope)


def test_lmfit_parameters_fixed_and_tied(data, reference):
    start = lmfit.create_params(log_a=-11, half={"value": 0, "min": 0}, n={"expr": "2 * half"})
    fit = sb.fit_template(data, line, start)
    assert_same(fit.params["n"], reference.slope)
    assert fit.free == ("log_a", "half") and start["half"].value == 0

    start["half"].set(value=1 / 3, vary=False)
    fixed = sb.fit_template(data, line, start)
    assert (fixed.params["n"].value, fixed.params["n"].error) == (2 / 3, 0)
    assert fixed.params["log_a"].error < fit.params["log_a"].error


def test_nothing_free(data):
    truth = {"log_a": np.log10(data.injected(3e-3)), "n": 2 / 3}
    fit = sb.fit_template(data, line, {k: {"value": v, "vary": False} for k, v in truth.items()})
    assert fit.free == () and fit.n_parameters == approx(2, abs=0.01)
    assert np.array(fit.band(F)) / data.injected(F) == approx(1)


def test_built_in_template_with_part_of_a_start(data):
    start = {"pivot": {"value": 1e-3, "vary": False}, "slope": {"min": 0}}
    fit = sb.fit_template(data, sb.templates.power_law, start)
    assert_same(fit.params["log_amplitude"], sb.fit_global(data, pivot=1e-3).log_amplitude)


def test_parameter_on_a_bound(data):
    with warns(UserWarning) as caught:
        fit = sb.fit_template(data, line, START | {"n": {"value": 0.5, "max": 0.65}})
    assert "n ended on its bound, 0.65" in str(caught[0].message)
    assert fit.caveats[0].kind == "on_bound"
    assert fit.warnings == tuple(caveat.text for caveat in fit.caveats)
    fixed = sb.fit_template(data, line, START | {"n": {"value": 0.65, "vary": False}})
    assert fit.chi2 == approx(fixed.chi2, abs=0.01)


def test_best_fit_at_the_edge_of_the_models_domain(data):
    with warns(UserWarning, match="within 1σ of a limit"):
        fit = sb.fit_template(
            data, lambda f, log_a, n: line(f, log_a, n) + 0 * np.sqrt(0.65 - n), START
        )
    fixed = sb.fit_template(data, line, START | {"n": {"value": 0.65, "vary": False}})
    assert fit.chi2 == approx(fixed.chi2, abs=0.1)


def test_ignored_parameter(data, reference):
    with warns(UserWarning, match="ignores typo"):
        fit = sb.fit_template(data, lambda f, log_a, n, **_: line(f, log_a, n), START | {"typo": 1})
    assert fit.params["typo"].error == np.inf
    assert_same(fit.params["n"], reference.slope)


def test_best_fit_negative_somewhere():
    def ramp(f, a, b):
        return a + b * np.log(f / 3e-3)

    data = sb.simulate(lambda f: np.maximum(ramp(f, 1e-11, 4e-12), 0), seed=1)
    with warns(UserWarning, match="negative between 3e-05 and"):
        fit = sb.fit_template(data, ramp, {"a": 1e-12, "b": 0})
    assert fit.params["b"].value == approx(4e-12, abs=4 * fit.params["b"].error)
    assert fit.omega(1e-4) == 0
    assert "negative_model" in kinds(fit)


@pytest.mark.parametrize(
    "model, start, error, message",
    [
        (line, {"loga": -11, "n": 0}, ValueError, "no parameter 'loga'"),
        (line, {"log_a": -11}, ValueError, "give a value for n"),
        (with_defaults, None, ValueError, "which parameters to fit"),
        (sb.templates.power_law, {"n": 1}, ValueError, "no parameter 'n'"),
        (sb.signals.PowerLaw(1e-11), {"slope": 1}, ValueError, "no parameter 'slope'"),
        (lambda f, a: a * np.sqrt(f - 1e-3), {"a": 1}, ValueError, "model is nan at 3e-05 Hz"),
        (lambda f, a: a + np.log10(f), {"a": -11}, ValueError, "not its logarithm"),
        (lambda f, a: a * np.ones(3), {"a": 1}, ValueError, "returned 3 values"),
        (lambda f, a: {}["mistake"], {"a": 1}, KeyError, "mistake"),
        (lambda f, a: 0 * f, {"a": 1}, FitError, "zero throughout the band"),
    ],
)
def test_mistakes(data, model, start, error, message):
    with raises(error, match=message):
        sb.fit_template(data, model, start)


def test_wrong_model_warns():
    data = sb.simulate(sb.signals.BENCHMARKS["single_peak"], seed=1)
    with warns(UserWarning, match="the fit is poor"):
        fit = sb.fit_template(data, line, START)
    assert kinds(fit) == ["poor_fit"]


@pytest.mark.parametrize(
    "model, start",
    [(line, START), (linear, {"A": 0, "n": 0}), (sb.templates.log_normal_peak, None)],
)
def test_no_signal_gives_an_upper_limit(model, start):
    with warns(UserWarning, match="no significant signal"):
        fit = sb.fit_template(sb.simulate(None, seed=1), model, start)
    low, high = fit.band(F)
    assert not (fit.measured or fit.omega(F).any() or low.any() or fit.snr)
    assert all(each.error == np.inf for each in fit.params.values())
    assert np.all((high > 0) & (high < np.inf))
    assert sb.pls(3e-3, snr=1) < fit.band(3e-3)[1] < sb.pls(3e-3, snr=100)


def test_band_covers_the_truth():
    signal, f, n_seeds = sb.signals.PowerLaw(1e-12, 0.5), np.array([3e-4, 3e-3, 3e-2]), 100
    inside = []
    for seed in range(n_seeds):
        low, high = sb.fit_template(sb.simulate(signal, seed=seed), line, START).band(f, 0.68)
        inside.append((low < signal(f)) & (signal(f) < high))
    assert np.mean(inside, axis=0) == approx(0.68, abs=3.5 * np.sqrt(0.68 * 0.32 / n_seeds))


def test_paper_data():
    data = sb.simulate(sb.signals.PowerLaw(1e-11), sb.lisa(years=0.5), seed=1, method="paper")
    assert_same(
        sb.fit_template(data, sb.templates.power_law).params["slope"], sb.fit_global(data).slope
    )


def test_result_outlives_its_function(data):
    scale = [1.0]
    fit = sb.fit_template(data, lambda f, log_a, n: scale[0] * line(f, log_a, n), START)
    values = {name: each.value for name, each in fit.params.items()}
    scale[0] = 2.0
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.omega(F) / line(F, **values) == approx(1)
    assert np.array_equal(copy.band(F), fit.band(F)) and repr(copy) == repr(fit)
    assert "&lt;lambda&gt;" in fit._repr_html_()

    with warns(UserWarning, match="outside the detector's band"):
        assert fit.omega(10.0) == 0
    assert fit.band(10.0) == (0, np.inf)
    with raises(FrozenInstanceError):
        fit.chi2 = 0
    with raises(TypeError):
        fit.params["n"] = None


def test_results_are_saved_without_their_function(data, tmp_path):
    with warns(UserWarning, match="no significant signal|degenerate|not converged"):
        results = {
            "own": sb.fit_template(data, lambda f, log_a, n: line(f, log_a, n), START),
            "built in": sb.fit_template(data, sb.templates.power_law),
            "limit": sb.fit_template(sb.simulate(None, seed=1), line, START),
            "ranking": sb.rank_templates(data, {"line": (line, START)}),
            "forecast": sb.fisher_forecast(with_defaults, START | {"pivot": 3e-3}),
            "posterior": sb.sample_posterior(data, line, START, seed=1, max_steps=20),
        }
    sb.save(results, tmp_path / "results.json")
    loaded = sb.load(tmp_path / "results.json")
    assert repr(loaded) == repr(results)

    def fits(each):
        return [*list(each.values())[:3], each["ranking"].best, each["posterior"].fit]

    for fit, copy in zip(fits(results), fits(loaded), strict=True):
        assert np.array_equal(copy.omega(F), fit.omega(F))
        assert np.array_equal(copy.band(F, 0.9), fit.band(F, 0.9))
        assert np.array_equal(copy.covariance, fit.covariance)
        assert copy.caveats == fit.caveats
    assert kinds(loaded["forecast"]) == ["degenerate"]
    before, after = results["forecast"].covariance, loaded["forecast"].covariance
    assert np.isnan(before).any() and np.array_equal(before, after, equal_nan=True)
    assert np.array_equal(loaded["posterior"].samples["n"], results["posterior"].samples["n"])


def test_fixed_model_that_the_data_reject(data):
    start = {"log_a": {"value": -9, "vary": False}, "n": {"value": 0, "vary": False}}
    with warns(UserWarning, match="the fit is poor"):
        assert sb.fit_template(data, line, start).delta_chi2 < 0
    assert sb.rank_templates(data, {"too loud": (line, start)}).best is None


def test_data_from_a_time_series():
    xyz = sb.simulate_timeseries(partial(line, log_a=-9.5, n=0.5), duration=2e6, seed=1)
    data = sb.from_timeseries(xyz, 5.0, generation=2)
    fit = sb.fit_template(data, sb.templates.power_law)
    assert_same(fit.params["slope"], sb.fit_global(data).slope)
    assert fit.params["slope"].value == approx(0.5, abs=4 * fit.params["slope"].error)


def test_second_solution_is_reported():
    """In this realisation, the one such among 300, a wrong solution beats the true one."""
    template = sb.templates.double_broken_power_law
    signal = template.signal(
        log_amplitude=-9, log_f_1=-2.9, log_f_2=-2.1, slope_1=3, slope_2=1, slope_3=-3
    )
    amplitudes = {"galactic": -7.553464, "extragalactic": -12.198363}
    data = sb.simulate(signal, sb.lisa("AET"), seed=566, foregrounds=True, noise=amplitudes)
    with warns(UserWarning) as caught:
        fit = sb.fit_template(data, template)
    assert abs(fit.params["slope_2"].value - 1) > 8 * fit.params["slope_2"].error
    assert any("another solution" in str(each.message) for each in caught)
    assert "second_solution" in kinds(fit)


def doubted_where(is_in_doubt):
    """A flat spectrum that objects to some of its log amplitudes."""

    def flat(f, log_a, unused=0):
        if is_in_doubt(log_a):
            caveat(f"log_a = {log_a:.4g} is beyond the formula")
        return np.full_like(f, 10.0**log_a)

    return flat


@pytest.fixture(scope="module")
def flat_data():
    return sb.simulate(sb.signals.PowerLaw(1e-11), scatter=False)


@pytest.mark.parametrize(
    ("is_in_doubt", "message"),
    [
        (lambda log_a: True, "100% of the posterior"),
        (lambda log_a: abs(log_a + 11) < 0.1, "100% of the posterior"),
        (lambda log_a: log_a > -11, "[3-6][0-9]% of the posterior"),
        (lambda log_a: log_a < -11.5, "6[23]% of the prior"),
    ],
)
def test_a_bayes_factor_says_where_its_formula_fails(flat_data, is_in_doubt, message):
    with warns(UserWarning, match=f"{message}.*beyond the formula") as caught:
        sb.log_bayes_factor(flat_data, doubted_where(is_in_doubt), {"log_a": (-14, -10)}, seed=1)
    assert len(caught) == 1
    assert "also" not in str(caught[0].message)


@pytest.mark.filterwarnings("error")
def test_a_bayes_factor_ignores_a_doubtful_corner_that_the_data_reject(flat_data):
    model = doubted_where(lambda log_a: log_a > -10.5)
    sb.log_bayes_factor(flat_data, model, {"log_a": (-14, -10)}, seed=1)


def test_a_posterior_keeps_the_caveats_of_its_samples(flat_data, tmp_path):
    model = doubted_where(lambda log_a: log_a > -10.9998)  # just above the best fit
    with warns(UserWarning, match="% of the posterior"):
        posterior = sb.sample_posterior(flat_data, model, {"log_a": -11}, seed=1)
    assert kinds(posterior.fit) == []
    assert kinds(posterior) == ["outside_validity"]
    sb.save(posterior, tmp_path / "posterior.json")
    assert "beyond the formula" in repr(sb.load(tmp_path / "posterior.json"))


def test_a_degenerate_fit_and_its_ranking_keep_a_caveat_that_holds_everywhere(flat_data):
    candidate = (doubted_where(lambda log_a: True), {"log_a": -11, "unused": 0})
    with warns(UserWarning, match="ranking is in doubt: log_a = -11 is beyond"):
        ranking = sb.rank_templates(flat_data, {"flat": candidate})
    assert kinds(ranking.best) == ["ignored_parameter", "outside_validity"]
    assert "flat: log_a = -11 is beyond" in repr(ranking)


def test_a_map_gives_each_kind_of_objection():
    def fussy(f, a, b):
        caveat(f"a = {a} is too low" if a < 2 else f"a = {a} is too high")
        return 0 * f

    with warns(UserWarning, match="first: a = 0.0 is too low; also: a = 2.0 is too high$"):
        sb.snr_map(fussy, {"a": [0, 1, 2, 3], "b": [0, 1]})


def test_a_fit_and_a_forecast_print_the_same_two_snrs():
    peak = {"log_amplitude": -11, "log_f_peak": -2.7, "width": 0.3}
    model = sb.templates.log_normal_peak
    forecast = sb.fisher_forecast(model, peak, foregrounds=True)
    data = sb.simulate(model.signal(**peak), foregrounds=True, scatter=False)
    fit = sb.fit_template(data, model, peak)

    def printed(result):
        pattern = r"SNR (\S+) against the instrument, (\S+) with the foregrounds as noise"
        return [float(number) for number in re.search(pattern, repr(result)).groups()]

    assert printed(forecast) == approx([sb.snr(data.injected), forecast.snr], rel=1e-4)
    assert printed(fit) == approx(printed(forecast), rel=0.01)


def test_tables_show_the_quantity_beside_its_logarithm(flat_data):
    def flat(f, log_alpha):
        return np.full_like(f, 5e-12 * 10**log_alpha)

    start = {"log_alpha": np.log10(2)}
    posterior = sb.sample_posterior(flat_data, flat, start, seed=1)
    for result in (posterior, posterior.fit, sb.fisher_forecast(flat, start)):
        assert "α = 2\n" in repr(result)


def test_a_linear_value_is_caught_in_maps_ranges_and_priors(flat_data):
    model = sb.templates.log_normal_peak
    grid = {"log_amplitude": [-12, -11], "width": [0.2, 0.3]}
    found = sb.snr_map(model, grid, {"log_f_peak": -2.5})
    linear_grid = grid | {"log_amplitude": [1e-14, 1e-10]}
    benchmarks = {"A": {"log_amplitude": 1e-12, "width": 0.2}}
    linear_range = {"log_amplitude": (1e-14, 1e-10), "slope": 0}
    truth = {"log_amplitude": -11, "log_f_peak": -2.5, "width": 0.2}
    for slip in (
        lambda: sb.snr_map(model, linear_grid, {"log_f_peak": -2.5}),
        lambda: sb.snr_map(model, grid, {"log_f_peak": 3e-3}),
        lambda: sb.plot_snr_map(found, Figure().subplots(), benchmarks=benchmarks),
        lambda: sb.log_bayes_factor(flat_data, sb.templates.power_law, linear_range, seed=1),
        lambda: sb.fisher_forecast(model, truth, priors={"log_f_peak": (3e-3, 1e-4)}),
    ):
        with warnings.catch_warnings(action="error"), raises(UserWarning, match="a logarithm"):
            slip()
