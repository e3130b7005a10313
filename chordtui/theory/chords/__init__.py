"""Chords, and the names and labels that they are written as."""
