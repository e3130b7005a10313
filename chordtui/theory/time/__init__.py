"""Beats, and chords in seconds."""
