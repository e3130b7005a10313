"""Learning a song from its recording: the sound, the place in it, and the corrections. See docs/songs.md."""
