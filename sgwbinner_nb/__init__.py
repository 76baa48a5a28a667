"""Reconstruct the shape of a stochastic gravitational-wave background with LISA.

`__init__.pyi` lists the public names. Each is imported when it is first used, so that an SNR does
not wait for the libraries that fit and draw.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec

import lazy_loader as _lazy_loader

from . import _moved  # noqa: F401

_public, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    """A public name, the version, or a module by its present or its first path."""
    if name in __all__:
        return globals().setdefault(name, _public(name))
    if name == "__version__":
        return _import_module("._version", __name__).package_version()
    if name.isidentifier() and _find_spec(f"{__name__}.{name}"):
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
