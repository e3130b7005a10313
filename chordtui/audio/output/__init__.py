"""The one way out for sound: the speaker, the mixer and its sources."""
