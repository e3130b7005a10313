"""Takes that are played against a beat."""
