"""Time `sgwbinner analyse --realistic` on one year and on ten: `python benchmarks/analyse.py`.

Each year, at 10 s, holds the modulated Galaxy, drifting and unequal noise, 300 glitches, a gap of
seven hours every two weeks and one of 100 s every day. A hundred binaries run through all years.
Times are CPU times, and the files take 1 GB of the temporary folder.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import h5py
import numpy as np
from speed import head, row, unit

import sgwbinner_nb as sb
from sgwbinner_nb.core.conventions import YEAR
from sgwbinner_nb.instrument.links import FROM_XYZ
from sgwbinner_nb.tdi.periodograms import nominal_psd

DT = 10.0  # s
DAY = round(86400 / DT)  # samples
DET = sb.lisa("AET", years=1).realistic()


def binaries(n_samples, rng):
    """A year of 100 lines with SNRs from 5 to 100, made in the frequency domain."""
    spectrum = np.zeros((2, n_samples // 2 + 1), dtype=complex)
    orbit = 2 * np.pi * np.arange(64) / 64
    for f in 10 ** rng.uniform(-3, -2, size=100):
        psd = nominal_psd(DET.channels[0], np.array([f]), dt=DT, generation=2)
        amplitude = 5 * 20 ** rng.random() * np.sqrt(psd / (2 * YEAR))
        doppler = np.exp(2j * np.pi * f * 499 * np.sin(orbit + rng.uniform(0, 2 * np.pi)))
        harmonics = round(f * n_samples * DT) + np.arange(-32, 32)
        sidebands = np.fft.fftshift(np.fft.fft(doppler, norm="forward"))
        spectrum[:, harmonics] += np.outer([1, 1j], amplitude * sidebands / 2)
    to_xyz = np.array([FROM_XYZ["A"], FROM_XYZ["E"]]).T
    return to_xyz @ np.fft.irfft(spectrum, n_samples, norm="forward")


def one_year(rng):
    """A year of everything but the binaries."""
    xyz = sb.simulate_timeseries(
        None, DET, duration=YEAR, dt=DT, foregrounds="realistic", noise="drawn", seed=rng
    )
    scale = xyz.std()
    for start in rng.integers(xyz.shape[1] - 200, size=300):
        u = (np.arange(200) - 100) / rng.uniform(2, 20)
        size = scale * 10 ** rng.uniform(-2, 0.5)
        xyz[:, start : start + 200] += np.outer([0, 1, -1], size * u * np.exp(-(u**2)))
    sample = np.arange(xyz.shape[1])
    xyz[:, (sample % (14 * DAY) < 2520) | (sample % DAY < 10)] = np.nan
    return xyz


def write_file(path, years):
    rng = np.random.default_rng(years)
    n = round(YEAR / DT)
    lines = binaries(n, rng)
    with h5py.File(path, "w") as file:
        table = file.create_dataset("obs/tdi", (years * n,), dtype=[(x, "f8") for x in "XYZ"])
        table.attrs["dt"] = DT
        for year in range(years):
            records = np.rec.fromarrays(one_year(rng) + lines, names="X,Y,Z")
            table[year * n : (year + 1) * n] = records


class Cost(NamedTuple):
    units: float
    seconds: float
    megabytes: float
    facts: dict


def cost_of_analysis(path):
    start = time.process_time()
    unit()
    seconds_per_unit = time.process_time() - start

    out = path.with_suffix("")
    script = "import sys; from sgwbinner_nb.cli.entry import main; sys.exit(main())"
    options = ["--generation", "2", "--realistic", "--progress", "--json", "--out", out]
    with path.with_suffix(".json").open("w+") as answer:
        command = [sys.executable, "-c", script, "analyse", path, *options]
        process = subprocess.Popen(command, stdout=answer, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        answer.seek(0)
        facts = json.load(answer)
    seconds = usage.ru_utime + usage.ru_stime
    return Cost(seconds / seconds_per_unit, seconds, usage.ru_maxrss / 1e3, facts)


def main():
    head("years", "time", "in U", "peak memory", "lines", "bursts", "significance")
    for years in (1, 10):
        with TemporaryDirectory() as folder:
            path = Path(folder) / "residual.h5"
            # A child's peak memory starts at its parent's, so this process must stay small.
            subprocess.run([sys.executable, __file__, path, str(years)], check=True)
            cost = cost_of_analysis(path)
        counts = [str(len(cost.facts["cleaning"][key])) for key in ("lines", "bursts")]
        costs = [f"{cost.seconds:.1f} s", f"{cost.units:.1f} U", f"{cost.megabytes:.0f} MB"]
        row(str(years), *costs, *counts, f"{cost.facts['detection']['sigma']:.1f}σ")
    print("\nThe targets are 10 U and 1 GB for a year, and 12 times that and 2 GB for ten.")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        write_file(sys.argv[1], years=int(sys.argv[2]))
    else:
        main()
