"""A song's own notes in a score: in voices with their ties and rests, and with their strings and frets."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from chordtui.formats.musicxml.harmony import add
from chordtui.formats.musicxml.voices import (
    MOST_VOICES,
    QUARTER,
    Sounding,
    Stack,
    Value,
    sounding,
    values_of,
    voices_of,
)
from chordtui.theory.chords.symbols import spell
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import MIDDLE_C, alteration, plain
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.songs.notes import Technique, WrittenNote
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.timeline import Bar

# A part with no strings that goes below this has a bass staff too.
_LOWEST_IN_THE_TREBLE = 55
_LOWEST_GUITAR = 35
_SLURS = {Technique.HAMMER_ON: "hammer-on", Technique.PULL_OFF: "pull-off"}


def _pitch(pitch: int, key: Key | None, prefix: str = "") -> dict[str, object]:
    name = plain(spell(pitch, key=key))
    alter = alteration(name[1:])
    return {f"{prefix}step": name[0], f"{prefix}alter": alter, f"{prefix}octave": (pitch - alter) // 12 - 1}


def add_tuning(attributes: Element, strings: Sequence[int]) -> Element:
    """Name a staff's open strings as they sound, and return its details."""
    details = SubElement(attributes, "staff-details")
    for line, string in enumerate(strings, 1):
        add(details, "staff-tuning", _pitch(string, None, "tuning-"), line=str(line))
    return details


class NoteWriter:
    """Writes the bars of a song in their order, at the pitch that sounds."""

    def __init__(self, song: Song, key: Key | None) -> None:
        notes = [note for measure in song.measures() for note in measure.notes]
        self._song = song
        self._key = key
        self._strings = (song.strings or GUITAR.strings) if song.has_frets else ()
        self._staves = 1 if self._strings or min(note.pitch for note in notes) >= _LOWEST_IN_THE_TREBLE else 2
        # The notes that are tied over the last bar line, and the notations of the latest note on each string.
        self._carried: list[Sounding] = []
        self._latest: dict[int | None, Element] = {}

    def add_clefs(self, attributes: Element) -> None:
        """Give the opening attributes their staves, clefs and tuning."""
        if self._staves == 2:
            SubElement(attributes, "staves").text = "2"
            add(attributes, "clef", {"sign": "G", "line": 2}, number="1")
            add(attributes, "clef", {"sign": "F", "line": 4}, number="2")
            return
        lowest = min(self._strings, default=MIDDLE_C)
        clef: dict[str, object] = {"sign": "F", "line": 4} if lowest < _LOWEST_GUITAR else {"sign": "G", "line": 2}
        add(attributes, "clef", clef | ({"clef-octave-change": -1} if lowest < _LOWEST_IN_THE_TREBLE else {}))
        if self._strings:
            details = add_tuning(attributes, [string + self._song.detune for string in self._strings])
            if self._song.capo:
                SubElement(details, "capo").text = str(self._song.capo)

    def _add_techniques(self, notations: Element, note: WrittenNote, *, is_struck: bool) -> None:
        if note.string is None:
            return
        fret = note.harmonic_fret or note.pitch - self._strings[note.string]
        technical = add(notations, "technical", {"string": len(self._strings) - note.string, "fret": fret})
        before = self._latest.get(note.string)
        self._latest[note.string] = notations
        if note.harmonic_fret:
            add(technical, "harmonic", {"natural": "", "sounding-pitch": ""})
        if note.bend and is_struck:
            add(technical, "bend", {"bend-alter": f"{note.bend:g}"})
        if before is None or not is_struck or note.technique is Technique.PLUCKED:
            return
        for parent, end in ((before, "start"), (notations, "stop")):
            if note.technique in _SLURS:
                SubElement(SubElement(parent, "technical"), _SLURS[note.technique], type=end)
            else:
                SubElement(parent, "slide", type=end)

    def _add_length(self, element: Element, value: Value, ties: list[str], voice: int) -> None:
        SubElement(element, "duration").text = str(value.ticks)
        for end in ties:
            SubElement(element, "tie", type=end)
        SubElement(element, "voice").text = str(voice + 1)
        SubElement(element, "type").text = value.type
        if value.is_dotted:
            SubElement(element, "dot")
        if value.is_triplet:
            add(element, "time-modification", {"actual-notes": 3, "normal-notes": 2})
        if self._staves == 2:
            SubElement(element, "staff").text = str(voice // MOST_VOICES + 1)

    def _add_rests(self, measure: Element, start: int, end: int, beat: int, voice: int) -> None:
        for value in values_of(start, end, beat):
            self._add_length(add(measure, "note", {"rest": ""}), value, [], voice)

    def _add_stack(self, measure: Element, stack: Stack, beat: int, length: int, voice: int) -> None:
        values = list(values_of(stack.start, stack.end, beat))
        for index, value in enumerate(values):
            for order, each in enumerate(reversed(stack.notes)):
                is_struck = index == 0 and each.start >= 0
                is_carried = index == len(values) - 1 and each.end > length == stack.end
                ties = [] if is_struck else ["stop"]
                ties += ["start"] if is_carried or index < len(values) - 1 else []
                element = add(measure, "note", {"chord": ""} if order else {})
                add(element, "pitch", _pitch(each.note.pitch + self._song.shift, self._key))
                self._add_length(element, value, ties, voice)
                notations = SubElement(element, "notations")
                for end in ties:
                    SubElement(notations, "tied", type=end)
                self._add_techniques(notations, each.note, is_struck=is_struck)
                if not len(notations):
                    element.remove(notations)
                if is_carried:
                    self._carried.append(each._replace(start=each.start - length, end=each.end - length))

    def add_notes(self, measure: Element, bar: Bar, next_bar: Bar | None) -> None:
        """Fill a measure with a bar's notes and any that are tied into it. `next_bar` is one that can take a tie."""
        beat = 4 * QUARTER // bar.meter.unit
        length = beat * bar.meter.beats
        own = [each for each in sounding(bar.notes, beat) if each.start < length]
        next_starts = sounding(next_bar.notes, 4 * QUARTER // next_bar.meter.unit) if next_bar else []
        later = [*own, *(each._replace(start=each.start + length) for each in next_starts)]
        notes = []
        for each in [*self._carried, *own]:
            again = [other.start for other in later if other.note.pitch == each.note.pitch and other.start > each.start]
            notes.append(each._replace(end=min(each.end, *again, each.end if next_bar else length)))
        self._carried = []
        for staff in range(self._staves):
            on_it = [each for each in notes if self._staves == 1 or each.note.is_left_hand == (staff == 1)]
            for number, stacks in enumerate(voices_of(on_it, length) or [[]]):
                voice = staff * MOST_VOICES + number
                if voice:
                    add(measure, "backup", {"duration": length})
                time = 0
                for stack in stacks:
                    self._add_rests(measure, time, stack.start, beat, voice)
                    self._add_stack(measure, stack, beat, length, voice)
                    time = stack.end
                self._add_rests(measure, time, length, beat, voice)
