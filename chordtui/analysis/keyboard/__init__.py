"""Chords from the keys of a MIDI keyboard."""
