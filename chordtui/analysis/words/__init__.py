"""Lyrics-to-audio alignment: the sheet knows the words, and the record knows the time."""
