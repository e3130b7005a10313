"""Formats that are lists of timed things: logs, labels, beats, sections, notes and sung lines."""
