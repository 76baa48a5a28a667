"""Units, checks, signals, detectors and display: what every other folder builds on."""
