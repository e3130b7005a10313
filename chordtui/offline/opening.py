"""Opens whatever file a command is given, as chords in time or as a song."""

from dataclasses import replace
from pathlib import Path

from chordtui.analysis.transcript import Reading
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.kinds import AUDIO_SUFFIXES, is_audio
from chordtui.dsp.notes.finder import notes_with_hindsight
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import holds_notes, read_file
from chordtui.offline.recording import read_recording, store_for
from chordtui.offline.transcription import note_events, transcribe_file
from chordtui.settings import Settings
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.corrections import on_beats
from chordtui.theory.time.spans import NoteEvent


def open_chords(path: Path, settings: Settings, choice: str | None = None) -> Annotation | Song:
    """Read any file's chords, of the song `choice`. Audio is laid on its own beats, unless a tempo is given."""
    if not is_audio(path):
        return read_file(path, choice)
    return transcribe_file(path, settings) if settings.bpm else read_recording(path, settings, as_heard=True).annotation


def damage_in(document: Annotation | Song) -> str:
    """What was wrong with the audio that the chords came from, if anything."""
    heard = document if isinstance(document, Annotation) else document.performance
    return heard.metadata.get("warning", "") if heard else ""


def recording_beside(log: Path) -> Path | None:
    """Find the recording that has a log's name, if there is one."""
    return next((log.with_suffix(suffix) for suffix in AUDIO_SUFFIXES if log.with_suffix(suffix).is_file()), None)


def with_found_beats(
    document: Annotation | Song, path: Path, settings: Settings, audio: Path | None = None
) -> tuple[Annotation | Song, str]:
    """Give chords without a beat that of their recording, `audio` or the one beside them, or say why not."""
    if isinstance(document, Song) or any(tempo.bpm for tempo in document.grid.tempos):
        return document, ""
    if is_audio(path):
        return document, "no steady beat was found in it"
    recording = audio or recording_beside(path)
    if not recording or not is_audio(recording):
        return document, "it has no beat and no recording beside it"
    try:
        beats = read_recording(recording, settings, as_heard=True).beats
    except ChordtuiError as error:
        return document, f"its recording is of no use ({error})"
    if not beats:
        return document, "" if document.grid.tempos else f"no steady beat was found in {printable(recording.name)}"
    spans = on_beats(document.spans, beats)
    metadata = document.metadata | {"beats": "found"}
    return replace(document, spans=spans, grid=beats.grid_under(spans), metadata=metadata), ""


def audio_of(path: Path) -> Path:
    """Find the audio that a file's notes can be taken from: itself, or the recording beside a log."""
    recording = path if is_audio(path) else recording_beside(path)
    if not recording:
        raise ChordtuiError(f"{path} has no recording beside it to take notes from: give audio, or leave out --notes")
    return recording


def played_notes(path: Path, settings: Settings) -> list[PlayedNote]:
    """Find the notes of a recording, or of the one beside a log."""
    recording = audio_of(path)
    if not recording.is_file():
        raise ChordtuiError("a pipe cannot be read again for its notes: give a file, or leave out --notes")
    with AudioFile(recording, settings.channel) as file:
        return store_for(file).notes() or notes_with_hindsight(Reading(file).conditioned(), settings.a4)


def chords_and_notes(
    path: Path, audio: Path | None, settings: Settings, choice: str | None = None
) -> tuple[Annotation | Song, list[NoteEvent] | None]:
    """Read the chords of a file that is no recording, and the notes if it is a performance or has `audio`."""
    document = read_file(path, choice)
    if not holds_notes(path):
        document, _ = with_found_beats(document, path, settings, audio)
        return document, note_events(audio, settings) if audio else None
    if not (isinstance(document, Song) and document.has_words):
        document = transcribe_file(path, settings)  # with the vocabulary and parameters that were asked for
    return document, note_events(audio or path, settings)
