"""Models with parameters: templates, their fits and their forecasts."""

# Importing a template registers it, and a file or a pickle may name any of them.
from . import sources, templates

__all__ = ["sources", "templates"]
