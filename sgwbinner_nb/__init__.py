"""Reconstruct the shape of a stochastic gravitational-wave background with LISA."""
from . import signals
from .noise import lisa
from .sensitivity import snr, pls
from .binned_sensitivity import binned_pls
from .simulation import simulate, draw_chunks
from .binner import reconstruct
from .power_laws import fit_global
from .foregrounds import Foreground, galactic_binaries, extragalactic_binaries
from .detector import Channel, Detector, NoiseComponent
