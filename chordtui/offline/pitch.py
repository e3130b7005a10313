"""The pitch of a recorded note."""

from collections.abc import Callable
from pathlib import Path

from chordtui.analysis.transcript import Reading, steady_pitch
from chordtui.audio.files.audio_file import AudioFile
from chordtui.errors import ChordtuiError
from chordtui.settings import Settings


def steady_frequency(path: Path, settings: Settings, warn: Callable[[str], None]) -> float:
    """In hertz."""
    with AudioFile(path, settings.channel) as file:
        hz = steady_pitch(Reading(file), settings.a4)
    if file.warning:
        warn(file.warning)
    if hz is None:
        raise ChordtuiError(f"no steady note was found in {file.name}: record one note, and let it ring")
    return hz
