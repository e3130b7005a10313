"""When notes, strokes and new chords begin."""
