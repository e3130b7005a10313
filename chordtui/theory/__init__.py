"""Chords, keys, numerals and fingerings: plain values, no audio, no I/O."""
