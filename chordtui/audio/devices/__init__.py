"""Finding, opening and keeping hold of sound devices."""
