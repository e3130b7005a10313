"""Block chords, the notes that were played or a band's parts, with a marker that names each chord."""

import io
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import mido

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.midi_parts import (
    CHORD_VELOCITY,
    VOICES,
    WRITTEN_CHANNEL,
    MidiPart,
    StruckNote,
    as_struck,
    block_voicing,
)
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import main_key
from chordtui.theory.pitch import plain
from chordtui.theory.songs.fretting import voice_for
from chordtui.theory.songs.notes import Technique
from chordtui.theory.songs.song import CHORDS_FROM_NOTES, Song
from chordtui.theory.songs.timeline import ASSUMED_BPM
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Meter, Tempo
from chordtui.theory.time.spans import SAME_MOMENT

_TICKS = 960
_LONGEST_QUARTER = 0xFFFFFF  # microseconds, in three bytes
# A bend rises in so many steps over so many seconds, and the wheel is set to reach so many semitones.
_BEND_STEPS = 8
_BEND_SECONDS = 0.2
_BEND_RANGE = 6
_FULL_WHEEL = 8191
# The controllers that set the wheel's range, with their values.
_SETTING_THE_RANGE = ((101, 0), (100, 0), (6, _BEND_RANGE))
_WRITTEN_VELOCITY = 96
_SLURRED_VELOCITY = 76


class _Change(NamedTuple):
    start: float
    quarter_microseconds: int
    meter: Meter


# A message, and the tick at which it falls.
_Timed = tuple[int, mido.Message | mido.MetaMessage]


def _block_chords(annotation: Annotation) -> Iterator[StruckNote]:
    for span in annotation.spans:
        yield from (StruckNote(span.start, span.end, pitch, CHORD_VELOCITY) for pitch in block_voicing(span.chord))


def _without_overlaps(notes: list[StruckNote]) -> list[StruckNote]:
    """A channel sounds each pitch once, so a note ends where its pitch is struck again."""
    next_start: dict[int, float] = {}
    cut = []
    for note in sorted(notes, reverse=True):
        cut.append(note._replace(end=min(note.end, next_start.get(note.pitch, note.end))))
        next_start[note.pitch] = note.start
    return cut[::-1]


def _lead_in(first: Tempo) -> _Change:
    """The time before the first beat, stretched over the beats that lead up to it."""
    meter = first.meter
    whole_bars = round(first.start * first.bpm / 60 / meter.beats)
    beats = first.beat - 1 + meter.beats * whole_bars
    if beats == 0:
        beats = meter.beats
    return _Change(0.0, min(_LONGEST_QUARTER, round(1e6 * first.start / beats * meter.unit / 4)), meter)


def _tempo_map(annotation: Annotation) -> list[_Change]:
    """Arranged so that the annotation's bar lines are the file's."""
    running = [tempo for tempo in annotation.grid.tempos if tempo.bpm and tempo.start < annotation.duration]
    tempos = [tempo.from_time(max(0, tempo.start)) for tempo in running] or [Tempo(0, ASSUMED_BPM)]
    changes = [_Change(each.start, mido.bpm2tempo(each.bpm * 4 / each.meter.unit), each.meter) for each in tempos]
    if tempos[0].start > SAME_MOMENT:
        changes.insert(0, _lead_in(tempos[0]))
    return changes


def _signature(meter: Meter) -> mido.MetaMessage:
    return mido.MetaMessage("time_signature", numerator=meter.beats, denominator=meter.unit)


class _Conductor:
    """An annotation's tempo map, which gives every second its tick."""

    def __init__(self, annotation: Annotation) -> None:
        self._annotation = annotation
        self._changes = _tempo_map(annotation)
        self._starts = [change.start for change in self._changes]
        self._ticks = [0.0]
        for change, following in pairwise(self._changes):
            quarters = (following.start - change.start) * 1e6 / change.quarter_microseconds
            self._ticks.append(self._ticks[-1] + quarters * _TICKS)

    def _tick(self, seconds: float) -> int:
        index = max(0, bisect_right(self._starts, seconds) - 1)
        quarters = (seconds - self._starts[index]) * 1e6 / self._changes[index].quarter_microseconds
        return max(0, round(self._ticks[index] + quarters * _TICKS))

    def heading(self) -> list[_Timed]:
        changes = self._changes
        events = [(0, mido.MetaMessage("track_name", name=self._annotation.title)), (0, _signature(changes[0].meter))]
        for old, new in pairwise(changes):
            if new.meter != old.meter:
                events.append((self._tick(new.start), _signature(new.meter)))
        for change in changes:
            events.append((self._tick(change.start), mido.MetaMessage("set_tempo", tempo=change.quarter_microseconds)))
        return events

    def markers(self) -> list[_Timed]:
        spans = self._annotation.spans
        key = self._annotation.key or main_key(spans)
        names = [(span.start, plain(symbol(span.chord, key))) for span in spans if span.chord]
        return [(self._tick(start), mido.MetaMessage("marker", text=name)) for start, name in names]

    def ends_and_starts(self, notes: Iterable[StruckNote], channel: int = 0) -> tuple[list[_Timed], list[_Timed]]:
        ends = []
        starts = []
        for start, end, pitch, velocity, _ in notes:
            if self._tick(start) < self._tick(end):
                ends.append((self._tick(end), mido.Message("note_off", channel=channel, note=pitch)))
                struck = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
                starts.append((self._tick(start), struck))
        return ends, starts

    def bent(self, notes: Sequence[StruckNote], channel: int, program: int) -> list[_Timed]:
        """The wheel is let go just before each note begins."""
        events: list[_Timed] = [(0, mido.Message("program_change", channel=channel, program=program))]
        for control, value in _SETTING_THE_RANGE:
            events.append((0, mido.Message("control_change", channel=channel, control=control, value=value)))
        ends, starts = self.ends_and_starts(notes, channel)
        for note in notes:
            for step in range(_BEND_STEPS + 1):
                share = step / _BEND_STEPS
                wheel = round(_FULL_WHEEL * share * min(1, note.bend / _BEND_RANGE))
                time = note.start + share * min(_BEND_SECONDS, (note.end - note.start) / 2)
                ends.append((self._tick(time), mido.Message("pitchwheel", channel=channel, pitch=wheel)))
        return [*events, *ends, *starts]

    def track(self, events: list[_Timed]) -> mido.MidiTrack:
        """On one tick the events keep their order, so that a note can end before it is struck again."""
        track = mido.MidiTrack()
        last = 0
        ending = (self._tick(self._annotation.duration), mido.MetaMessage("end_of_track"))
        for at, message in sorted([*events, ending], key=lambda event: event[0]):
            track.append(message.copy(time=at - last))
            last = at
        return track


def _saved(tracks: list[mido.MidiTrack]) -> bytes:
    out = io.BytesIO()
    kind = 0 if len(tracks) == 1 else 1
    mido.MidiFile(type=kind, ticks_per_beat=_TICKS, charset="utf-8", tracks=tracks).save(file=out)
    return out.getvalue()


def write_midi(annotation: Annotation, notes: Sequence[PlayedNote] | None = None) -> bytes:
    """Write the notes, or else block chords. Each sounds at its own time in seconds, with or without a tempo."""
    return write_tracks(annotation, [], _block_chords(annotation) if notes is None else as_struck(notes))


def write_tracks(annotation: Annotation, parts: Sequence[MidiPart], first: Iterable[StruckNote] = ()) -> bytes:
    """Write a track of tempos and markers, with any notes of the `first` track, and one for each part."""
    conductor = _Conductor(annotation)
    ends, starts = conductor.ends_and_starts(first)
    tracks = [conductor.track([*conductor.heading(), *ends, *conductor.markers(), *starts])]
    for part in parts:
        name = mido.MetaMessage("track_name", name=part.name)
        program = mido.Message("program_change", channel=part.channel, program=part.program)
        notes = _without_overlaps(part.notes)
        ends, starts = conductor.ends_and_starts((note for note in notes if not note.bend), part.channel)
        bent = [note for note in notes if note.bend]
        wheel = conductor.bent(bent, part.channel + 1, part.program) if bent else []
        tracks.append(conductor.track([(0, name), (0, program), *ends, *starts, *wheel]))
    return _saved(tracks)


def write_song(song: Song) -> bytes:
    """Write the chords that a song names as `write_midi` does, and its own notes in a second track."""
    timeline = unroll(replace(song, performance=None))
    annotation = replace(timeline.annotation(), grid=timeline.grid())
    written = []
    for (start, end), note in timeline.timed_notes():
        velocity = _WRITTEN_VELOCITY if note.technique is Technique.PLUCKED else _SLURRED_VELOCITY
        written.append(StruckNote(start, end, note.pitch + song.shift, velocity, note.bend))
    _, program = VOICES[voice_for(song)]
    notes = MidiPart("notes", WRITTEN_CHANNEL, program, written)
    are_named = all(notice.what != CHORDS_FROM_NOTES for notice in song.notices)
    return write_tracks(annotation, [notes], _block_chords(annotation) if are_named else ())
