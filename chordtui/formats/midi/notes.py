"""A MIDI file's notes by part, and laid into the bars of its song."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from chordtui.formats.midi.events import TRACK_NAME, Events
from chordtui.formats.parts import KEYBOARD, ChosenPart, Voice, choose_part, family_of
from chordtui.formats.raw_file import RawFile
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import Measure
from chordtui.theory.songs.timeline import Bar
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import NoteEvent

_PROGRAM = 0xC0
# The parts of a beat to which a note is moved, each with the share of a beat from which it may come.
_STEPS = ((1, 0.06), (2, 0.06), (4, 0.04), (3, 0.04), (8, 0.02), (6, 0.03), (12, 0.042))
_SHORTEST = 1 / 12
# Seconds within which a hand's notes are one stroke.
_TOGETHER = 0.03


def part_of(events: Events, source: RawFile) -> ChosenPart[NoteEvent]:
    """Choose among the tracks and channels. One without a name is called after its instrument."""
    programs = {data[0] & 0x0F: data[1] for _, data in reversed(events.messages) if data[0] & 0xF0 == _PROGRAM}
    names = {text.track: text.text.strip("\0 ") for text in reversed(events.texts) if text.kind == TRACK_NAME}
    tracks = [track for track, _ in events.voices]
    families = {family_of(programs.get(channel, 0)) for _, channel in events.voices}
    voices = []
    for (track, channel), notes in sorted(events.voices.items()):
        family = family_of(programs.get(channel, 0))
        name = names.get(track) if tracks.count(track) == 1 and len(tracks) > 1 else ""
        # A band's two guitars are two players, but a solo piece may have a track for each of its voices.
        instrument = family if family == KEYBOARD or len(families) == 1 else f"{track} {channel}"
        voices.append(Voice(name or family, notes, instrument, family))
    return choose_part(voices, source.part, source.name, lambda note: note.pitch)


def _snapped(beats: float) -> float:
    steps = ((round(beats * parts) / parts, near) for parts, near in _STEPS)
    return next(step for step, near in steps if abs(step - beats) <= near)


def _edges(annotation: Annotation, bar: Bar, measure: Measure, beats: dict[int, list[float]]) -> list[float]:
    """The seconds of each of a bar's beats, and of its end. In free time a chord's bar lasts as long as it does."""
    count = round(sum(written.beats for written in measure.chords))
    if not bar.bpm:
        span = annotation.spans[bar.cells[0].place]
        return [span.start + span.duration * beat / count for beat in range(count + 1)]
    times = beats[bar.index + 1]
    length = 60 / bar.bpm
    missing = count - len(times)
    early = missing if len(beats) > 1 and bar.index + 1 == min(beats) else 0
    before = [times[0] - length * beat for beat in range(early, 0, -1)]
    last = annotation.grid.beat_at(times[-1] + 1e-6)
    length = last.length if last else length
    return [*before, *times, *(times[-1] + length * beat for beat in range(1, missing - early + 2))][: count + 1]


def _counted_beats(
    annotation: Annotation, bars: Sequence[Bar], measures: Sequence[Measure]
) -> tuple[list[float], list[tuple[int, int]]]:
    """The seconds of every beat and of the end, and each beat's measure with its number there from 0."""
    beats: dict[int, list[float]] = defaultdict(list)
    for beat in annotation.grid.beats(-1e-6, annotation.duration):
        beats[beat.bar].append(beat.time)
    times: list[float] = []
    places: list[tuple[int, int]] = []
    for index, (bar, measure) in enumerate(zip(bars, measures, strict=True)):
        *starts, end = _edges(annotation, bar, measure, beats)
        times += starts
        places += [(index, beat) for beat in range(len(starts))]
    return [*times, end], places


def in_bars(
    part: ChosenPart[NoteEvent], annotation: Annotation, bars: Sequence[Bar], measures: Sequence[Measure]
) -> list[tuple[WrittenNote, ...]]:
    """Give the notes of each of the measures that were made from an annotation's bars."""
    times, places = _counted_beats(annotation, bars, measures)
    ordered = sorted(part.notes, key=lambda note: (note.start, note.pitch))
    strokes: list[float] = []
    for note in ordered:
        strokes.append(strokes[-1] if strokes and note.start - strokes[-1] < _TOGETHER else note.start)
    counts = np.arange(-1, len(times))
    edges = [2 * times[0] - times[1], *times]
    written: list[dict[tuple[float, int], WrittenNote]] = [{} for _ in measures]
    ends = np.interp([note.end for note in ordered], edges, counts).tolist()
    for note, place, end in zip(ordered, np.interp(strokes, edges, counts).tolist(), ends, strict=True):
        start = _snapped(place)
        if 0 <= start < len(places):
            index, number = places[int(start)]
            length = max(_SHORTEST, _snapped(end - start))
            placed = WrittenNote(round(number + start % 1, 9), round(length, 9), note.pitch, hand=part.hand_of(note))
            written[index].setdefault((placed.start, placed.pitch), placed)
    return [tuple(in_bar[key] for key in sorted(in_bar)) for in_bar in written]
