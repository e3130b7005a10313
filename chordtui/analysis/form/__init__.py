"""The form of a recording: its sections, their repeats, and the one set of chords that those share."""
