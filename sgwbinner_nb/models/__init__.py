"""Models with parameters: templates, their fits and their forecasts."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, ["sources", "templates"])[0]
