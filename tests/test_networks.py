"""Every forecast and fit takes a network, whose members have their own bands and years."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import sgwbinner_nb as sb

pytestmark = pytest.mark.filterwarnings("error")

PEAK = sb.signals.Peak(1e-11, 4e-3, 0.3)
TRUTH = {"log_amplitude": -11, "log_f_peak": np.log10(4e-3), "width": 0.3}
LISA = replace(sb.lisa("AE", years=4), f_min=1e-4, f_max=0.05)
TAIJI = replace(sb.taiji(years=1.5), f_min=3e-3, f_max=0.1)  # its band ends within the peak
BOTH = sb.network(LISA, TAIJI)


def on_the_ground():
    f = np.geomspace(3, 3000, 200)
    omega = 1e-9 * ((f / 20) ** -4 + (f / 20) ** 3)
    return sb.tabulated_detector(f, omega, quantity="h2omega", name="ground", years=1)


@pytest.mark.parametrize("forecast", [sb.snr, sb.marginal_snr, sb.expected_significance])
@pytest.mark.filterwarnings("ignore:.*band")
def test_the_members_add_in_quadrature(forecast):
    apart = [forecast(PEAK, det) for det in (LISA, TAIJI)]
    assert forecast(PEAK, BOTH) == approx(np.hypot(*apart), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*band")
def test_the_members_fisher_matrices_add():
    def fisher(det):
        forecast = sb.fisher_forecast(sb.templates.log_normal_peak, TRUTH, det)
        return np.linalg.inv(forecast.covariance[:3, :3])

    assert fisher(BOTH).diagonal() == approx((fisher(LISA) + fisher(TAIJI)).diagonal(), rel=0.02)


def test_each_member_has_the_modes_of_its_own_band_and_years():
    data = sb.simulate(None, BOTH, seed=1)
    apart = [sb.simulate(None, det, seed=1).modes.sum(axis=1) for det in (LISA, TAIJI)]
    assert data.modes.sum(axis=1) == approx(np.concatenate(apart), rel=0.01)  # whole chunks
    assert not data.modes[2, data.f < TAIJI.f_min].any()
    assert not data.modes[0, data.f > LISA.f_max].any()
    assert "not cross-correlated" in str(data)


def test_errors_and_p_values_hold():
    n_runs = 60
    pulls = []
    p_values = []
    for seed in range(n_runs):
        data = sb.simulate(sb.signals.PowerLaw(1e-11, 0.5), BOTH, seed=seed, noise="drawn")
        fit = sb.fit_global(data)
        pulls.append((fit.slope.value - 0.5) / fit.slope.error)
        p_values.append(fit.goodness_of_fit)
    assert stats.kstest(pulls, "norm").pvalue > 1e-3
    assert stats.kstest(p_values, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("realistic", [False, True])
def test_every_fit_finds_the_peak_and_saves(realistic, tmp_path):
    det = BOTH.realistic() if realistic else BOTH
    galaxy = sb.galactic_binaries(4, shape_error=0.5, depth_error=0.1)
    data = sb.simulate(PEAK, det, seed=1, foregrounds=[galaxy] if realistic else False)
    assert sb.detect(data).sigma > 5
    f = np.array([3e-3, 5e-3])
    for fit in (sb.reconstruct(data), sb.reconstruct_smooth(data)):
        assert fit.omega(f) == approx(PEAK(f), rel=0.3, abs=0)
        sb.save(fit, tmp_path / "fit.json")
        opened = sb.load(tmp_path / "fit.json")
        assert opened.data.detector == det
        assert opened.omega(f) == approx(fit.omega(f), abs=0)
        curve = fit.noise_curve("Taiji P", [0.02])
        assert curve.value == approx(TAIJI.noise_shapes([0.02])[1, 0], rel=0.1, abs=0)
        assert sb.plot_reconstruction(fit).get_ylim()[1] < 1e-3
        plt.close("all")


def test_a_network_may_reach_from_space_to_the_ground(tmp_path):
    ground = on_the_ground()
    det = sb.network(LISA, ground)
    signal = sb.signals.PowerLaw(1e-12, 0.2)
    apart = [sb.snr(signal, each) for each in (LISA, ground)]
    assert sb.snr(signal, det) == approx(np.hypot(*apart), rel=1e-3)

    data = sb.simulate(signal, det, seed=1)
    assert data.modes[-1].sum() == approx(ground.duration * (3000 - 3), rel=0.01)
    fit = sb.fit_global(data)
    assert fit.slope.value == approx(0.2, abs=4 * fit.slope.error)
    assert fit.slope.error < sb.fit_global(sb.simulate(signal, LISA, seed=1)).slope.error / 3
    sb.save(fit, tmp_path / "fit.json")
    assert sb.load(tmp_path / "fit.json").slope == fit.slope


def test_only_the_member_without_an_orbit_has_a_steady_galaxy():
    det = sb.network(sb.lisa("A", seasons=4), sb.tianqin("A", seasons=4))
    with pytest.warns(UserWarning, match="no orbit for TianQin A,"):
        data = sb.simulate(None, det, foregrounds=[sb.galactic_binaries()], scatter=False)
    cell = np.searchsorted(data.f, 1e-3)
    in_lisa, in_tianqin = data.power[:, cell].reshape(2, 4)
    assert np.ptp(in_lisa) > 0.1 * in_lisa.mean()
    assert np.ptp(in_tianqin) == 0


def test_the_papers_method_refuses_a_network():
    with pytest.raises(ValueError, match="single detector"):
        sb.simulate(None, BOTH, method="paper")
