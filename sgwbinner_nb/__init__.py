"""Reconstruct the shape of a stochastic gravitational-wave background with LISA.

The names below are the public interface. All else in the modules may change between releases.
"""

from ._moved import old_module as __getattr__  # noqa: F401
from .campaigns.running import Campaign, Failure, grid, run_campaign
from .core import signals
from .core.detector import Channel, Detector, NoiseComponent
from .core.foregrounds import Foreground, extragalactic_binaries, galactic_binaries
from .core.values import Estimate
from .method.benchmarks import Benchmark, run_benchmark
from .method.binned_sensitivity import binned_pls
from .method.binner import Merge, Reconstruction, reconstruct
from .method.contours import Contours, contours
from .method.data import Data
from .method.fitting import FitError
from .method.noise import lisa
from .method.other_detectors import taiji, tianqin
from .method.power_laws import Bin, GlobalFit, fit_global
from .method.results import Fit
from .method.sensitivity import pls, snr
from .method.simulation import draw_chunks, simulate
from .method.threshold import ThresholdScan, plot_threshold, threshold_scan
from .method.uncertain_noise import marginal_snr, noise_tolerance
from .models import sources, templates
from .models.bayes_factor import log_bayes_factor
from .models.fisher import Forecast, fisher_forecast
from .models.maps import SnrMap, plot_snr_map, snr_map
from .models.sampling import Posterior, plot_corner, sample_posterior
from .models.template_fits import Ranking, TemplateFit, fit_template, rank_templates
from .plots.bins import plot_contours, plot_noise_levels
from .plots.noise import plot_noise_curves
from .plots.spectra import plot_data, plot_reconstruction, plot_sensitivity, plot_strain_sensitivity
from .significance.detection import Detection, detect, required_snr, upper_limit
from .significance.shape import ShapeTest, shape_test
from .smooth.coverage import Coverage, measure_coverage, random_spectra
from .smooth.reconstruction import SmoothReconstruction, reconstruct_smooth
from .storage.csv_export import export_csv
from .storage.json_files import load, save
from .storage.json_files import package_version as _package_version
from .tables.reader import SpectrumTable, read_spectrum
from .tables.sensitivity_curves import tabulated_detector
from .tdi.diagnostics import (
    Stationarity,
    measure_arm_length,
    plot_residuals,
    plot_stationarity,
    stationarity,
)
from .tdi.files import read_tdi
from .tdi.time_domain import simulate_timeseries
from .tdi.timeseries import from_timeseries

__version__ = _package_version()
__all__ = [
    "Benchmark",
    "Bin",
    "Campaign",
    "Channel",
    "Contours",
    "Coverage",
    "Data",
    "Detection",
    "Detector",
    "Estimate",
    "Failure",
    "Fit",
    "FitError",
    "Forecast",
    "Foreground",
    "GlobalFit",
    "Merge",
    "NoiseComponent",
    "Posterior",
    "Ranking",
    "Reconstruction",
    "ShapeTest",
    "SmoothReconstruction",
    "SnrMap",
    "SpectrumTable",
    "Stationarity",
    "TemplateFit",
    "ThresholdScan",
    "binned_pls",
    "contours",
    "detect",
    "draw_chunks",
    "export_csv",
    "extragalactic_binaries",
    "fisher_forecast",
    "fit_global",
    "fit_template",
    "from_timeseries",
    "galactic_binaries",
    "grid",
    "lisa",
    "load",
    "log_bayes_factor",
    "marginal_snr",
    "measure_arm_length",
    "measure_coverage",
    "noise_tolerance",
    "plot_contours",
    "plot_corner",
    "plot_data",
    "plot_noise_curves",
    "plot_noise_levels",
    "plot_reconstruction",
    "plot_residuals",
    "plot_sensitivity",
    "plot_snr_map",
    "plot_stationarity",
    "plot_strain_sensitivity",
    "plot_threshold",
    "pls",
    "random_spectra",
    "rank_templates",
    "read_spectrum",
    "read_tdi",
    "reconstruct",
    "reconstruct_smooth",
    "required_snr",
    "run_benchmark",
    "run_campaign",
    "sample_posterior",
    "save",
    "shape_test",
    "signals",
    "simulate",
    "simulate_timeseries",
    "snr",
    "snr_map",
    "sources",
    "stationarity",
    "tabulated_detector",
    "taiji",
    "templates",
    "threshold_scan",
    "tianqin",
    "upper_limit",
]
