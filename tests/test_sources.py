"""The physical sources, through every function that takes a model."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import sgwbinner_nb as sb
from sgwbinner_nb.estimation.parameters import parameter_space
from sgwbinner_nb.models.caveats import collect_caveats
from sgwbinner_nb.models.sources import (
    bubble_collisions,
    cosmic_strings,
    induced_waves,
    phase_transition,
)

DET = sb.lisa("AET")
TRANSITION = {"log_alpha": -0.4, "log_beta_over_H": 1.6, "log_temperature": 3.3, "wall_speed": 0.9}
# Each source, a point at which its marginal SNR is above 30, and what must be fixed there.
CASES = [
    (phase_transition, TRANSITION, ["log_temperature"]),
    (
        phase_transition,
        TRANSITION | {"log_alpha": -0.8, "log_beta_over_H": 2, "log_temperature": 2.7},
        ["log_temperature", "wall_speed"],
    ),
    (
        bubble_collisions,
        {"log_alpha": 1, "log_beta_over_H": 2.5, "log_temperature": 2.5},
        ["log_alpha"],
    ),
    (cosmic_strings, {"log_tension": -14}, []),
    (induced_waves, {"log_amplitude": -3.1, "log_f_peak": -2.4, "width": 0.5}, []),
]
every_source = pytest.mark.parametrize(
    ("source", "truth", "held"), CASES, ids=[case[0].name for case in CASES]
)


def fixed(truth, names):
    return {name: {"value": truth[name], "vary": False} for name in names}


def fits(source, truth, held, seeds):
    """Fits from no starting values, to three channels with foregrounds."""
    for seed in seeds:
        data = sb.simulate(source.signal(**truth), DET, seed=seed, foregrounds=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "another solution|the errors of")
            yield sb.fit_template(data, source, fixed(truth, held))


@every_source
def test_a_source_is_found_from_no_start_and_saved(source, truth, held, tmp_path):
    signal, chi2 = source.signal(**truth), []
    assert sb.marginal_snr(signal, DET, foregrounds=True) > 30
    for fit in fits(source, truth, held, range(3)):
        chi2 += [((fit.params[k].value - truth[k]) / fit.params[k].error) ** 2 for k in fit.free]
    assert max(chi2) < stats.chi2.isf(1e-3 / len(chi2), 1)

    sb.save({"fit": fit, "signal": signal}, tmp_path / "saved.json")
    loaded = sb.load(tmp_path / "saved.json")
    assert loaded["signal"] == signal == pickle.loads(pickle.dumps(signal))
    assert np.array_equal(loaded["fit"].omega(fit.data.f), fit.omega(fit.data.f))


def test_sources_are_ranked_only_if_asked_for():
    data = sb.simulate(cosmic_strings.signal(log_tension=-15), seed=1)
    assert len(sb.rank_templates(data).fits) == 4
    ranking = sb.rank_templates(data, [cosmic_strings, bubble_collisions])
    assert ranking.best.name == "cosmic_strings"


def test_both_walls_are_named_and_a_start_or_a_bound_chooses():
    data = sb.simulate(phase_transition.signal(**TRANSITION), DET, seed=1)
    known = fixed(TRANSITION, ["log_temperature"])
    with pytest.warns(UserWarning, match=r"another solution.*wall_speed = 0\.3"):
        fast = sb.fit_template(data, phase_transition, known)
    with pytest.warns(UserWarning, match=r"another solution.*wall_speed = 0\.[89]"):
        slow = sb.fit_template(data, phase_transition, known | {"wall_speed": 0.3})
    speeds = [fit.params["wall_speed"].value for fit in (fast, slow)]
    assert np.prod(speeds) == pytest.approx(1 / 3, rel=1e-3)
    assert not sb.fit_template(
        data, phase_transition, known | {"wall_speed": {"min": 0.6}}
    ).warnings


def wrapped(f, **params):
    return phase_transition(f, **params)


@pytest.mark.parametrize("model", [phase_transition, wrapped])
def test_a_caveat_is_stated_once_and_only_for_the_point_reported(model):
    hybrid = TRANSITION | {"wall_speed": 0.8}
    with pytest.warns(UserWarning, match="hybrid"):
        data = sb.simulate(phase_transition.signal(**hybrid), DET, seed=1)
    start = hybrid | fixed(hybrid, ["log_temperature", "wall_speed"])
    for call in (
        lambda: sb.fit_template(data, model, start),
        lambda: sb.fisher_forecast(model, start, DET),
        lambda: sb.sample_posterior(data, model, start, seed=1, max_steps=20),
    ):
        with pytest.warns(UserWarning) as caught:
            call()
        assert sum("hybrid" in str(each.message) for each in caught) == 1


def test_a_forecasts_combinations_are_saved(tmp_path):
    with pytest.warns(UserWarning):
        forecast = sb.fisher_forecast(phase_transition, TRANSITION, DET)
    sb.save(forecast, tmp_path / "saved.json")
    assert len(forecast.combinations) == 2
    assert sb.load(tmp_path / "saved.json").combinations == forecast.combinations


@pytest.mark.parametrize("marginal", [False, True])
def test_a_map_is_saved_whole_and_as_a_table(marginal, tmp_path):
    grid = {"wall_speed": [0.4, 3**-0.5, 0.7, 0.95], "log_alpha": [-1, -0.5]}
    rest = {"log_beta_over_H": 2, "log_temperature": np.float64(3)}
    with pytest.warns(UserWarning):  # of the hybrids, and of the wall at the speed of sound
        found = sb.snr_map(phase_transition, grid, rest, DET, marginal=marginal)
    sb.save(found, tmp_path / "map.json")
    loaded = sb.load(tmp_path / "map.json")
    assert (repr(loaded), loaded.grid) == (repr(found), found.grid)
    for name in ("snr", "marginal_snr", "doubtful"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(found, name), strict=True)
    assert sb.plot_snr_map(loaded, Figure().subplots()).get_xlabel() == r"$\xi_w$"

    sb.save(found, tmp_path / "map.csv")
    table = np.genfromtxt(tmp_path / "map.csv", delimiter=",", names=True)
    assert table[-2].tolist()[:3] == (0.95, -1, found.snr[3, 0])
    assert table["doubtful"].tolist() == [0, 0, 0, 0, 1, 1, 0, 0]
    assert np.isnan(table["snr"][2:4]).all() and ("marginal_snr" in table.dtype.names) == marginal


def test_a_caveat_points_at_the_users_line():
    with pytest.warns(UserWarning, match="hybrid") as caught:
        phase_transition.signal(**TRANSITION | {"wall_speed": 0.8})
    assert [each.filename for each in caught] == [__file__]


def test_both_integrators_give_one_bayes_factor():
    data = sb.simulate(sb.signals.PowerLaw(2e-13), seed=1)
    ranges = {"log_amplitude": (-14, -12), "slope": 0}
    first, second = (
        sb.log_bayes_factor(data, sb.templates.power_law, ranges, seed=1, method=method)
        for method in ("importance", "nested")
    )
    assert first.value == pytest.approx(second.value, abs=4 * np.hypot(first.error, second.error))


def test_a_bayes_factor_of_two_parameters_against_quadrature():
    signal = bubble_collisions.signal(log_alpha=1, log_beta_over_H=3.3, log_temperature=2)
    data = sb.simulate(signal, DET, seed=105, foregrounds=True)
    ranges = {"log_alpha": 1, "log_beta_over_H": (2, 4.5), "log_temperature": (0.5, 3.5)}
    found = sb.log_bayes_factor(data, bubble_collisions, ranges, seed=1)
    assert found.value == pytest.approx(3.083, abs=4 * found.error)  # on a grid of 70 × 70


def test_a_bayes_factor_of_four_parameters_against_another_nested_sampler():
    """The posterior is two thin, curved valleys, one for each kind of wall."""
    truth = TRANSITION | {"log_alpha": -0.52, "log_beta_over_H": 1.78}
    data = sb.simulate(phase_transition.signal(**truth), DET, seed=202, foregrounds=True)
    ranges = dict(zip(truth, [(-2, 0), (1, 4), (1, 5), (0.1, 1)], strict=True))
    with pytest.warns(UserWarning, match="formula may not hold"):  # for the slow walls
        found = sb.log_bayes_factor(data, phase_transition, ranges, seed=1)
    nautilus, error = 3006.734, 0.026  # version 1.0.6, with the likelihood written out afresh
    assert found.value == pytest.approx(nautilus, abs=4 * np.hypot(found.error, error))


def test_tianqin_keeps_its_noise_in_a_time_series_with_unequal_links():
    def power(det, noise):
        xyz = sb.simulate_timeseries(None, det, duration=2e5, dt=1, seed=1, noise=noise)
        harmonics = np.arange(4000, 20_000)  # 20 to 100 mHz, where the power grows as f⁶
        return np.mean(np.abs(np.fft.rfft(xyz)[:, harmonics] / harmonics**3.0) ** 2)

    det = sb.tianqin("AET", link_error=1e-4)
    known = [replace(c, noise=[replace(n, prior=1e-4) for n in c.noise]) for c in det.channels]
    ratio = power(replace(det, channels=known), "drawn") / power(sb.tianqin("AET"), None)
    assert ratio == pytest.approx(1, abs=4 * np.sqrt(2 / 16_000))


def own_peak(f, log_height, log_f_peak):
    return 10**log_height * np.exp(-((np.log10(f) - log_f_peak) ** 2) / 0.04)


@pytest.mark.parametrize(
    ("model", "rest"),
    [
        (sb.templates.log_normal_peak, {"log_amplitude": -11, "width": 0.2}),
        (induced_waves, {"log_amplitude": -3, "width": 0.5}),
        (own_peak, {"log_height": -11}),
    ],
)
@pytest.mark.parametrize("entry", [3e-3, {"min": 1e-3, "max": 1e-2}])
def test_a_frequency_in_place_of_its_logarithm_is_named_once(model, rest, entry):
    with pytest.warns(UserWarning, match="log_f_peak=0.00[13] .* is a logarithm") as caught:
        parameter_space(model, rest | {"log_f_peak": entry}, priors=None, det=DET)
    assert [each.filename for each in caught] == [__file__]


def test_a_logarithm_that_was_computed_is_not_taken_for_a_slip(tmp_path):
    for log_temperature in np.arange(2, 8, 0.02):  # the breaks pass through 1 Hz
        phase_transition([1e-3], **TRANSITION | {"log_temperature": log_temperature})
        bubble_collisions([1e-3], 1, 2, log_temperature)
    with collect_caveats() as found:  # as at the points of a search
        signal = sb.templates.log_normal_peak.signal(log_amplitude=-9, log_f_peak=0.03, width=1)
    sb.save(signal, tmp_path / "signal.json")
    assert not found and sb.snr(sb.load(tmp_path / "signal.json")) > 0


def test_a_printed_source_shows_its_strength():
    signal = bubble_collisions.signal(log_alpha=0.1, log_beta_over_H=2, log_temperature=3)
    assert "log_alpha=0.1 [α = 1.26]" in str(signal)


@pytest.mark.parametrize(
    ("source", "point"), [(phase_transition, TRANSITION), (bubble_collisions, CASES[2][1])]
)
def test_only_the_default_g_star_is_doubted_and_only_when_cold(source, point):
    cold = point | {"log_temperature": -1}
    with pytest.warns(UserWarning, match="Give g_star=17.6"):
        source.signal(**cold)
    source.signal(**cold, g_star=17.6)
    source.signal(**cold, g_star=106.75)
    source.signal(**point | {"log_temperature": 0.5})
