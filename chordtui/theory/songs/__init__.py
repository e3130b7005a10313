"""Chords in bars: as a sheet writes them, and as they are played."""
