"""The history: what was played, settled into chords and bars some seconds behind the player."""
