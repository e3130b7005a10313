"""Music structure analysis: a recording's sections, their names, and the chords that their repeats share."""
