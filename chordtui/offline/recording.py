"""The chords of a recording on its own beats, with the user's corrections."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chordtui.analysis.overview import Overview, overview_of
from chordtui.analysis.transcript import Progress, Reading
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.files.fingerprint import fingerprint
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.offline.correction_store import CorrectionStore
from chordtui.offline.overview_cache import cache_path, recall, remember
from chordtui.settings import Settings, engine_for
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import corrected
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.timeline import Span, merged

# A bar's beats are spread evenly over it, so a chord that is on a found beat may lie a little before the grid's.
_EARLY_SECONDS = 0.05


def analyse(file: AudioFile, settings: Settings, progress: Progress | None = None) -> Overview:
    overview = overview_of(Reading(file, progress), engine_for(settings), settings)
    return replace(overview, warning=file.warning)


def recall_or_analyse(
    file: AudioFile, settings: Settings, progress: Progress | None = None
) -> tuple[Overview, CorrectionStore | None]:
    """A pipe can be read but once, so it has no store."""
    if str(file.path) == STANDARD_INPUT or not file.path.is_file():
        return analyse(file, settings, progress), None
    name = fingerprint(file.path)
    cached = cache_path(name, settings)
    overview = recall(cached)
    if not overview:
        overview = analyse(file, settings, progress)
        if progress:
            progress(1)  # a caller that has closed the file raises here, before a part is kept as the whole
        remember(cached, overview)
    return overview, CorrectionStore(name, file.path.name)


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


def annotation_of(file: AudioFile, settings: Settings, spans: Sequence[Span], beats: Beats) -> Annotation:
    metadata = {"engine": settings.engine, "view": "transcript", "source": file.name}
    if beats:
        metadata["beats"] = "found"
    return Annotation(merged(spans), _grid_under(spans, beats), metadata, file.title, file.artist)


def chords_on_beats(path: Path, settings: Settings, progress: Progress | None = None) -> Annotation:
    """It has no grid if the recording has no beat. Damage is noted in `metadata["warning"]`."""
    with AudioFile(path, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings, progress)
    spans, beats = corrected(overview.spans, overview.beats, store.read() if store else [])
    annotation = annotation_of(file, settings, spans, beats)
    if overview.warning:
        annotation.metadata["warning"] = overview.warning
    return annotation


def on_beats_of(log: Annotation, recording: Path, settings: Settings) -> Annotation:
    """A log's own chords, laid on the beats of its recording; as it was, if that has none."""
    with AudioFile(recording, settings.channel) as file:
        overview, store = recall_or_analyse(file, settings)
    _, beats = corrected(overview.spans, overview.beats, store.read() if store else [])
    if not beats:
        return log
    spans, _ = corrected(log.spans, beats, [])
    return replace(log, spans=spans, grid=_grid_under(spans, beats), metadata=log.metadata | {"beats": "found"})
