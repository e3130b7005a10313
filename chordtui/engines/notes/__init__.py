"""Note events to chords."""
