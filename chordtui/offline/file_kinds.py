"""Whether a file holds sound, timed chords or a song."""

from enum import Enum, auto
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.formats.registry import read_file
from chordtui.theory.time.annotation import Annotation


class FileKind(Enum):
    AUDIO = auto()
    LOG = auto()
    SONG = auto()


def kind_of(path: Path) -> FileKind:
    if is_audio(path):
        return FileKind.AUDIO
    return FileKind.LOG if isinstance(read_file(path), Annotation) else FileKind.SONG
