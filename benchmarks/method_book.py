"""Chords as a method book writes them, named live: python -m benchmarks.method_book MATERIAL [--check]

MATERIAL holds shapes/, with guitar.json and ukulele.json of David Rubert's chords-db (MIT). The sound is that of a
soundfont which training never hears, so FluidSynth and TimGM6mb must be installed.
"""

import json
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import mido

from benchmarks.grader import grader_parser
from benchmarks.intervals import with_interval
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.conditioning import Conditioner
from chordtui.engines.base import Hints
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import suffix, symbol
from chordtui.theory.pitch import pitch_class
from chordtui.theory.shapes.fingerings import essential_notes
from training.instruments import FONT_FOLDER, HELD_OUT_FONT, play_midi


class Sound(NamedTuple):
    instrument: str
    program: int  # of General MIDI, which has no ukulele
    # Settings are chosen on the sounds that are not held out.
    is_held_out: bool


class Item(NamedTuple):
    chord: Chord
    notes: list[int]


SOUNDS = {
    "grand piano": Sound("piano", 0, is_held_out=False),
    "electric piano": Sound("piano", 4, is_held_out=False),
    "nylon guitar": Sound("guitar", 24, is_held_out=False),
    "ukulele, nylon": Sound("ukulele", 24, is_held_out=False),
    "bright piano": Sound("piano", 1, is_held_out=True),
    "FM piano": Sound("piano", 5, is_held_out=True),
    "steel guitar": Sound("guitar", 25, is_held_out=True),
    "electric guitar": Sound("guitar", 27, is_held_out=True),
    "ukulele, steel": Sound("ukulele", 25, is_held_out=True),
}
# The dictionary's name for each quality, and ours.
_QUALITIES = {"major": "", "minor": "m"} | {name: name for name in ("7", "maj7", "m7", "sus2", "sus4", "dim", "5")}
_LOWEST_KEYBOARD_ROOT = 53
_SINGLE_NOTES = {"piano": range(43, 79, 3), "guitar": range(40, 76, 3), "ukulele": range(60, 72)}
_RATE = 22050
# Seconds from one item to the next, for which it is held, and from one string to the next.
_PACE = 1.5
_HELD = 1.2
_STRING_GAP = 0.012
_TICKS_A_SECOND = 960
_VELOCITIES = (70, 100)
# Seconds for which the name before may still be on show.
_SETTLING = 0.2
# The README's figure.
_LEAST_NAMED = 98.0


def _first_shapes(path: Path) -> Iterator[Item]:
    """A few of the dictionary's shapes do not hold their chord's notes, and are left out."""
    for entries in json.loads(path.read_text(encoding="utf-8"))["chords"].values():
        for entry in entries:
            if entry["suffix"] in _QUALITIES:
                chord = Chord.of(pitch_class(entry["key"]), _QUALITIES[entry["suffix"]])
                notes = entry["positions"][0]["midi"]
                if essential_notes(chord, 4) <= {note % 12 for note in notes} <= chord.pitch_classes:
                    yield Item(chord, notes)


def _close_positions() -> Iterator[Item]:
    for root in range(_LOWEST_KEYBOARD_ROOT, _LOWEST_KEYBOARD_ROOT + 12):
        for quality in _QUALITIES.values():
            chord = Chord.of(root, quality)
            yield Item(chord, [root + interval for interval in sorted(chord.intervals)])


def items_for(sound: Sound, shapes: Path) -> list[Item]:
    chords = _close_positions() if sound.instrument == "piano" else _first_shapes(shapes / f"{sound.instrument}.json")
    items = [*chords, *(Item(NO_CHORD, [note]) for note in _SINGLE_NOTES[sound.instrument])]
    random.Random(sound.program).shuffle(items)
    return items


def midi_file(events: list[tuple[float, mido.Message]]) -> mido.MidiFile:
    """Put messages, each with its second, into a file."""
    track = mido.MidiTrack()
    now = 0
    for time, message in sorted(events, key=lambda event: event[0]):
        tick = round(time * _TICKS_A_SECOND)
        track.append(message.copy(time=tick - now))
        now = tick
    return mido.MidiFile(tracks=[track])


def played(sound: Sound, items: list[Item]) -> Array:
    """Each string has a channel, since two strings may sound the same note."""
    touch = random.Random(sound.program)
    gap = 0 if sound.instrument == "piano" else _STRING_GAP
    events = [(0.0, mido.Message("program_change", channel=string, program=sound.program)) for string in range(6)]
    for index, item in enumerate(items):
        for string, note in enumerate(item.notes):
            press = mido.Message("note_on", channel=string, note=note, velocity=touch.randint(*_VELOCITIES))
            events.append((index * _PACE + string * gap, press))
            events.append((index * _PACE + _HELD, mido.Message("note_off", channel=string, note=note)))
    return Conditioner(_RATE).feed(play_midi(midi_file(events), FONT_FOLDER / HELD_OUT_FONT, _RATE))


def name_of_item(index: int, shown: list[Chord]) -> Chord:
    """The name that is shown for longest while the item is held."""
    start = index * _PACE
    names = shown[round((start + _SETTLING) / FRAME_SECONDS) : round((start + _HELD) / FRAME_SECONDS)]
    return Counter(names).most_common(1)[0][0]


def is_right(name: Chord, item: Item, instrument: str) -> bool:
    """A bass note may be named if it was played. On a ukulele Csus2 and Gsus4 are one shape, so either name will do."""
    if not item.chord:
        return not name
    if name.bass and name.bass_class != min(item.notes) % 12:
        return False
    if instrument == "ukulele" and item.chord.triad in ("sus2", "sus4"):
        return name.pitch_classes == item.chord.pitch_classes
    return (name.root, name.degrees) == (item.chord.root, item.chord.degrees)


def main() -> None:
    options = grader_parser("method_book").parse_args()
    marks: dict[str, list[bool]] = defaultdict(list)
    for title, sound in SOUNDS.items():
        items = items_for(sound, options.material / "shapes")
        engine = make_engine("neural", hints=Hints(sound.instrument))
        shown = [frame.chord for frame in engine.feed(played(sound, items))]
        for index, item in enumerate(items):
            name = name_of_item(index, shown)
            right = is_right(name, item, sound.instrument)
            kind = f"C{suffix(item.chord.degrees)}" if item.chord else "single notes"
            for row in ("all", "held out" if sound.is_held_out else "tuned on", f"on {title}", f"as {kind}"):
                marks[row].append(right)
            if not right:
                print(f"{title}: {symbol(item.chord)} {item.notes} was shown as {symbol(name)}")
    for row in sorted(marks):
        print(f"{row:24}{with_interval(marks[row])} of {len(marks[row])}")
    if options.check and 100 * marks["all"].count(True) < _LEAST_NAMED * len(marks["all"]):
        sys.exit(f"under {_LEAST_NAMED:.0f}% are right")


if __name__ == "__main__":
    main()
