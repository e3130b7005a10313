"""Takes of a song and drills, as they run."""
