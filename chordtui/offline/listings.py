"""The text that `beats` and `form` make of one file, as the work of a batch."""

from pathlib import Path

from chordtui.analysis.overview import Overview
from chordtui.analysis.recording import Recording
from chordtui.analysis.transcript import Progress
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.formats.timed.beats import write_beats
from chordtui.formats.timed.sections import write_sections
from chordtui.offline.recording import analyse
from chordtui.settings import Settings


def list_beats(settings: Settings, source: Path, _: Path | None, progress: Progress | None) -> tuple[str, str]:
    """List a recording's beats."""
    overview, message = _analysed(source, settings, progress, without_a_beat="none is listed")
    return write_beats(overview.beats), message


def list_sections(settings: Settings, source: Path, _: Path | None, progress: Progress | None) -> tuple[str, str]:
    """List a recording's sections."""
    overview, message = _analysed(source, settings, progress, without_a_beat="it is listed as one section")
    recording = Recording(overview)
    return write_sections(recording.sections, recording.ruler), message


def _analysed(source: Path, settings: Settings, progress: Progress | None, without_a_beat: str) -> tuple[Overview, str]:
    with AudioFile(source, settings.channel) as file:
        overview = analyse(file, settings, progress)
    messages = [overview.warning] if overview.warning else []
    if not overview.beats:
        name = "standard input" if str(source) == STANDARD_INPUT else source
        messages.append(f"{name} has no steady beat, so {without_a_beat}")
    return overview, "; ".join(messages)
