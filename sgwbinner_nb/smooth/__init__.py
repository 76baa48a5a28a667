"""The smooth reconstruction and its coverage."""

from .reconstruction import SmoothReconstruction, reconstruct_smooth

__all__ = ["SmoothReconstruction", "reconstruct_smooth"]
