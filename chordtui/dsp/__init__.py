"""Framing, spectra, tuning and pitch: arrays in, arrays out."""
