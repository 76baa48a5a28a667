"""Users' tables of spectra and sensitivity curves."""

from .reader import SpectrumTable, read_spectrum

__all__ = ["SpectrumTable", "read_spectrum"]
