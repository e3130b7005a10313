"""A live chord recogniser for the terminal. The names in __all__ are its whole public interface."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple

from chordtui.errors import ChordtuiError

__version__ = "0.4.0"
__all__ = ["ChordtuiError", "Label", "__version__", "read_labels", "transcribe"]

# The functions import what they need, so that the command line can set numpy up before it loads.


class Label(NamedTuple):
    """Seconds, and a Harte label such as A:min7."""

    start: float
    end: float
    chord: str


def transcribe(
    path: str | PathLike[str], *, engine: str = "neural", vocabulary: str = "full", a4: float = 440.0
) -> list[Label]:
    """The chords of an audio file, as `chordtui transcribe` gives them."""
    from chordtui.offline.transcription import transcribe_file
    from chordtui.settings import Settings, parse_setting
    from chordtui.theory.chords.harte import harte

    given = {"engine": engine, "vocabulary": vocabulary, "a4": a4}
    settings = Settings(**{name: parse_setting(name, str(value)) for name, value in given.items()})
    return [Label(span.start, span.end, harte(span.chord)) for span in transcribe_file(Path(path), settings).spans]


def read_labels(path: str | PathLike[str]) -> list[Label]:
    """The chords of a log, or of any other file that `chordtui score` reads."""
    from chordtui.formats.registry import read_annotation
    from chordtui.theory.chords.harte import harte

    return [Label(span.start, span.end, harte(span.chord)) for span in read_annotation(Path(path)).spans]
