"""Posteriors and Bayes factors: hard shapes, users' own templates, and every kind of data.

With SGWBINNER_FULL=1 and `pytest -s`, the ranks of the truths come from 100 data sets.
"""

import math
import os
import pickle
import warnings

import numpy as np
import pytest
from pytest import approx, raises, warns
from scipy import special, stats

import sgwbinner_nb as sb
from sgwbinner_nb.estimation.marginal_likelihood import log_marginal
from sgwbinner_nb.inference.fitting import fit_noise
from sgwbinner_nb.inference.likelihood import Likelihood

FULL = bool(os.environ.get("SGWBINNER_FULL"))
DET = sb.lisa("AET", years=4)
PHASE = sb.Uniform(0, 6.2832, periodic=True)

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*formula may not hold")


@sb.templates.define(
    priors={"log_a": sb.Uniform(-14, -9), "depth": 0.2, "omega": sb.Uniform(3, 60), "phase": PHASE},
    labels={"omega": r"$\omega$"},
)
def ripples(f, log_a, depth, omega, phase):
    return 10**log_a * (1 + depth * np.cos(omega * np.log(f / 3e-3) + phase))


RIPPLES = {"log_a": -11, "omega": 25, "phase": 0.0}


def assert_near(estimates, truth):
    for name, value in truth.items():
        assert estimates[name].value == approx(value, abs=4.5 * estimates[name].error), name


def test_a_users_template_has_the_standing_of_ours(tmp_path):
    data = sb.simulate(ripples.signal(**RIPPLES), DET, seed=1, foregrounds=True)
    posterior = sb.sample_posterior(data, ripples, seed=1)
    results = {
        "posterior": posterior,
        "fit": sb.fit_template(data, ripples),
        "forecast": sb.fisher_forecast(ripples, RIPPLES, DET, foregrounds=True),
        "Bayes factor": sb.log_bayes_factor(data, ripples, seed=1),
    }
    assert posterior.converged and not posterior.caveats
    assert_near(results["fit"].params, {"log_a": -11, "omega": 25})

    # The phase lies across its seam, and is still measured as the forecast says.
    phases = posterior.samples["phase"]
    assert 0 <= phases.min() < 0.1 and 6.2 < phases.max() < PHASE.high
    expected = results["forecast"].params["phase"].error
    assert posterior.params["phase"].error == approx(expected, rel=0.15)
    with raises(ValueError, match="periodic"):
        posterior.limit("phase")

    sb.save(results, tmp_path / "results.json")
    assert "cos" not in (tmp_path / "results.json").read_text()
    for copies in (sb.load(tmp_path / "results.json"), pickle.loads(pickle.dumps(results))):
        assert repr(copies) == repr(results)
        assert copies["posterior"].labels == {"omega": r"$\omega$"}
        for copy in copies.values():
            assert "depth = 0.2, omega ~ Uniform(3, 60)" in repr(copy)
            assert copy.priors["phase"] == PHASE
    assert pickle.loads(pickle.dumps(ripples + sb.templates.power_law)).name.startswith("ripples")


def test_a_template_that_takes_one_of_our_names_is_not_saved_as_ours(tmp_path):
    def power_law(f, log_amplitude, slope):
        return 3 * 10**log_amplitude * (f / 3e-3) ** slope

    priors = {"log_amplitude": sb.Uniform(-14, -9), "slope": 0}
    fit = sb.fit_template(sb.simulate(sb.signals.PowerLaw(3e-11), seed=1), power_law, priors=priors)
    named = sb.fit_template(fit.data, sb.templates.define(power_law, priors=priors))
    sb.save(named, tmp_path / "fit.json")
    assert sb.load(tmp_path / "fit.json").omega(1e-3) / fit.omega(1e-3) == approx(1, rel=1e-4)


def test_a_joint_fit_finds_a_faint_source_under_a_loud_one(tmp_path):
    both = sb.templates.log_normal_peak + sb.sources.cosmic_strings
    truth = {"log_amplitude": -11.5, "log_f_peak": -2.2, "width": 0.1, "log_tension": -12}
    fit = sb.fit_template(sb.simulate(both.signal(**truth), DET, seed=1, foregrounds=True), both)
    assert_near(fit.params, truth)
    sb.save(fit, tmp_path / "fit.json")
    assert sb.load(tmp_path / "fit.json").omega(1.0) == fit.omega(1.0) > 0  # beyond the band too


def transition_data(log_alpha, log_beta_over_H, log_temperature, seed):
    signal = sb.sources.phase_transition.signal(
        log_alpha=log_alpha,
        log_beta_over_H=log_beta_over_H,
        log_temperature=log_temperature,
        wall_speed=0.9,
    )
    return sb.simulate(signal, DET, seed=seed, foregrounds=True)


def test_two_curved_ridges_against_a_direct_integral():
    """The integral took a grid in temperature and wall speed, and sampled the rest at each node."""
    quantiles = {
        "log_alpha": [-1.1608, -0.2946, 0.858],
        "log_beta_over_H": [0.2517, 1.9296, 2.5115],
        "log_temperature": [2.5547, 3.0685, 4.7664],
        "wall_speed": [0.3664, 0.8851, 0.922],
    }
    data = transition_data(-0.52, 1.78, 3.3, seed=7)
    posterior = sb.sample_posterior(data, sb.sources.phase_transition, seed=1, progress=False)
    assert posterior.converged and "wall_speed has separate modes" in repr(posterior)

    def assert_share(name, value, share):
        variance = share * (1 - share) * (1 / posterior.effective_samples + 1 / 6000)
        assert np.mean(posterior.samples[name] < value) == approx(share, abs=4 * variance**0.5)

    assert_share("wall_speed", 3**-0.5, 0.291)
    for name, values in quantiles.items():
        for value, share in zip(values, (0.05, 0.5, 0.95), strict=True):
            assert_share(name, value, share)


@pytest.mark.parametrize("seed", range(4))
def test_a_fit_names_a_slow_wall_that_is_only_a_few_errors_away(seed):
    data = transition_data(-0.85, 1.78, 3.3, seed)
    with warns(UserWarning, match="another solution|only rough|on its bound"):
        fit = sb.fit_template(data, sb.sources.phase_transition, priors={"log_temperature": 3.3})
    assert "second_solution" in [caveat.kind for caveat in fit.caveats]


def test_a_signal_like_a_foreground_inherits_its_log_normal_prior():
    """The data fix only the sum of the two, so the signal's posterior is far from Gaussian."""
    lookalike = sb.templates.define(sb.templates.power_law, priors={"slope": 2 / 3, "pivot": 1e-3})
    data = sb.simulate(lookalike.signal(log_amplitude=-12.2), DET, seed=1, foregrounds=True)
    priors = {"log_amplitude": sb.Uniform(-13, -11.5)}
    posterior = sb.sample_posterior(data, lookalike, priors=priors, seed=1)

    grid = np.linspace(-13, -11.95, 211)
    signals = [data.average(lookalike.signal(log_amplitude=each)) for each in grid]
    density = special.softmax([log_marginal(fit_noise(Likelihood(data), s)) for s in signals])
    cumulative = np.cumsum(density) - density / 2
    found = stats.kstest(
        posterior.samples["log_amplitude"], lambda x: np.interp(x, grid, cumulative)
    )
    assert found.statistic < 2 / np.sqrt(posterior.effective_samples)
    total = (
        10 ** posterior.samples["log_amplitude"] + 10 ** posterior.noise_samples["extragalactic"]
    )
    assert total.std() < 0.05 * total.mean()


@pytest.mark.parametrize(
    "det",
    [sb.network(sb.lisa("AET"), sb.tianqin("AET")), sb.lisa("AET", shape_error=0.1, seasons=4)],
    ids=["network", "seasons"],
)
def test_a_posterior_on_more_streams_agrees_with_the_fit(det):
    truth = {"log_amplitude": -10.5, "log_f_peak": -2.1, "width": 0.2}
    peak = sb.templates.log_normal_peak
    data = sb.simulate(peak.signal(**truth), det, seed=1, foregrounds=True)
    posterior = sb.sample_posterior(data, peak, seed=1)
    assert_near(posterior.params, truth)
    fit = posterior.fit
    for name in truth:
        assert posterior.params[name].error == approx(fit.params[name].error, rel=0.15)
    assert_near(posterior.noise, {name: each.value for name, each in fit.noise.items()})


def test_a_function_of_one_frequency_with_a_tie_and_no_bounds():
    def line(f, log_a, n):
        return math.exp(log_a * math.log(10) + n * math.log(f / 3e-3))

    data = sb.simulate(sb.signals.PowerLaw(1e-11), sb.lisa(years=0.5), seed=1)
    start = {"log_a": -11, "n": {"expr": "2 * half"}, "half": 0.1}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the chain has not converged")
        posterior = sb.sample_posterior(data, line, start, seed=1, max_steps=30)
    assert posterior.params["half"].error == approx(posterior.fit.params["half"].error, rel=0.25)


def test_the_truths_rank_uniformly_in_the_posterior():
    """Each data set is drawn from the priors of a peak, a power law, the noise and foregrounds."""
    priors = {
        "log_normal_peak_log_amplitude": sb.Uniform(-13, -10),
        "log_f_peak": sb.Uniform(-3.3, -1.8),
        "width": sb.Uniform(0.1, 0.5),
        "power_law_log_amplitude": sb.Uniform(-13.5, -10.5),
        "slope": sb.Normal(0, 1),
    }
    both = sb.templates.define(sb.templates.log_normal_peak + sb.templates.power_law, priors)
    ranks = []
    for seed in range(100 if FULL else 2):
        rng = np.random.default_rng(seed)
        truth = {name: prior.quantile(rng.random()) for name, prior in priors.items()}
        data = sb.simulate(both.signal(**truth), DET, seed=rng, foregrounds=True, noise="drawn")
        posterior = sb.sample_posterior(data, both, seed=rng, progress=False)
        assert posterior.converged
        ranks.append([np.mean(posterior.samples[name] < truth[name]) for name in priors])
        print(seed, np.round(ranks[-1], 3), f"τ = {posterior.tau:.1f}", flush=True)

    for name, column in zip(priors, np.transpose(ranks), strict=True):
        p_value = stats.kstest(column, "uniform").pvalue
        print(f"{name}: p = {p_value:.2f}")
        assert p_value > 1e-3 / len(priors)
