"""From TDI time series to data, with checks of the noise model."""
