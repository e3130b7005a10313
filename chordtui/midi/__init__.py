"""MIDI ports, and what a keyboard or a file plays on them."""
