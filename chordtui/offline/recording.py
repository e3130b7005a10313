"""The chords of a recording on its own beats, with its sheet and the user's corrections."""

from dataclasses import replace
from pathlib import Path

from chordtui.analysis.overview import Overview, overview_of
from chordtui.analysis.recording import Recording
from chordtui.analysis.transcript import Progress, Reading
from chordtui.analysis.words.script import Script
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.formats.registry import parse_songs
from chordtui.offline.correction_store import CorrectionStore
from chordtui.offline.overview_cache import cache_path, recall, remember
from chordtui.offline.recording_store import RecordingStore
from chordtui.settings import Settings, engine_for
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.corrections import corrected_beats, on_beats
from chordtui.theory.time.grid import Grid


def analyse(file: AudioFile, settings: Settings, progress: Progress | None = None) -> Overview:
    """Find a file's chords and beats in one pass."""
    overview = overview_of(Reading(file, progress), engine_for(settings), settings)
    return replace(overview, warning=file.warning)


def recall_or_analyse(
    file: AudioFile, settings: Settings, progress: Progress | None = None, name: str = ""
) -> tuple[Overview, CorrectionStore | None]:
    """Return a file's analysis, from the cache if it is there, and the store of its corrections.

    `name` is its fingerprint, if that is known. A pipe can be read but once, so it has no store.
    """
    if str(file.path) == STANDARD_INPUT or not file.path.is_file():
        return analyse(file, settings, progress), None
    name = name or fingerprint(file.path)
    cached = cache_path(name, settings)
    overview = recall(cached)
    if not overview:
        overview = analyse(file, settings, progress)
        if progress:
            progress(1)  # a caller that has closed the file raises here, before a part is kept as the whole
        remember(cached, overview)
    return overview, CorrectionStore(name, file.path.name, file.lead_in)


def about(file: AudioFile, settings: Settings) -> Annotation:
    """Return what is known of a recording before it is analysed: its title, its artist and its metadata."""
    metadata = {"engine": settings.engine, "view": "transcript", "source": file.name}
    return Annotation([], Grid(), metadata, file.title, file.artist)


def kept_sheet(store: RecordingStore) -> Song | None:
    """Read the sheet that a recording was paired with, if there is one."""
    text = store.sheet().text
    return parse_songs(text, "the sheet that is kept with this recording")[0] if text else None


def read_recording(path: Path, settings: Settings, sheet: Song | None = None) -> Recording:
    """Analyse a recording, and lay `sheet` on it, or else the one that is kept for it."""
    with AudioFile(path, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    if store and not sheet:
        sheet = kept_sheet(RecordingStore(store.fingerprint))
    script = Script(sheet) if sheet else None
    return Recording(overview, store.read() if store else [], script, settings.chords_from, about(file, settings))


def chords_on_beats(path: Path, settings: Settings) -> Annotation:
    """Return the chords that are heard in a recording, whatever a sheet may say."""
    with AudioFile(path, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    return Recording(overview, store.read() if store else [], about=about(file, settings)).annotation


def on_beats_of(log: Annotation, recording: Path, settings: Settings) -> Annotation:
    """Lay a log's own chords on the beats of its recording. It stays as it was if that has none."""
    with AudioFile(recording, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    beats = corrected_beats(overview.beats, overview.spans, store.read() if store else [])
    if not beats:
        return log
    spans = on_beats(log.spans, beats)
    return replace(log, spans=spans, grid=beats.grid_under(spans), metadata=log.metadata | {"beats": "found"})
