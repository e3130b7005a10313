"""Written notes put on a neck: each within its reach, and on a string that a hand can get to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS, PIANO, Instrument, instrument_with
from chordtui.theory.shapes.string_choice import HIGHEST_FRET, hand_with_hindsight
from chordtui.theory.songs.notes import Technique, WrittenNote
from chordtui.theory.songs.song import Caveat, Measure, Song

Notes = tuple[WrittenNote, ...]

# Most necks end here, so only a tab's own frets go higher.
_LAST_COMMON_FRET = 19
# The highest fret of first position, with a stretch.
_FIRST_POSITION = 5
# A part with more than this share of its notes off the neck moves as a whole, which keeps its tune.
_MOST_MOVED_ALONE = 1 / 3
_TO_FIT = "to fit the neck, "
_OTHER_STRING = "moved to another string"
_OTHER_OCTAVE = "moved by an octave"
_LEFT_OUT = "left out"


def neck_for(song: Song, instrument: str) -> Instrument:
    """Choose the tuned instrument for a song's notes. A guitarist is shown any tab as it is, such as a bass's."""
    player = INSTRUMENTS[instrument]
    if player.strings and player != GUITAR:
        return player.tuned(song.strings)
    return instrument_with(song.strings) or replace(GUITAR, strings=song.strings or GUITAR.strings)


def fretted_instrument(instrument: str) -> str:
    """Name the instrument that tab is written for: a guitar stands in for one without strings."""
    return instrument if INSTRUMENTS[instrument].strings else GUITAR.name


def is_tab(song: Song) -> bool:
    """Tell whether a song's notes are written for strings."""
    return bool(song.strings) or song.has_frets


def voice_for(song: Song, instrument: str = GUITAR.name) -> str:
    """Name the band's sound for a song's notes. Those that no tab has put on strings are a piano's."""
    if INSTRUMENTS[instrument].is_keyboard or not is_tab(song):
        return PIANO.voice
    return neck_for(song, instrument).voice


def strokes_of(notes: Iterable[WrittenNote]) -> list[list[WrittenNote]]:
    """Group notes by their starts, each group from its lowest up."""
    ordered = sorted(notes, key=lambda note: (note.start, note.pitch))
    return [list(stroke) for _, stroke in groupby(ordered, lambda note: note.start)]


def _pressed(neck: Instrument) -> range:
    """The strings that can be stopped, which a banjo's short one is not."""
    return range(1 if neck.has_drone else 0, len(neck.strings))


def _lowest_free(pitch: int, neck: Instrument, taken: Iterable[int | None]) -> int | None:
    free = set(_pressed(neck)) - set(taken)
    reaching = (string for string in free if 0 <= pitch - neck.strings[string] <= HIGHEST_FRET)
    return min(reaching, key=lambda string: neck.strings[string], default=None)


class _Reach:
    """Brings notes within a neck's reach, and counts what that took."""

    def __init__(self, neck: Instrument, capo: int) -> None:
        self._neck = neck
        self._capo = capo
        self.compass = range(min(neck.strings), neck.strings[-1] + max(12, _LAST_COMMON_FRET - capo) + 1)
        self.changes: Counter[str] = Counter()

    def _is_on_its_string(self, note: WrittenNote) -> bool:
        if note.string is None or note.string >= len(self._neck.strings):
            return False
        fret = note.harmonic_fret or note.pitch - self._neck.strings[note.string]
        return 0 <= fret <= HIGHEST_FRET - self._capo

    def _stroke(self, stroke: list[WrittenNote]) -> list[WrittenNote]:
        """A note that finds no string free goes up an octave, and failing that is left out."""
        if all(map(self._is_on_its_string, stroke)):
            return stroke
        placed: dict[int | None, WrittenNote] = {}
        for note in stroke:
            is_settled = self._is_on_its_string(note)
            octaves = [pitch for pitch in self.compass if pitch % 12 == note.pitch % 12]
            nearest = note.pitch if is_settled else min(octaves, key=lambda pitch: abs(pitch - note.pitch))
            sounding = {each.pitch for each in placed.values()}
            others = {each.pitch for each in stroke if each is not note}
            pitches = [pitch for pitch in (nearest, nearest + 12) if pitch in (*octaves, note.pitch)]
            free = [pitch for pitch in pitches if _lowest_free(pitch, self._neck, placed) is not None]
            if not free or free[0] in sounding or (free[0] != note.pitch and free[0] in others):
                self.changes[_LEFT_OUT] += 1
                continue
            if free[0] != note.pitch:
                self.changes[_OTHER_OCTAVE] += 1
            elif note.string is not None and not is_settled:
                self.changes[_OTHER_STRING] += 1
            string = note.string if is_settled and free[0] == note.pitch else None
            placed[_lowest_free(free[0], self._neck, placed)] = replace(note, pitch=free[0], string=string)
        return list(placed.values())

    def notes(self, notes: Notes) -> Notes:
        if all(map(self._is_on_its_string, notes)):
            return notes
        return tuple(note for stroke in strokes_of(notes) for note in self._stroke(stroke))


def _octaves_into(compass: range, pitches: Sequence[int]) -> int:
    def outside(octaves: int) -> int:
        return len([pitch for pitch in pitches if pitch + 12 * octaves not in compass])

    return min((0, 1, -1, 2, -2), key=outside) if outside(0) > _MOST_MOVED_ALONE * len(pitches) else 0


def _is_easier_an_octave_down(song: Song, neck: Instrument, pitches: Sequence[int]) -> bool:
    """A guitarist reads a singer's tune an octave down, which brings it into first position."""
    is_sung = any(line.lyric and measure.notes for line in song.lines() for measure in line.measures)
    if not is_sung or is_tab(song) or song.performance:
        return False
    highest = neck.strings[-1] + _FIRST_POSITION
    return min(pitches) - 12 >= min(neck.strings) and max(pitches) - 12 <= highest < max(pitches)


def within_reach(song: Song, instrument: str, capo: int) -> Song:
    """Move a song's notes onto an instrument's neck, with a notice of those that had to change. A piano takes any."""
    if INSTRUMENTS[instrument].is_keyboard or not song.has_notes:
        return song
    neck = neck_for(song, instrument)
    reach = _Reach(neck, capo)
    pitches = [note.pitch for measure in song.measures() for note in measure.notes]
    octaves = -1 if _is_easier_an_octave_down(song, neck, pitches) else _octaves_into(reach.compass, pitches)
    if neck.strings != (song.strings or GUITAR.strings):
        song = song.with_notes(lambda notes: tuple(replace(note, string=None, harmonic_fret=0) for note in notes))
        song = replace(song, tuning="") if song.strings else song
    changes = []
    if octaves:
        song = song.transposed(12 * octaves)
        changes.append(f"the part moved {'up' if octaves > 0 else 'down'} by octaves")
    song = song.with_notes(reach.notes)
    changes += [f"{count} {'note' if count == 1 else 'notes'} {change}" for change, count in reach.changes.items()]
    notices = [Caveat(_TO_FIT + " and ".join(changes))] if changes else []
    strings = () if neck == GUITAR else neck.strings
    return replace(song, strings=strings, notices=(*notices, *song.notices))


def neck_notice(song: Song) -> str:
    """Say what `within_reach` has had to change, if anything."""
    return "; ".join(notice.what for notice in song.notices if notice.what.startswith(_TO_FIT))


def _on(note: WrittenNote, string: int | None) -> WrittenNote:
    return note if string == note.string else replace(note, string=string, harmonic_fret=0)


def _seated(stroke: list[WrittenNote], neck: Instrument) -> list[WrittenNote]:
    """Where the hand found no way, each note from the lowest up takes the lowest string that it can."""
    if all(note.string is not None for note in stroke):
        return stroke
    seated: list[WrittenNote] = []
    for note in stroke:
        seated.append(_on(note, _lowest_free(note.pitch, neck, (each.string for each in seated))))
    return seated


@lru_cache(maxsize=256)
def fretted(measures: tuple[Measure, ...], neck: Instrument) -> tuple[Notes, ...]:
    """Give the notes of a line's measures their strings, in the same order. One that has a string is apt to keep it.

    It takes about a millisecond a note, so a screen asks only for the lines that it shows.
    """
    if all(note.string is not None for measure in measures for note in measure.notes):
        return tuple(measure.notes for measure in measures)
    strings = neck.strings
    hand = hand_with_hindsight([strings[string] for string in _pressed(neck)])
    strokes = [strokes_of(measure.notes) for measure in measures]
    time = 0.0
    for measure, own in zip(measures, strokes, strict=True):
        for note in (note for stroke in own for note in stroke):
            preferred = None if note.string is None else len(strings) - note.string
            hand.play(note.pitch, time + note.start, time + note.start + note.beats, preferred)
        time += sum(written.beats for written in measure.chords)
    chosen = iter(hand.strings(sum(len(measure.notes) for measure in measures)))
    last_pitch: dict[int | None, int] = {}
    bars = []
    for measure, own in zip(measures, strokes, strict=True):
        placed = {}
        for stroke in own:
            numbered = zip(stroke, chosen, strict=False)
            wished = [_on(note, len(strings) - number if number else None) for note, number in numbered]
            for note, seated in zip(stroke, _seated(wished, neck), strict=True):
                placed[note] = _slurred_if_possible(seated, last_pitch.get(seated.string))
                last_pitch[seated.string] = seated.pitch
        bars.append(tuple(placed[note] for note in measure.notes))
    return tuple(bars)


def _slurred_if_possible(note: WrittenNote, before: int | None) -> WrittenNote:
    """A slur or a slide needs a note before it on the same string, and on the right side of it."""
    rises = note.technique in (Technique.HAMMER_ON, Technique.SLIDE_UP)
    is_possible = before is not None and before != note.pitch and (before < note.pitch) == rises
    return note if is_possible else replace(note, technique=Technique.PLUCKED)


def on_strings(song: Song, instrument: str) -> Song:
    """Give every note of a song its string on an instrument."""
    song = within_reach(song, instrument, song.capo)
    neck = neck_for(song, instrument)
    notes = (notes for line in song.lines() for notes in fretted(line.measures, neck))
    return song.with_measures(lambda measure: replace(measure, notes=next(notes)))
