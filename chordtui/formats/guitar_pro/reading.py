"""A Guitar Pro file's bars, repeats, sections, tempos and chords, around the notes of one track."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import guitarpro as gp

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.code_pages import code_page_of
from chordtui.formats.guitar_pro.lyrics import verses_of
from chordtui.formats.guitar_pro.notes import beats_of, notes_of, quarters_in, strings_of_track
from chordtui.formats.naming_notes import with_chords_of
from chordtui.formats.parts import Voice, choose_part, family_of
from chordtui.formats.raw_file import RawFile
from chordtui.formats.scores import (
    SILENCE,
    ScoreBar,
    in_beats,
    sections_of,
    timed,
    verses_in_beats,
    with_direction,
)
from chordtui.formats.sheet.wording.names import Naming, read_name
from chordtui.formats.sheet.wording.tuning import tuning_notice
from chordtui.formats.text import is_legacy
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS
from chordtui.theory.shapes.tunings import Tuning, letters_of
from chordtui.theory.songs.form import MOST_BARS, Signs, TooManyBars
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.song import (
    CHORDS_FROM_NOTES,
    HIGHEST_CAPO,
    Caveat,
    Measure,
    Song,
    WrittenChord,
    transposed_chord,
)
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter

_MOST_BEATS = 16
# It keeps every byte, so that the texts can be judged together for their real encoding.
_BYTES = "latin-1"


def _parsed(source: RawFile) -> gp.Song:
    try:
        return gp.parse(io.BytesIO(source.data), encoding=_BYTES)
    except Exception:
        raise _damaged(source) from None


def _damaged(source: RawFile) -> ChordtuiError:
    return ChordtuiError(f"{source.name} is not a whole Guitar Pro file: download it or save it again")


def _encoding(score: gp.Song) -> str:
    markers = (header.marker.title for header in score.measureHeaders if header.marker)
    names = (track.name for track in score.tracks)
    words = (line.lyrics for line in score.lyrics.lines)
    texts = " ".join([score.title, score.artist, *markers, *names, *words]).encode(_BYTES)
    return code_page_of(texts) if is_legacy(texts) else "utf-8"


def _meter(bar: gp.Measure) -> tuple[Meter, float]:
    """A meter that a sheet can hold, and its beats to a quarter note. A very long bar is counted in fewer beats."""
    quarters = quarters_in(bar)
    unit = bar.header.timeSignature.denominator.value
    with suppress(ValueError):
        return Meter.parse(f"{math.ceil(quarters * unit / 4)}/{unit}"), unit / 4
    beats = min(_MOST_BEATS, math.ceil(quarters))
    return Meter(beats), beats / quarters


def _signs(header: gp.MeasureHeader, before: gp.MeasureHeader | None) -> Signs:
    """Every bar of an ending may carry its passes, as bits."""
    goes_on = before and before.repeatAlternative == header.repeatAlternative and before.repeatClose <= 0
    passes = tuple(bit + 1 for bit in range(8) if header.repeatAlternative >> bit & 1 and not goes_on)
    closes = (header.repeatClose + 1,) if header.repeatClose > 0 else ()
    signs = Signs(opens=1 if header.isRepeatOpen else 0, ending=passes, closes=closes)
    for direction in filter(None, (header.direction, header.fromDirection)):
        name = direction.name.replace("Double ", "").replace("Segno Segno", "Segno")
        signs = with_direction(signs, name.replace("Da Coda", "To Coda").replace("Da Segno", "Dal Segno"))
        signs = replace(signs, segno=signs.segno or name == "Segno")
    return signs


def _later_ending(before: tuple[int, ...], ending: tuple[int, ...]) -> tuple[int, ...]:
    return ending or before


def _with_endings_written_out(bars: Sequence[ScoreBar]) -> list[ScoreBar]:
    """Endings may follow each other under one repeat sign, which a sheet has no way to say."""
    written: list[ScoreBar] = []
    opened = 0
    for bar in bars:
        opened = len(written) if bar.measure.signs.opens else opened
        written.append(bar)
        if not bar.measure.signs.closes:
            continue
        passage = written[opened:]
        endings = [each.measure.signs.ending for each in passage]
        begun = [ending for ending in endings if ending]
        if len(begun) > 1 and 1 in begun[0]:
            passes = list(accumulate(endings, _later_ending))
            del written[opened:]
            for time in range(1, bar.measure.signs.closes[0] + 1):
                played = (each for each, own in zip(passage, passes, strict=True) if not own or time in own)
                written += [replace(each, measure=replace(each.measure, signs=Signs())) for each in played]
        opened = len(written)
    return written


def _shift(track: gp.Track) -> int:
    return _capo(track) + Tuning.of(strings_of_track(track)).detune


def _capo(track: gp.Track) -> int:
    return track.offset if 0 <= track.offset <= HIGHEST_CAPO else 0


def _chords(track: gp.Track, shift: int) -> list[list[tuple[float, WrittenChord]]]:
    """The named chords of each bar at their quarter notes, as the shapes for a track that sounds `shift` higher."""
    bars: list[list[tuple[float, WrittenChord]]] = []
    by = (_shift(track) - shift) % 12
    for measure in track.measures:
        bars.append([])
        for start, _, beat in beats_of(measure):
            name = read_name(beat.effect.chord.name.strip(), Naming()) if beat.effect.chord else None
            if name:
                written = WrittenChord(name.chord, name.text)
                bars[-1].append((start, transposed_chord(written, by, None) if by else written))
    return bars


def _measures(score: gp.Song, track: gp.Track, named: Sequence[list[tuple[float, WrittenChord]]]) -> list[Measure]:
    """A change of tempo may be on any track, and holds from the start of its bar."""
    measures = []
    quarters_a_minute = score.tempo
    held = SILENCE
    for index, (before, header) in enumerate(zip([None, *score.measureHeaders], score.measureHeaders, strict=False)):
        beats = (beat for each in score.tracks for _, _, beat in beats_of(each.measures[index]))
        changes = (beat.effect.mixTableChange for beat in beats)
        tempos = [change.tempo.value for change in changes if change and change.tempo and change.tempo.value > 0]
        meter, scale = _meter(track.measures[index])
        bpm = round(min(FASTEST, max(SLOWEST, (tempos[0] if tempos else quarters_a_minute) * scale)), 3)
        quarters_a_minute = tempos[-1] if tempos else quarters_a_minute
        chords = timed([(start * scale, written) for start, written in named[index]], meter.beats, held)
        held = chords[-1]
        measures.append(Measure(chords, _signs(header, before), meter, bpm, is_riff=True))
    return measures


def _by_bar(notes: Sequence[tuple[int, WrittenNote]], track: gp.Track) -> list[tuple[WrittenNote, ...]]:
    """Lay sounding notes into a track's bars, at the pitches of its shapes."""
    bars: list[list[WrittenNote]] = [[] for _ in track.measures]
    shift = _shift(track)
    for bar, note in notes:
        bars[bar].append(replace(note, pitch=note.pitch - shift))
    placed = zip(bars, map(_meter, track.measures), strict=True)
    return [tuple(each for each in in_beats(bar, scale) if each.start < meter.beats) for bar, (meter, scale) in placed]


def _notices_of(track: gp.Track) -> list[str]:
    notices = []
    if any(note.effect.grace for each in track.measures for _, _, beat in beats_of(each) for note in beat.notes):
        notices.append("left out grace notes")
    if any(quarters_in(each) > each.header.length / gp.Duration.quarterTime for each in track.measures):
        notices.append("lengthened bars that have too many notes")
    return notices


def _song(score: gp.Song, source: RawFile) -> Song:
    encoding = _encoding(score)

    def decoded(text: str) -> str:
        return " ".join(map(printable, text.encode(_BYTES).decode(encoding, "replace").split()))

    played = [(track, notes) for track in score.tracks if not track.isPercussionTrack and (notes := notes_of(track))]
    voices = [
        Voice(decoded(track.name), notes, str(index), family_of(track.channel.instrument))
        for index, (track, notes) in enumerate(played)
    ]
    if not voices:
        raise ChordtuiError(f"{source.name} has no notes, or only drums: choose another file")
    part = choose_part(voices, source.part, source.name, lambda placed: placed[1].pitch)
    track = played[part.voices[0]][0]
    strings, detune = Tuning.of(strings_of_track(track))
    shift = _shift(track)
    named = max((_chords(each, shift) for each in (track, *score.tracks)), key=lambda bars: sum(map(bool, bars)))
    measures = _measures(score, track, named)
    notices = [tuning_notice(detune)]
    if not any(written.chord for bar in named for _, written in bar):
        everything = [note for voice in voices for note in voice.notes]
        measures = with_chords_of(_by_bar(everything, track), measures)
        notices.append(CHORDS_FROM_NOTES)
    notes = part.notes
    if len(part.voices) > 1:
        notes = [(bar, replace(note, string=None)) for bar, note in notes]
    notices += _notices_of(track)
    if len(voices) > 1 and not source.part:
        notices.insert(0, f"took the part {part.name}: --part picks another")
    bars = []
    contents = zip(track.measures, measures, _by_bar(notes, track), verses_of(score, decoded), strict=True)
    for bar, measure, own, verses in contents:
        heading = decoded(bar.header.marker.title) if bar.header.marker else ""
        _, scale = _meter(bar)
        bars.append(ScoreBar(replace(measure, notes=own), heading, verses=verses_in_beats(verses, scale)))
    is_usual = not detune and (not strings or any(each.strings == strings for each in INSTRUMENTS.values()))
    return Song(
        sections_of(_with_endings_written_out(bars)),
        decoded(score.title),
        decoded(score.artist),
        capo=_capo(track),
        tuning="" if is_usual else letters_of(strings_of_track(track)),
        detune=detune,
        strings=strings or GUITAR.strings,
        notices=tuple(Caveat(what) for what in notices if what),
        part=part.name,
        parts=part.names,
    ).with_opening_time()


def read_song(source: RawFile) -> Song:
    """Read a file as a song whose notes are those of the part that is asked for."""
    score = _parsed(source)
    if len(score.measureHeaders) > MOST_BARS:
        raise TooManyBars
    signatures = [header.timeSignature for header in score.measureHeaders]
    has_times = all(each.numerator > 0 and each.denominator.value > 0 for each in signatures)
    notes = [string + track.offset for track in score.tracks for string in strings_of_track(track) or (-1,)]
    if not has_times or not all(0 <= note < 128 for note in notes):
        raise _damaged(source)
    return _song(score, source)
