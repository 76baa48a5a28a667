"""Reconstruct the shape of a stochastic gravitational-wave background with LISA.

The names below are the public interface. All else in the modules may change between releases.
"""

from . import signals, templates
from .bin_plots import plot_contours, plot_noise_levels
from .binned_sensitivity import binned_pls
from .binner import Merge, Reconstruction, reconstruct
from .campaigns import Campaign, Failure, grid, run_campaign
from .confidence import Contours, contours
from .coverage import Coverage, measure_coverage, random_spectra
from .csv_export import export_csv
from .data import Data
from .detection import Detection, detect, required_snr, upper_limit
from .detector import Channel, Detector, NoiseComponent
from .diagnostics import (
    Stationarity,
    measure_arm_length,
    plot_residuals,
    plot_stationarity,
    stationarity,
)
from .fisher import Forecast, fisher_forecast
from .foregrounds import Foreground, extragalactic_binaries, galactic_binaries
from .likelihood import FitError
from .noise import lisa
from .other_detectors import tabulated_detector, taiji
from .plots import plot_data, plot_reconstruction, plot_sensitivity, plot_strain_sensitivity
from .power_laws import Bin, GlobalFit, fit_global
from .results import Fit
from .sampling import Posterior, plot_corner, sample_posterior
from .sensitivity import pls, snr
from .shape import ShapeTest, shape_test
from .simulation import draw_chunks, simulate
from .smooth import SmoothReconstruction, reconstruct_smooth
from .storage import load, save
from .storage import package_version as _package_version
from .tables import SpectrumTable, read_spectrum
from .tdi_files import read_tdi
from .template_fits import Ranking, TemplateFit, fit_template, rank_templates
from .threshold import ThresholdScan, plot_threshold, threshold_scan
from .time_domain import simulate_timeseries
from .timeseries import from_timeseries
from .values import Estimate

__version__ = _package_version()
__all__ = [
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
    "measure_arm_length",
    "measure_coverage",
    "plot_contours",
    "plot_corner",
    "plot_data",
    "plot_noise_levels",
    "plot_reconstruction",
    "plot_residuals",
    "plot_sensitivity",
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
    "run_campaign",
    "sample_posterior",
    "save",
    "shape_test",
    "signals",
    "simulate",
    "simulate_timeseries",
    "snr",
    "stationarity",
    "tabulated_detector",
    "taiji",
    "templates",
    "threshold_scan",
    "upper_limit",
]
