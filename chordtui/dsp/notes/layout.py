"""The shape of the note network, shared with training."""

# Semitones from a note to its harmonics, to its neighbours, and to the notes that it may be a harmonic of.
HARMONICS = (-28, -24, -19, -12, -7, -5, -1, 0, 1, 7, 12, 19, 24, 28, 31, 34, 36, 38, 40, 42)
# The notes that may claim the same partials.
RIVALS = (-31, -28, -24, -19, -12, -7, -5, -2, -1, 1, 2, 5, 7, 12, 19, 24)
# Each layer in time reads the present frame and two earlier ones, this many frames apart.
DILATIONS = (1, 2, 4, 1)
# The newest frame's share in the running mean of what all pitches say, which tells playing from talk.
MEMORY_RATE = 0.04
# A frame's outputs for each pitch: whether a note began 0, 1, 2 ... frames ago, and then whether one sounds.
AGES = 8
SOUNDING = AGES
# The last output tells of the frame this many before the newest.
SOUNDING_AGE = 2
