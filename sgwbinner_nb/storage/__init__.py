"""Saved files."""

from .json_files import load, save

__all__ = ["load", "save"]
