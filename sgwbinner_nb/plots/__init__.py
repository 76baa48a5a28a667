"""Figures of the method's results."""

from .sensitivity import plot_sensitivity, plot_strain_sensitivity
from .spectra import plot_data, plot_reconstruction

__all__ = ["plot_data", "plot_reconstruction", "plot_sensitivity", "plot_strain_sensitivity"]
