"""A MIDI keyboard or a MIDI file as the input of a session."""
