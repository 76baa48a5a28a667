"""Models with parameters: templates, their fits and their forecasts."""
