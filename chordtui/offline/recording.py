"""The chords of a recording on its own beats, with its sheet and the user's corrections."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chordtui.analysis.overview import Overview, overview_of
from chordtui.analysis.rendition import Rendition
from chordtui.analysis.transcript import Progress, Reading
from chordtui.analysis.words.script import Script
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.formats.registry import parse_songs
from chordtui.offline.correction_store import CorrectionStore
from chordtui.offline.overview_cache import cache_path, recall, remember
from chordtui.offline.recording_store import RecordingStore
from chordtui.offline.study import Study
from chordtui.settings import Settings, engine_for
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import corrected_beats, on_beats
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.timeline import Span, merged

# A bar's beats are spread evenly over it, so a chord that is on a found beat may lie a little before the grid's.
_EARLY_SECONDS = 0.05


def analyse(file: AudioFile, settings: Settings, progress: Progress | None = None) -> Overview:
    overview = overview_of(Reading(file, progress), engine_for(settings), settings)
    return replace(overview, warning=file.warning)


def recall_or_analyse(
    file: AudioFile, settings: Settings, progress: Progress | None = None, name: str = ""
) -> tuple[Overview, CorrectionStore | None]:
    """`name` is its fingerprint, if that is known. A pipe can be read but once, so it has no store."""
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


def _grid_under(spans: Sequence[Span], beats: Beats) -> Grid:
    """The first bar's beats are counted back under any chords that come before them. Bar 1 has the first chord."""
    if not beats:
        return Grid()
    first, *rest = beats.grid().tempos
    opening = next((span.start for span in spans if span.chord), first.start)
    if opening < first.start:
        first = first.from_time(opening - 60 / first.bpm)
    grid = Grid((first, *rest))
    opening_beat = grid.beat_at(max(opening, first.start) + _EARLY_SECONDS)
    bars_before = opening_beat.bar - 1 if opening_beat else 0
    return Grid(tuple(replace(tempo, bar=tempo.bar - bars_before) for tempo in grid.tempos))


def study_of(file: AudioFile, settings: Settings, rendition: Rendition, warning: str = "") -> Study:
    """Its annotation has no grid if the recording has no beat. Damage is noted in `metadata["warning"]`."""
    metadata = {"engine": settings.engine, "view": "transcript", "source": file.name}
    if rendition.beats:
        metadata["beats"] = "found"
    if warning:
        metadata["warning"] = warning
    grid = _grid_under(rendition.spans, rendition.beats)
    annotation = Annotation(merged(rendition.spans), grid, metadata, file.title, file.artist, key=rendition.key)
    return Study(rendition, annotation, settings.instrument)


def kept_sheet(store: RecordingStore) -> Song | None:
    text = store.sheet().text
    return parse_songs(text, "the sheet that is kept with this recording")[0] if text else None


def study(path: Path, settings: Settings, sheet: Song | None = None) -> Study:
    """With `sheet`, or else with the one that is kept for the recording."""
    with AudioFile(path, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    if store and not sheet:
        sheet = kept_sheet(RecordingStore(store.fingerprint))
    script = Script(sheet) if sheet else None
    rendition = Rendition(overview, store.read() if store else [], script, settings.chords_from)
    return study_of(file, settings, rendition, overview.warning)


def chords_on_beats(path: Path, settings: Settings) -> Annotation:
    """What is heard in it, whatever a sheet may say."""
    with AudioFile(path, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    return study_of(file, settings, Rendition(overview, store.read() if store else []), overview.warning).annotation


def on_beats_of(log: Annotation, recording: Path, settings: Settings) -> Annotation:
    """A log's own chords, laid on the beats of its recording; as it was, if that has none."""
    with AudioFile(recording, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    beats = corrected_beats(overview.beats, overview.spans, store.read() if store else [])
    if not beats:
        return log
    spans = on_beats(log.spans, beats)
    return replace(log, spans=spans, grid=_grid_under(spans, beats), metadata=log.metadata | {"beats": "found"})
