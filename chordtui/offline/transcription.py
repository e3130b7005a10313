"""The chords or the notes of a file."""

from pathlib import Path

from chordtui.analysis.transcript import Progress, Reading, as_shown, transcript, transcript_of_notes
from chordtui.audio.files.audio_file import AudioFile
from chordtui.engines.base import Hints
from chordtui.engines.notes.engine import Notes
from chordtui.engines.registry import make_params
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import read_arrangement, read_notes
from chordtui.formats.timed.event_lines import EVENTS_OF_A_FILE, holds_other_than, write_events
from chordtui.formats.timed.log import holds_original, write_log
from chordtui.settings import Settings, engine_for
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.spans import NoteEvent


def file_grid(settings: Settings, offset: float) -> Grid:
    """The beats that --bpm lays over a file whose bar 1 begins at `offset`."""
    if not settings.bpm:
        return Grid()
    tempo = Tempo(offset, settings.bpm, settings.meter or Meter())
    return Grid().then(tempo.from_time(0), settings.ramp)


def transcribe_file(
    path: Path, settings: Settings, shown: bool = False, offset: float = 0.0, progress: Progress | None = None
) -> Annotation:
    """Find the chords of a file.

    Audio goes to the chosen engine; MIDI and note CSV go to `notes`. Damage is noted in `metadata["warning"]`.
    """
    grid = file_grid(settings, offset)
    metadata = {"engine": settings.engine, "view": "as shown" if shown else "transcript", "source": path.name}
    if notes := read_notes(path):
        # Its parameters are those of naming notes window by window, so giving one asks for that.
        arrangement = None if settings.params.get("notes") else read_arrangement(path)
        spans = transcript_of_notes(notes, settings, grid, arrangement.spans if arrangement else None)
        if arrangement and not settings.bpm:
            grid = arrangement.grid
        return Annotation(spans, grid, metadata | {"engine": "notes"}, printable(path.stem))
    with AudioFile(path, settings.channel) as file:
        reading = Reading(file, progress)
        # The config's instrument is the user's own, and says nothing of a file.
        engine = engine_for(settings, hints=Hints(settings.instrument) if "instrument" in settings.given else None)
        spans = as_shown(reading, engine, settings) if shown else transcript(reading, engine, settings, grid)
    return Annotation(
        spans, grid, metadata | ({"warning": file.warning} if file.warning else {}), file.title, file.artist
    )


def list_chords(
    settings: Settings,
    source: Path,
    target: Path | None,
    progress: Progress | None,
    *,
    as_shown: bool,
    offset: float,
    as_json: bool,
) -> tuple[str, str]:
    """Transcribe a file as a log or as events, unless that would replace a log that was played or a reference."""
    if target and (holds_other_than(EVENTS_OF_A_FILE, target) if as_json else holds_original(target)):
        raise ChordtuiError(
            f"{target} is a log or a reference, not a transcript, so it is kept: give -o another folder"
        )
    annotation = transcribe_file(source, settings, as_shown, offset, progress)
    write = write_events if as_json else write_log
    return write(annotation), annotation.metadata.get("warning", "")


def note_events(path: Path, settings: Settings) -> list[NoteEvent]:
    """Read the notes of a file that holds them, or else find them in its audio."""
    if notes := read_notes(path):
        return notes
    with AudioFile(path, settings.channel) as file:
        engine = Notes(settings.a4, make_params("notes", settings.params.get("notes", {})))
        return engine.note_events(Reading(file).conditioned())
