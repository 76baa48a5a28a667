"""All that a global fit leaves behind, at once: the residuals of `residuals.py`, with `realistic`.

With SGWBINNER_FULL=1 these are ten years at 10 s, of which `pytest -s` prints a line each.
"""

import os
from functools import lru_cache

import numpy as np
import pytest
import residuals
from residuals import log_uniform

import sgwbinner_nb as sb

FULL = bool(os.environ.get("SGWBINNER_FULL"))
SEEDS = range(100, 110) if FULL else [0]
YEARS = 1.0 if FULL else 0.12
DT = 10.0

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # we look at the caveats instead


@lru_cache(maxsize=1)
def residual(seed):
    return residuals.residual(seed, years=YEARS, dt=DT)


@pytest.fixture(scope="module", params=SEEDS)
def seed(request):
    return request.param


def read(xyz):
    return sb.from_timeseries(xyz, DT, generation=2, realistic=True, subtraction_years=1)


def grave_kinds(data):
    return [caveat.kind for caveat in data.caveats if caveat.is_grave]


def share_kept(data, xyz, low=1e-3, high=1e-2):
    """The modes of A and E from `low` to `high` in Hz, over those of the samples outside gaps."""
    cells = data.cells
    overlap = np.clip(cells.f_high, low, high) - np.clip(cells.f_low, low, high)
    in_A_and_E = data.modes[: 2 * data.detector.seasons].sum(axis=0)
    modes = in_A_and_E @ (overlap / (cells.f_high - cells.f_low))
    return modes / (2 * DT * np.isfinite(xyz[0]).sum() * (high - low))


def test_the_orbits_mean_arm_is_short_of_nominal():
    # lisaorbits 2.4.2 gives these for its KeplerianOrbits.
    arms = np.array([residuals.keplerian_arms(years) for years in np.arange(360) / 360])
    assert (arms.min(), arms.max()) == pytest.approx((2.489371e9, 2.501387e9), rel=1e-5)
    assert arms.mean() / 2.5e9 - 1 == pytest.approx(-0.0018, abs=1e-4)


def test_a_residual_with_no_background_gives_no_detection(seed):
    xyz = residual(seed).xyz
    data = read(xyz)
    sigma = sb.detect(data, peaks=True).sigma
    kept = share_kept(data, xyz)
    print(f"\n{seed}: {sigma:.1f}σ, {kept:.1%} kept, {data.removed.summary()}", grave_kinds(data))
    assert sigma < 3.3 and kept > 0.75


def test_a_peak_in_a_residual_is_recovered(seed):
    rng = np.random.default_rng([seed, 1])
    height = log_uniform(rng, 2e-11, 1e-10)
    centre = log_uniform(rng, 2e-3, 6e-3)
    width = rng.uniform(0.1, 0.25)

    def peak(f):
        return height * np.exp(-((np.log10(f / centre) / width) ** 2))

    xyz = residual(seed).xyz
    data = read(xyz + residuals.background(rng, xyz.shape[1], DT, peak))
    fit = sb.fit_template(data, sb.templates.log_normal_peak)
    truth = {"log_amplitude": np.log10(height), "log_f_peak": np.log10(centre), "width": width}
    pulls = [(fit.params[name].value - truth[name]) / fit.params[name].error for name in truth]
    print(
        f"\n{seed}: pulls {np.round(pulls, 1)}, fit p = {fit.goodness_of_fit:.2g}",
        grave_kinds(data),
    )
    assert np.abs(pulls).max() < 3.5
