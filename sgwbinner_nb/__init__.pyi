"""The public interface. All else in the modules may change between releases."""

from .campaigns.running import (
    Campaign as Campaign,
    Failure as Failure,
    grid as grid,
    run_campaign as run_campaign,
)
from .core import signals as signals
from .core.values import Estimate as Estimate
from .data.data import Data as Data
from .data.removed import Removed as Removed
from .estimation.bayes_factor import (
    BayesFactor as BayesFactor,
    log_bayes_factor as log_bayes_factor,
)
from .estimation.corner_plot import plot_corner as plot_corner
from .estimation.error_maps import (
    ErrorMap as ErrorMap,
    error_map as error_map,
    plot_error_map as plot_error_map,
)
from .estimation.fisher import Forecast as Forecast, fisher_forecast as fisher_forecast
from .estimation.maps import SnrMap as SnrMap, plot_snr_map as plot_snr_map, snr_map as snr_map
from .estimation.sampling import Posterior as Posterior, sample_posterior as sample_posterior
from .estimation.template_fits import (
    Ranking as Ranking,
    TemplateFit as TemplateFit,
    fit_template as fit_template,
    rank_templates as rank_templates,
)
from .inference.fitting import FitError as FitError
from .inference.results import Fit as Fit
from .instrument.detector import (
    Channel as Channel,
    Detector as Detector,
    NoiseComponent as NoiseComponent,
)
from .instrument.foregrounds import (
    Foreground as Foreground,
    extragalactic_binaries as extragalactic_binaries,
    galactic_binaries as galactic_binaries,
)
from .instrument.networks import network as network
from .instrument.other_detectors import taiji as taiji, tianqin as tianqin
from .method.benchmarks import Benchmark as Benchmark, run_benchmark as run_benchmark
from .method.binned_sensitivity import binned_pls as binned_pls
from .method.binner import (
    Merge as Merge,
    Reconstruction as Reconstruction,
    reconstruct as reconstruct,
)
from .method.contours import Contours as Contours, contours as contours
from .method.noise import lisa as lisa
from .method.power_laws import Bin as Bin, GlobalFit as GlobalFit, fit_global as fit_global
from .method.sensitivity import pls as pls, snr as snr
from .method.simulation import draw_chunks as draw_chunks, simulate as simulate
from .method.threshold import (
    ThresholdScan as ThresholdScan,
    plot_threshold as plot_threshold,
    threshold_scan as threshold_scan,
)
from .models import sources as sources, templates as templates
from .models.priors import Normal as Normal, Uniform as Uniform
from .plots.bins import plot_contours as plot_contours, plot_noise_levels as plot_noise_levels
from .plots.galaxy import plot_galaxy as plot_galaxy
from .plots.noise import plot_noise_curves as plot_noise_curves
from .plots.removed import plot_removed as plot_removed
from .plots.sensitivity import (
    plot_sensitivity as plot_sensitivity,
    plot_strain_sensitivity as plot_strain_sensitivity,
)
from .plots.spectra import (
    plot_data as plot_data,
    plot_reconstruction as plot_reconstruction,
)
from .significance.detection import (
    Detection as Detection,
    detect as detect,
    required_snr as required_snr,
    upper_limit as upper_limit,
)
from .significance.expectation import expected_significance as expected_significance
from .significance.scan import scan as scan
from .significance.scan_plot import plot_scan as plot_scan
from .significance.shape import ShapeTest as ShapeTest, shape_test as shape_test
from .significance.uncertain_noise import (
    marginal_snr as marginal_snr,
    noise_tolerance as noise_tolerance,
)
from .smooth.coverage import (
    Coverage as Coverage,
    measure_coverage as measure_coverage,
    random_spectra as random_spectra,
)
from .smooth.reconstruction import (
    SmoothReconstruction as SmoothReconstruction,
    reconstruct_smooth as reconstruct_smooth,
)
from .storage.csv_export import export_csv as export_csv
from .storage.json_files import load as load, save as save
from .tables.reader import SpectrumTable as SpectrumTable, read_spectrum as read_spectrum
from .tables.sensitivity_curves import tabulated_detector as tabulated_detector
from .tdi.diagnostics import (
    Stationarity as Stationarity,
    measure_arm_length as measure_arm_length,
    plot_residuals as plot_residuals,
    plot_stationarity as plot_stationarity,
    stationarity as stationarity,
)
from .tdi.files import read_tdi as read_tdi
from .tdi.spectra import from_spectra as from_spectra
from .tdi.time_domain import simulate_timeseries as simulate_timeseries
from .tdi.timeseries import from_timeseries as from_timeseries

__version__: str
