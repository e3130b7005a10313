"""The pitch of a recorded note, or of each string in a recorded strum."""

from collections.abc import Callable
from pathlib import Path

from chordtui.analysis.transcript import Reading
from chordtui.analysis.tuning.recorded import pitch_and_strum
from chordtui.analysis.tuning.strum import StrumCents
from chordtui.audio.files.audio_file import AudioFile
from chordtui.errors import ChordtuiError
from chordtui.settings import Settings
from chordtui.theory.shapes.tunings import strings_of


def note_or_strum(
    path: Path, settings: Settings, tuning: str | None, warn: Callable[[str], None]
) -> float | StrumCents:
    """Measure a strum of the tuning's open strings if the file holds one, or else the hertz of its steady note."""
    strings = strings_of(tuning) if tuning else {}
    with AudioFile(path, settings.channel) as file:
        hz, strum = pitch_and_strum(Reading(file), settings.a4, strings)
    if file.warning:
        warn(file.warning)
    if strum:
        return strum
    if hz is None:
        wanted = f"all the open strings of {tuning}" if strings else "the open strings and name their --tuning"
        remedy = f"let one note ring, or strum {wanted}"
        raise ChordtuiError(f"no steady note was found in {file.name}: {remedy}")
    return hz
