"""Templates and physical sources: spectra with parameters."""

from .._moved import submodule_getter
from . import sources, templates

__all__ = ["sources", "templates"]
__getattr__ = submodule_getter(__name__)
