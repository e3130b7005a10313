"""What a teacher would say of a fault of the hand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.evaluation.finger_faults import FaultKind, FingerFault, finger_fault
from chordtui.evaluation.rule import essential_notes
from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.fingerings import fingering_of
from chordtui.theory.shapes.hand import THUMB, Fingering, Shape
from chordtui.theory.shapes.instruments import Instrument, Voicing
from chordtui.theory.shapes.string_words import string_name, string_number

_COUNTS = {2: "two", 3: "three", 4: "four"}
# Semitones above the root of the notes that players add on purpose: the ninth, the sixth and the sevenths.
_COLOURS = {2, 9, 10, 11}


@dataclass(frozen=True)
class Advice:
    """What to tell the player about a chord, and the strings to mark on its diagram."""

    chord: Chord
    words: str
    strings: frozenset[int]
    # The fault is worth telling only if it is a habit.
    is_slight: bool = False


def finger_name(finger: int | None) -> str:
    """Name a finger of the fretting hand as a diagram numbers it."""
    return "your thumb" if finger == THUMB else f"finger {finger}"


def _may_be_meant(chord: Chord, notes: set[int]) -> bool:
    """Whether the notes are the chord with some colour added, or the plain triad in place of a suspended one."""
    if chord.triad.startswith("sus") and any(notes == Chord.of(chord.root, kind).pitch_classes for kind in ("", "m")):
        return True
    added = {(note - chord.root) % 12 for note in notes - chord.pitch_classes}
    return essential_notes(chord) <= notes and bool(added) and added <= _COLOURS


def _words(fault: FingerFault, fingering: Fingering, instrument: Instrument, *, may_be_meant: bool) -> str:
    strings = fault.strings(fingering.shape)
    first = strings[0]
    name = string_name(instrument, first)
    finger = finger_name(fingering.fingers[first])
    by = f"one fret too {'high' if fault.frets > 0 else 'low'}"
    match fault.kind:
        case FaultKind.UNWANTED_STRINGS if len(strings) > 1:
            return f"leave out the {_COUNTS.get(len(strings), len(strings))} thick strings"
        case FaultKind.UNWANTED_STRINGS:
            return f"leave out the {name}"
        case FaultKind.SHAPE_MOVED:
            return f"the whole shape is {by}: move it {'towards' if fault.frets > 0 else 'away from'} the pegs"
        case FaultKind.FINGER_MOVED | FaultKind.FINGER_OFF if may_be_meant:
            return f"as written, {finger} presses your {name} at fret {fingering.shape[first]}"
        case FaultKind.FINGER_MOVED:
            return f"{finger} is {by}: it goes on fret {fingering.shape[first]}"
        case FaultKind.FINGER_OFF:
            return f"{finger} is off: press your {name} at fret {fingering.shape[first]}"
        case FaultKind.DEAD_STRINGS if len(strings) > 1:
            return f"your {' and '.join(string_number(instrument, each) for each in strings)} strings are not sounding"
        case FaultKind.DEAD_STRINGS:
            return f"your {name} is not sounding"


def advise(
    sounds: Sequence[StrumSound],
    chord: Chord,
    instrument: Instrument,
    *,
    own: Shape | None = None,
    shift: int = 0,
    among: Iterable[Chord] = (),
) -> Advice | None:
    """Advise on some strums of a chord, if they leave no doubt. They sound `shift` semitones above its shape.

    If they are another of the chords that it is played `among`, a wrong chord is likelier than a wrong finger.
    """
    is_strummed = instrument.voicing in (Voicing.FROM_THE_BASS, Voicing.ALL_STRINGS)
    fingering = fingering_of(chord, instrument, own) if sounds and is_strummed else None
    if not fingering or not fingering.playable:
        return None
    fault = finger_fault(sounds, chord.transposed(shift), fingering, [note + shift for note in instrument.strings])
    if not fault:
        return None
    frets = zip(instrument.strings, fault.sounding, strict=True)
    notes = {(note + fret) % 12 for note, fret in frets if fret is not None}
    if notes != chord.pitch_classes and any(notes == other.pitch_classes for other in among):
        return None
    words = _words(fault, fingering, instrument, may_be_meant=_may_be_meant(chord, notes))
    return Advice(chord, words, frozenset(fault.strings(fingering.shape)), fault.is_slight)
