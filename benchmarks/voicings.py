"""Two-handed voicings, named live and in full: python -m benchmarks.voicings [--check]

The sound is that of a soundfont which training never hears, so FluidSynth and TimGM6mb must be installed.
"""

import argparse
import random
import sys
from collections import Counter, defaultdict
from statistics import fmean

import mido

from benchmarks.intervals import with_interval
from benchmarks.method_book import Item, Sound, midi_file
from chordtui.analysis.events import Heard
from chordtui.analysis.pipeline import Pipeline
from chordtui.dsp.arrays import Array
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord, symbol
from chordtui.theory.pitch import parse_note, plain
from training.instruments import FONT_FOLDER, HELD_OUT_FONT, play_midi

SOUNDS = {
    "grand piano": Sound("piano", 0, is_held_out=False),
    "electric piano": Sound("piano", 4, is_held_out=False),
    "bright piano": Sound("piano", 1, is_held_out=True),
    "electric grand": Sound("piano", 2, is_held_out=True),
    "FM piano": Sound("piano", 5, is_held_out=True),
}
# Each has C in the bass. The chord network has none of the first names.
COLOURED = {
    "C7b9": "C2 Bb2 Db3 E3 G3, C2 E3 Bb3 Db4, C2 Bb2 E3 G3 Db4",
    "C7#9": "C2 E3 Bb3 D#4, C2 Bb2 E3 G3 D#4, C2 G2 E3 Bb3 D#4",
    "C7#5": "C2 Bb2 E3 G#3, C2 E3 G#3 Bb3, C2 Bb2 E3 G#3 C4",
    "C13": "C2 Bb2 D3 E3 A3, C2 Bb2 E3 A3, C2 E3 A3 Bb3 D4",
    "C6/9": "C2 E3 A3 D4 G4, C2 G2 E3 A3 D4, C2 E3 G3 A3 D4",
    "Cm11": "C2 G2 Eb3 Bb3 F4, C2 Bb2 Eb3 F3 Bb3, C2 Eb3 G3 Bb3 D4 F4",
    "Cmaj7#11": "C2 G2 E3 B3 F#4, C2 B2 E3 F#3, C2 G2 E3 F#3 B3",
    "Cm(add9)": "C2 G2 D3 Eb3 G3, C2 G2 Eb3 G3 D4, C2 C3 G3 D4 Eb4",
    "Bb/C": "C2 Bb2 D3 F3, C2 C3 F3 Bb3 D4",
    "D/C": "C2 C3 F#3 A3 D4",
    "Dm/C": "C2 D3 F3 A3",
    "C7alt": "C2 Bb2 E3 Ab3 D#4",
    "C9(#11)": "C2 E3 Bb3 D4 F#4",
}
PLAINER = {
    "C": "C2 C3 G3 C4 E4, C2 G2 E3 G3 C4",
    "Cm": "C2 C3 G3 C4 Eb4, C2 G2 Eb3 G3 C4",
    "Ab/C": "C2 C3 Eb3 Ab3 Eb4",
    "F/C": "C2 C3 A3 C4 F4",
    "C7": "C2 Bb2 E3, C2 G2 E3 Bb3 C4",
    "Cmaj7": "C2 E3 B3, C2 G2 E3 G3 B3",
    "Cm7": "C2 Eb3 Bb3, C2 G2 Eb3 G3 Bb3",
    "C9": "C2 E3 Bb3 D4",
    "Cmaj9": "C2 E3 G3 B3 D4",
    "Cm9": "C2 Eb3 G3 Bb3 D4",
    "Cm7b5": "C2 Gb3 Bb3 Eb4",
    "C6": "C2 G2 E3 A3 C4",
    "Cm6": "C2 Eb3 G3 A3",
    "Cadd9": "C2 G2 D3 E3 G3",
    "C7sus4": "C2 Bb2 F3 G3",
}
# No voicing is moved so low that its second note lies under this one, as it would be mud.
_LOWEST_SECOND_NOTE = parse_note("C3")
_KEYS_FOR_EACH = 3
RATE = 22050
# Seconds from one chord to the next, for which it is held, and within which the fingers land.
PACE = 2.2
_HELD = 2.0
_UNEVENNESS = 0.03
_SETTLING = 0.2
_VELOCITIES = (65, 100)
# Each is three chords short of what the shipped weights give.
_LEAST_NAMED = {"held out": 88.5, "held out, coloured": 84.0}


def items_for(sound: Sound) -> list[Item]:
    """Return every voicing in a few keys, shuffled."""
    chance = random.Random(sound.program)
    items = []
    for name, voicings in (COLOURED | PLAINER).items():
        chord = parse_chord(name)
        assert chord
        for voicing in voicings.split(","):
            notes = [parse_note(note) for note in voicing.split()]
            lowest = max(0, _LOWEST_SECOND_NOTE - notes[1])
            for shift in chance.sample(range(lowest, lowest + 12), _KEYS_FOR_EACH):
                items.append(Item(chord.transposed(shift), [note + shift for note in notes]))
    chance.shuffle(items)
    return items


def played(sound: Sound, items: list[Item]) -> Array:
    """Render the items at RATE, with an uneven touch."""
    touch = random.Random(sound.program)
    events = [(0.0, mido.Message("program_change", program=sound.program))]
    for index, item in enumerate(items):
        for note in item.notes:
            press = mido.Message("note_on", note=note, velocity=touch.randint(*_VELOCITIES))
            events.append((index * PACE + touch.uniform(0, _UNEVENNESS), press))
            events.append((index * PACE + _HELD, mido.Message("note_off", note=note)))
    return play_midi(midi_file(events), FONT_FOLDER / HELD_OUT_FONT, RATE)


def names_shown(audio: Array) -> dict[int, Chord]:
    """Return the name that is shown for longest while each item is held."""
    pipeline = Pipeline(RATE, make_engine("neural"))
    shown: dict[int, Counter[Chord]] = defaultdict(Counter)
    for event in pipeline.feed(audio):
        if isinstance(event, Heard) and _SETTLING <= event.time % PACE < _HELD:
            shown[int(event.time // PACE)][event.shown] += 1
    return {index: names.most_common(1)[0][0] for index, names in shown.items()}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.voicings")
    parser.add_argument("--check", action="store_true", help="fail if too few are named in full")
    options = parser.parse_args()
    marks: dict[str, list[bool]] = defaultdict(list)
    for title, sound in SOUNDS.items():
        items = items_for(sound)
        names = names_shown(played(sound, items))
        for index, item in enumerate(items):
            kind = symbol(item.chord.transposed(-item.notes[0]))
            part = "held out" if sound.is_held_out else "tuned on"
            group = "coloured" if plain(kind) in COLOURED else "plainer"
            for row in (part, f"{part}, {group}", f"on {title}", f"as {kind}"):
                marks[row].append(names[index] == item.chord)
            if names[index] != item.chord:
                print(f"{title}: {symbol(item.chord)} {item.notes} was shown as {symbol(names[index])}")
    for row in sorted(marks):
        print(f"{row:24}{with_interval(marks[row])} of {len(marks[row])}")
    for row, floor in _LEAST_NAMED.items():
        if options.check and 100 * fmean(marks[row]) < floor:
            sys.exit(f"{row}: under {floor}% are named in full")


if __name__ == "__main__":
    main()
