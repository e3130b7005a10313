"""What `show` does with a file: it reads it, and prints its song, its chart or its events."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from chordtui.analysis.recording import Recording
from chordtui.audio.files.kinds import is_audio
from chordtui.events import SectionEvent
from chordtui.formats.registry import read_song, read_songs
from chordtui.formats.timed.event_lines import write_events
from chordtui.offline.opening import chords_and_notes, damage_in
from chordtui.offline.ranges import TimeRange, excerpt_of
from chordtui.offline.recording import read_recording
from chordtui.offline.transcription import note_events
from chordtui.reports.console import console
from chordtui.reports.song import print_document
from chordtui.settings import Settings
from chordtui.theory.shapes.easing import eased
from chordtui.theory.songs.bars import as_song
from chordtui.theory.songs.retuning import retuned
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.songs.unrolling import as_annotation, unroll
from chordtui.theory.time.annotation import Annotation


def _print_titles(titles: list[str]) -> None:
    if len(titles) < 2:
        return
    out = console()
    out.print("\nSongs in this file, for --song", style="bold")
    for number, title in enumerate(titles, 1):
        out.print(f"  {number:4}  {title}")


def _sections(timeline: Timeline) -> list[SectionEvent]:
    timed = [(each.name, timeline.seconds_of(each.bars)) for each in timeline.occurrences if each.bars and each.name]
    return [SectionEvent(start, name, end) for name, (start, end) in timed]


def _print_events(document: Annotation | Song, found: Recording | None) -> None:
    annotation = as_annotation(document)
    sections = _sections(found.timeline) if found and found.is_a_song else []
    if isinstance(document, Song):
        key = document.key.transposed(document.shift) if document.key else None
        annotation = replace(annotation, artist=document.artist, key=key)
        if not found and not document.performance:
            sections = _sections(unroll(document))
    start = annotation.spans[0].start if annotation.spans else 0.0
    cut = (replace(each, time=max(each.time, start), end=min(each.end, annotation.duration)) for each in sections)
    console().file.write(write_events(annotation, [each for each in cut if each.end > each.time]))


def print_file(
    path: Path,
    settings: Settings,
    warn: Callable[[str], None],
    *,
    audio: Path | None,
    song: str | None,
    part: str | None,
    time_range: TimeRange | None,
    sheet: Song | None,
    easy: bool,
    transpose: int,
    capo: int | None,
    as_json: bool,
    every_change: bool,
) -> None:
    """Print any file's chords. `song` picks one of several, `sheet` goes with a recording, and `audio` gives notes."""
    remarks = []
    found = read_recording(path, settings, sheet) if is_audio(path) else None
    if found:
        document = found.document(transpose, found.capo(settings.played) if capo is None else capo)
        notes = None if found.pairing or as_json else note_events(audio or path, settings)
        remarks.append(found.sheet_remark(settings.played))
    elif part:
        document = read_song(path, song, part).transposed(transpose)
        notes = None
    else:
        document, notes = chords_and_notes(path, audio, settings, song)
        document = document.transposed(transpose)
    if time_range:
        document, _ = excerpt_of(document, time_range, found)
    if "tuning" in settings.given and isinstance(document, Song):
        document = retuned(document, settings.tuning_for(document))
    if damage := damage_in(document):
        warn(damage)
    if as_json:
        _print_events(document, found)
        remarks.append(document.notice if isinstance(document, Song) else "")
        for remark in filter(None, remarks):
            warn(remark)
        return
    if easy:
        easier, changes = eased(as_song(document), capo, settings.played)
        print_document(easier, None, capo=easier.capo, instrument=settings.instrument)
        remarks.append(changes)
    else:
        moved = None if notes is None else [replace(note, pitch=note.pitch + transpose) for note in notes]
        print_document(document, moved, capo=capo, every_change=every_change, instrument=settings.instrument)
    for remark in filter(None, remarks):
        console().print(f"\n{remark[0].upper()}{remark[1:]}")
    is_a_sheet = isinstance(document, Song) and not document.performance
    if song is None and is_a_sheet and path.is_file():  # a pipe cannot be read again
        _print_titles([each.title for each in read_songs(path)])
