"""Whether a file holds sound, timed chords or a song."""

from enum import Enum, auto
from pathlib import Path

from chordtui.formats.registry import AUDIO_SUFFIXES, read_file
from chordtui.theory.time.annotation import Annotation


class FileKind(Enum):
    AUDIO = auto()
    LOG = auto()
    SONG = auto()


def kind_of(path: Path) -> FileKind:
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return FileKind.AUDIO
    return FileKind.LOG if isinstance(read_file(path), Annotation) else FileKind.SONG
