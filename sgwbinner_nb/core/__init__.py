"""Units, checks, signals, detectors and display: what every other folder builds on."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, ["signals"])[0]
