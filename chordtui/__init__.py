"""A live chord recogniser for the terminal."""

__version__ = "0.1.0"
