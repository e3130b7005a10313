"""Block chords or the notes that were played, with a marker that names each chord."""

import io
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import mido

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.theory.chords.chord import Chord, semitones
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import main_key
from chordtui.theory.pitch import parse_note, plain
from chordtui.theory.songs.timeline import ASSUMED_BPM
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Meter, Tempo
from chordtui.theory.time.spans import SAME_MOMENT

_TICKS = 960
_VELOCITY = 72
_LOUDEST_VELOCITY = 110
_LOWEST_BASS = parse_note("C2")
_LOWEST_ROOT = parse_note("F3")
_LONGEST_QUARTER = 0xFFFFFF  # microseconds, in three bytes


class _Change(NamedTuple):
    start: float
    quarter_microseconds: int
    meter: Meter


class _Note(NamedTuple):
    start: float
    end: float
    pitch: int
    velocity: int


def _voiced(chord: Chord) -> list[int]:
    root = _LOWEST_ROOT + (chord.root - _LOWEST_ROOT) % 12
    return sorted({_LOWEST_BASS + chord.bass_class, *(root + semitones(degree) for degree in chord.degrees)})


def _block_chords(annotation: Annotation) -> Iterator[_Note]:
    for span in annotation.spans:
        if span.chord:
            yield from (_Note(span.start, span.end, pitch, _VELOCITY) for pitch in _voiced(span.chord))


def _as_played(notes: Sequence[PlayedNote]) -> Iterator[_Note]:
    """In General MIDI, the amplitude goes with the square of the velocity."""
    loudest = max((note.amplitude for note in notes), default=0)
    for note in notes:
        velocity = round(_LOUDEST_VELOCITY * (note.amplitude / loudest) ** 0.5)
        yield _Note(note.start, note.end, note.pitch, max(1, velocity))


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


def write_midi(annotation: Annotation, notes: Sequence[PlayedNote] | None = None) -> bytes:
    """Write the notes, or else block chords. Each sounds at its own time in seconds, with or without a tempo."""
    changes = _tempo_map(annotation)
    starts = [change.start for change in changes]
    ticks = [0.0]
    for change, following in pairwise(changes):
        ticks.append(ticks[-1] + (following.start - change.start) * 1e6 / change.quarter_microseconds * _TICKS)

    def tick(seconds: float) -> int:
        index = max(0, bisect_right(starts, seconds) - 1)
        quarters = (seconds - starts[index]) * 1e6 / changes[index].quarter_microseconds
        return max(0, round(ticks[index] + quarters * _TICKS))

    events = [(0, mido.MetaMessage("track_name", name=annotation.title)), (0, _signature(changes[0].meter))]
    events += [(tick(new.start), _signature(new.meter)) for old, new in pairwise(changes) if new.meter != old.meter]
    events += [(tick(each.start), mido.MetaMessage("set_tempo", tempo=each.quarter_microseconds)) for each in changes]
    key = annotation.key or main_key(annotation.spans)
    struck = _block_chords(annotation) if notes is None else _as_played(notes)
    lasting = [each for each in struck if tick(each.start) < tick(each.end)]
    # On one tick these keep their order, so a note ends before it is struck again.
    events += [(tick(each.end), mido.Message("note_off", note=each.pitch)) for each in lasting]
    for span in annotation.spans:
        if span.chord:
            events.append((tick(span.start), mido.MetaMessage("marker", text=plain(symbol(span.chord, key)))))
    events += [(tick(each.start), mido.Message("note_on", note=each.pitch, velocity=each.velocity)) for each in lasting]
    events.append((tick(annotation.duration), mido.MetaMessage("end_of_track")))
    track = mido.MidiTrack()
    last = 0
    for at, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=at - last))
        last = at
    out = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=_TICKS, charset="utf-8", tracks=[track]).save(file=out)
    return out.getvalue()
