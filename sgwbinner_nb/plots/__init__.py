"""Figures of the method's results."""

from .spectra import plot_data, plot_reconstruction, plot_sensitivity, plot_strain_sensitivity

__all__ = ["plot_data", "plot_reconstruction", "plot_sensitivity", "plot_strain_sensitivity"]
