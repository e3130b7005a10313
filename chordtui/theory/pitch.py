"""Note names, MIDI numbers and hertz."""

import math
import re

STANDARD_A4 = 440.0
MIDDLE_C = 60
LETTERS = "CDEFGAB"
MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
COMMON_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
SHARP_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


def alteration(text: str) -> int:
    """Semitones added by the sharps and flats in `text`."""
    return text.count("#") - text.count("b")


def accidentals(semitones: int) -> str:
    """Write the sharps or flats that add some semitones."""
    return "#" * semitones if semitones > 0 else "b" * -semitones


def pitch_class(name: str) -> int:
    """0 for C, 10 for Bb or A#."""
    return (MAJOR_SCALE[LETTERS.index(name[0].upper())] + alteration(name[1:])) % 12


def name_above(name: str, letters: int, semitones: int) -> str:
    """The note that lies some letters and some semitones above `name`."""
    letter = LETTERS[(LETTERS.index(name[0]) + letters) % 7]
    above_letter = (pitch_class(name) + semitones - pitch_class(letter)) % 12
    return letter + accidentals(above_letter if above_letter < 6 else above_letter - 12)


def engrave(text: str) -> str:
    """Real sharp and flat signs in place of # and b."""
    return text.replace("#", "♯").replace("b", "♭")


def plain(text: str) -> str:
    """Write sharps and flats in ASCII."""
    return text.replace("♯", "#").replace("♭", "b")


def note_name(midi: int) -> str:
    """Name a MIDI note with its octave, as C4 for 60."""
    return f"{SHARP_NAMES[midi % 12]}{midi // 12 - 1}"


def parse_note(text: str) -> int:
    """The MIDI number of a name such as E2 or B♭3."""
    match = re.fullmatch(r"(?P<letter>[A-Ga-g])(?P<accidental>[#b]?)(?P<octave>[0-8])", plain(text.strip()))
    if not match:
        raise ValueError(f"{text!r} is not a note such as E2 or Bb3")
    return pitch_class(match["letter"]) + alteration(match["accidental"]) + 12 * (int(match["octave"]) + 1)


def midi_to_hz(midi: float, a4: float = STANDARD_A4) -> float:
    """Return the frequency of a MIDI note."""
    return a4 * math.pow(2, (midi - 69) / 12)


def hz_to_midi(hz: float, a4: float = STANDARD_A4) -> float:
    """Return the MIDI number of a frequency, with its fraction."""
    return 69 + 12 * math.log2(hz / a4)
