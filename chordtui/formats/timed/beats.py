"""A list of beats: seconds, a tab, and the beat's number in its bar."""

from chordtui.theory.time.beats import Beats


def write_beats(beats: Beats) -> str:
    """Write a line for each beat."""
    return "".join(f"{time:.3f}\t{number}\n" for time, number in zip(beats.times, beats.numbers, strict=True))
