"""Measure the package's speed in units of U, and print it as Markdown: `make bench`.

U is the time of the paper's simulation, as written, in plain NumPy on one core. It is measured
again before each job, so that a machine whose speed drifts does not distort the ratios.
"""

import itertools
import os
import platform
import subprocess
import sys
import time
import warnings
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import sgwbinner_nb as sb

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "sound_waves.csv"
COMMAND = Path(sys.executable).with_name("sgwbinner")
F = np.geomspace(3e-5, 0.5, 1000)
THREE = {"det": sb.lisa("AET"), "foregrounds": True}
SEEDS = itertools.count()


def seconds(job, repeats):
    """The median time of `job(signal, seed)`. Each call gets a signal and a seed of its own."""
    times = []
    for seed in itertools.islice(SEEDS, repeats + 1):
        signal = sb.signals.Peak(1e-11 * (1 + 1e-6 * seed), 3e-3, 0.2)
        start = time.perf_counter()
        job(signal, seed)
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))  # the first call fills the detector's caches


def unit():
    rng, (total, squares) = np.random.default_rng(0), np.zeros((2, 499_971))
    start = time.perf_counter()
    for _ in range(94):
        a, b, c, d = rng.standard_normal((4, total.size))
        power = (a**2 + b**2) / 2 + (c**2 + d**2) / 2
        total += power
        squares += power**2
    return time.perf_counter() - start


def simulate(signal, seed, **options):
    return sb.simulate(signal, seed=seed, **options)


def binned(signal, seed, n_bins=20, **options):
    return sb.reconstruct(simulate(signal, seed, **options), n_bins)


def smooth(signal, seed, **options):
    return sb.reconstruct_smooth(simulate(signal, seed, **options))


def snr(signal, seed):
    return sb.snr(lambda f: signal.amplitude * (f / 3e-3) ** 3 / (1 + (f / 3e-3) ** 2) ** 3.5)


def pls(signal, seed, **options):
    return sb.pls(F, snr=10 + 1e-6 * seed, **options)


def forecast(signal, seed):
    command = [COMMAND, "forecast", EXAMPLE]
    with TemporaryDirectory() as folder:
        options = ["--seed", str(seed), "--out", folder]
        subprocess.run([*command, *options], check=True, capture_output=True)


def ask_for_help(signal, seed):
    subprocess.run([COMMAND, "--help"], check=True, capture_output=True)


def threshold(signal, seed):
    scan = sb.threshold_scan(seed=seed, n_jobs=2, progress=False)
    assert scan.completed.sum() == 15_300


def given(job, **options):
    return lambda signal, seed: job(signal, seed, **options)


def in_units(ratio):
    return f"U/{1 / ratio:,.{1 if ratio > 0.1 else 0}f}" if ratio < 0.5 else f"{ratio:.2g} U"


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def head(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def against_targets(title, jobs):
    head(title, "time", "in U", "target", "met")
    units = []
    for name, job, repeats, target in jobs:
        units.append(unit())
        ratio = (taken := seconds(job, repeats)) / units[-1]
        met = "yes" if ratio < target else "NO"
        row(name, f"{1e3 * taken:,.1f} ms", in_units(ratio), in_units(target), met)
    print(f"\nU was {min(units):.2f} to {max(units):.2f} s.")


def targets():
    jobs = [
        ("`snr` of a smooth function", snr, 200, 1 / 4000),
        ("`simulate`, exact method", simulate, 200, 1 / 1000),
        ("`simulate`, paper method", given(simulate, method="paper"), 5, 1 / 4),
        ("simulate and `reconstruct`, 20 bins", binned, 30, 1 / 30),
        ("simulate and `reconstruct_smooth`", smooth, 7, 1 / 2),
        ("the threshold study, 15,300 fits, two cores", threshold, 1, 5),
        ("`pls` at 1,000 frequencies", pls, 200, 1 / 300),
        ("`sgwbinner forecast`, start to finish", forecast, 5, 1.5),
        ("`sgwbinner --help`", ask_for_help, 9, 1 / 10),
    ]
    against_targets("job", jobs)


def uncertain_noise():
    det = sb.lisa("AET", shape_error=0.1, link_error=0.2)

    def drawn(signal, seed):
        return sb.simulate(signal, det, seed=seed, noise="drawn")

    def template(signal, seed):
        sb.fit_template(drawn(signal, seed), sb.templates.log_normal_peak)

    hardest = given(smooth, det=sb.lisa("AET", shape_error=0.1), foregrounds=True, noise="drawn")

    doubted_bins = given(binned, det=det, foregrounds=True)

    def expected(signal, seed):
        sb.expected_significance(signal, sb.lisa("AET", shape_error=0.1), foregrounds=True)

    jobs = [
        ("`expected_significance`, with foregrounds and equal links", expected, 15, 1 / 50),
        ("`marginal_snr`", lambda signal, _: sb.marginal_snr(signal, det), 30, 1 / 50),
        ("simulate and `detect`", lambda *run: sb.detect(drawn(*run)), 15, 1 / 20),
        ("simulate and `fit_template`, a peak", template, 15, 1 / 10),
        ("simulate and `reconstruct`, with foregrounds", doubted_bins, 7, 1 / 15),
        ("simulate and `reconstruct_smooth`, with foregrounds and equal links", hardest, 5, 1 / 2),
    ]
    against_targets("A, E and T, with uncertain shapes and links", jobs)


def realistic():
    setting = {"det": sb.lisa("AET").realistic(), "foregrounds": "realistic"}

    def detect(signal, seed):
        sb.detect(simulate(signal, seed, **setting), peaks=True)

    jobs = [
        ("`marginal_snr`", lambda signal, _: sb.marginal_snr(signal, **setting), 15, 1 / 30),
        ("simulate and `detect`", detect, 7, 1 / 2),
        ("simulate and `reconstruct`", given(binned, **setting), 7, 1),
        ("simulate and `reconstruct_smooth`", given(smooth, **setting), 7, 1),
    ]
    against_targets("realistic A, E and T, in 12 seasons", jobs)


def sources():
    """Each call has parameters of its own, so that no table of an earlier one can serve it."""
    models, grid = sb.sources, {"log_alpha": np.linspace(-2, 0, 50)}
    grid["log_beta_over_H"], rest = np.linspace(1, 4, 50), {"wall_speed": 0.95}

    def spectrum(model, *values):
        return lambda _, seed: model(F, *(value * (1 - 1e-6 * seed) for value in values))

    def own(f, area):
        return models.induced_by(f, lambda k: area / ((k / 3e-3) ** -4 + (k / 3e-3) ** 1.5))

    def mapped(_, seed, **options):
        fixed = rest | {"log_temperature": 3 + 1e-6 * seed}
        sb.snr_map(models.phase_transition, grid, fixed, progress=False, **options)

    doubted = THREE | {"det": sb.lisa("AET", shape_error=0.1), "marginal": True}
    transition = spectrum(models.phase_transition, -1, 2, 2, 0.9, 1)
    jobs = [
        ("`phase_transition`, with turbulence", transition, 200, 1 / 500),
        ("`bubble_collisions`", spectrum(models.bubble_collisions, 1, 2, 2), 200, 1 / 500),
        ("`cosmic_strings`", spectrum(models.cosmic_strings, -13), 200, 1 / 500),
        ("`induced_waves`", spectrum(models.induced_waves, -2, -2.5, 0.5), 200, 1 / 500),
        ("`induced_by`, a curvature spectrum of one's own", spectrum(own, 0.01), 5, 1 / 5),
        ("a 50 × 50 map of a transition's `snr`", mapped, 3, 1),
        ("and its `marginal_snr`: AET, foregrounds, 10% shapes", given(mapped, **doubted), 1, 5),
    ]
    against_targets("sources, on 1,000 frequencies", jobs)


def papers():
    det, model = sb.lisa("AET", years=4, shape_error=0.1), sb.sources.phase_transition
    setting = {"det": det, "foregrounds": True}

    def scan(_, seed, n):
        rng = np.random.default_rng(seed)
        points = {
            "alpha": 10 ** rng.uniform(-2, 0, n),
            "beta_over_H": 10 ** rng.uniform(1, 3.5, n),
            "temperature": 10 ** rng.uniform(1.5, 4, n),
            "wall_speed": rng.uniform(0.3, 1, n),
        }
        with warnings.catch_warnings(action="ignore"):  # some walls are near the speed of sound
            sb.scan(model, points, **setting, n_jobs=2, progress=False)

    def error_map(_, seed):
        grid = {"log_alpha": np.linspace(-2, 0, 20), "log_beta_over_H": np.linspace(1, 3.5, 20)}
        fixed = {"log_temperature": 3 + 1e-6 * seed, "wall_speed": 0.95}
        sb.error_map(model, grid, **setting, fixed=fixed, progress=False)

    def posterior(signal, seed):
        data = simulate(signal, seed, **setting, noise="drawn")
        sb.sample_posterior(data, sb.templates.log_normal_peak, seed=seed, progress=False)

    def ridge(_, seed):
        truth = model.signal(
            log_alpha=-0.52, log_beta_over_H=1.78, log_temperature=3.3, wall_speed=0.9
        )
        data = simulate(truth, seed, det=sb.lisa("AET", years=4), foregrounds=True)
        with warnings.catch_warnings(action="ignore"):  # some samples have slow walls
            sb.sample_posterior(data, model, seed=seed, progress=False)

    jobs = [
        ("`scan` of 500 transitions, two cores", given(scan, n=500), 1, 5),
        ("and of 5,000", given(scan, n=5000), 1, 50),
        ("a 20 × 20 `error_map`", error_map, 1, 3),
        ("simulate and `sample_posterior`, a peak", posterior, 5, 1 / 2),
        ("the same for a transition's four parameters, with exact shapes", ridge, 1, 8),
    ]
    against_targets("A, E and T, with foregrounds and uncertain shapes", jobs)


def three_channels():
    head("A, E and T with foregrounds", "times the X channel's", "target", "met")
    jobs = {"`simulate`": simulate, "`reconstruct`": binned, "`reconstruct_smooth`": smooth}
    for name, job in (jobs | {"`pls`": pls}).items():
        repeats = 200 if job in (simulate, pls) else 7
        ratio = seconds(given(job, **THREE), repeats) / seconds(job, repeats)
        row(name, f"{ratio:.1f}", "4", "yes" if ratio < 4 else "NO")


def scaling():
    head("initial bins", "time", "per bin")
    for n_bins in (20, 50, 100, 200):
        taken = 1e3 * seconds(given(binned, n_bins=n_bins), 9)
        row(str(n_bins), f"{taken:.0f} ms", f"{taken / n_bins:.1f} ms")
    head("years observed", "`simulate`", "and `reconstruct`")
    for years in (3, 30):
        det = sb.lisa(years=years)
        times = seconds(given(simulate, det=det), 200), seconds(given(binned, det=det), 30)
        row(str(years), *(f"{1e3 * taken:.1f} ms" for taken in times))


def beside_cosmogw():
    if find_spec("cosmoGW") is None:
        print("\nInstall cosmogw to time its `pls` and `snr` beside ours.")
        return
    from astropy.units import Hz
    from cosmoGW import interferometry as theirs

    f, noise = F * Hz, sb.lisa().omega_sensitivity(F)
    pairs = {
        "`pls`": (lambda *_: sb.pls(F), lambda *_: theirs.OmPLS(noise, f=f, SNR=10, T=3)),
        "`snr`": (lambda s, _: sb.snr(s), lambda s, _: theirs.SNR(f, s(F), F, noise, T=3)),
    }
    head("on 1,000 frequencies", "ours", "`cosmogw`", "largest difference")
    for name, jobs in pairs.items():
        ours, other = (job(sb.signals.BENCHMARKS["single_peak"], 0) for job in jobs)
        times = (f"{1e3 * seconds(job, 20):.2f} ms" for job in jobs)
        row(name, *times, f"{np.max(np.abs(other / ours - 1)):.2%}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the smooth curve fits poorly")  # one sound fit in a hundred
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, NumPy {np.__version__}")
    sections = targets, uncertain_noise, realistic, sources, papers, three_channels, scaling
    for section in (*sections, beside_cosmogw):
        section()
