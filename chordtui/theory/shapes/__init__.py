"""Tunings, the shapes of chords on them, and how hard those are to hold."""
