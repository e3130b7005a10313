"""A picking pattern played on each chord's shape, which gives a song its notes."""

import itertools
from collections.abc import Callable
from dataclasses import replace

from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.fingerings import fingering_of, notes_of, small_shape
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.shapes.instruments import GUITAR, Instrument, Voicing, instrument_with
from chordtui.theory.songs.fretting import neck_for
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import Measure, Song
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.strum import FINGERS, THUMB, Strum, Sweep

_STRINGS_OF_AN_UPSTROKE = 4
_SAME_BEAT = 1e-6


def _picked_strings(strum: Strum, picks: list[str], sounding: list[int], count: int) -> list[list[int]]:
    """The strings of each pick during one chord. A thumb that comes more than once in the pattern alternates."""
    fingers = dict(zip(FINGERS, ([sounding[0]] * 2 + sounding)[-3:], strict=True))
    inner = next((string for string in sounding[1:] if string >= count - 4), sounding[0])
    basses = [sounding[0], inner] if "".join(strum.picks).count(THUMB) > 1 else sounding[:1]
    picked: list[list[int]] = [[]]
    for pick in picks:
        strings = [basses[0] if sign == THUMB else fingers[sign] for sign in pick]
        if THUMB in pick:
            basses.reverse()
        elif strings == picked[-1]:  # the thumb of a small shape has just had this finger's string
            strings = sounding[-1:]
        picked.append(sorted(set(strings)))
    return picked[1:]


def _struck_strings(sweep: Sweep, sounding: list[int]) -> list[int]:
    return {Sweep.DOWN: sounding, Sweep.UP: sounding[-_STRINGS_OF_AN_UPSTROKE:]}.get(sweep, [])


def _notes_of(
    measure: Measure, bar: int, meter: Meter, strum: Strum, strings: tuple[int, ...], shape: Callable[[Chord], Shape]
) -> tuple[WrittenNote, ...]:
    """A string rings until it is played again, or the chord ends."""
    strokes = strum.strokes(bar, meter)
    notes = []
    end = 0.0
    for written in measure.chords:
        start = end
        end += written.beats
        frets = {string: fret for string, fret in enumerate(shape(written.chord)) if fret is not None}
        during = [stroke for stroke in strokes if start - _SAME_BEAT < stroke.beat < end - _SAME_BEAT]
        if not frets:
            continue
        played = [_struck_strings(stroke.sweep, list(frets)) for stroke in during]
        if strum.picks:
            played = _picked_strings(strum, [stroke.pick for stroke in during], list(frets), len(strings))
        stops = dict.fromkeys(frets, end)
        for stroke, struck in reversed(list(zip(during, played, strict=True))):
            for string in struck:
                pitch = strings[string] + frets[string]
                notes.append(WrittenNote(stroke.beat, stops[string] - stroke.beat, pitch, string))
                stops[string] = stroke.beat
    return tuple(sorted(notes, key=lambda note: (note.start, note.pitch)))


def _small_shapes(song: Song, neck: Instrument) -> dict[Chord, Shape]:
    """Picking sounds few strings at once, so it does without a barre wherever the thumb still has the root."""
    smaller = {chord: small_shape(chord, neck) for chord in {written.chord for written in song.chords if written.chord}}
    return {chord: shape for chord, shape in smaller.items() if shape and notes_of(shape, neck)[0] % 12 == chord.root}


def _root_alone(box: Shape) -> Shape:
    """A bass is not strummed."""
    lowest = next(string for string, fret in enumerate(box) if fret is not None)
    return tuple(fret if string == lowest else None for string, fret in enumerate(box))


def _holding_chords(neck: Instrument) -> Instrument | None:
    """A seven-string guitar or a five-string bass holds its chords without its lowest string."""
    return neck if len(neck.strings) == len(neck.usual.strings) else instrument_with(neck.strings[1:])


def in_pattern(song: Song, strum: Strum, instrument: str) -> Song:
    """Give each measure that is no riff the notes of its chords' shapes, picked or strummed in a pattern."""
    neck = neck_for(song, instrument)
    strings = neck.strings
    held = _holding_chords(neck)
    if strum.picks and held:
        song = replace(song, shapes=_small_shapes(song, held) | dict(song.shapes))

    def shape(chord: Chord) -> Shape:
        if not chord or not held or not (fingering := fingering_of(chord, held, song.shapes.get(chord))):
            return ()
        frets = _root_alone(fingering.shape) if held.voicing is Voicing.BOX and not strum.picks else fingering.shape
        return (None,) * (len(strings) - len(frets)) + frets

    bars = itertools.count(1)

    def played(measure: Measure) -> Measure:
        notes = _notes_of(measure, next(bars), measure.meter or song.meter, strum, strings, shape)
        return measure if measure.is_riff else replace(measure, notes=notes)

    return replace(song.with_measures(played), strings=() if neck == GUITAR else strings)
