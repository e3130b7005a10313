"""How sheets word their chords, headings, settings and repeats."""
