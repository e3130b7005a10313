"""Tunings: the open strings of instruments, by name and as notes."""

from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from chordtui.theory.pitch import note_name, parse_note, pitch_class, plain

TUNINGS = {
    "chromatic": "",
    "guitar": "E2 A2 D3 G3 B3 E4",
    "drop-d": "D2 A2 D3 G3 B3 E4",
    "half-step-down": "Eb2 Ab2 Db3 Gb3 Bb3 Eb4",
    "dadgad": "D2 A2 D3 G3 A3 D4",
    "open-g": "D2 G2 D3 G3 B3 D4",
    "open-d": "D2 A2 D3 F#3 A3 D4",
    "guitar-7": "B1 E2 A2 D3 G3 B3 E4",
    "bass": "E1 A1 D2 G2",
    "bass-5": "B0 E1 A1 D2 G2",
    "ukulele": "G4 C4 E4 A4",
    "baritone-ukulele": "D3 G3 B3 E4",
    "banjo": "G4 D3 G3 B3 D4",
    "violin": "G3 D4 A4 E5",
    "mandolin": "G3 D4 A4 E5",
}
_SPOKEN = {"guitar": "standard", "drop-d": "drop D", "dadgad": "DADGAD", "open-g": "open G", "open-d": "open D"}
LOWEST_NOTE = parse_note("B0")
HIGHEST_NOTE = parse_note("C7")
# Semitones from a string's usual note. Below these it is slack, and above them it breaks.
RETUNING = range(-8, 4)
# Those who lower all the strings of these instruments go on naming chords by their shapes.
_NAMED_BY_SHAPE = ("guitar", "guitar-7", "bass", "bass-5")


def _names(tuning: str) -> list[str]:
    return TUNINGS.get(tuning.lower(), tuning).replace(",", " ").split()


def strings_of(tuning: str) -> dict[int, str]:
    """MIDI number and name of each string, for a named tuning or a list such as "D2 A2 F#3"."""
    strings = {parse_note(name): name[0].upper() + name[1:] for name in _names(tuning)}
    if not all(LOWEST_NOTE <= note <= HIGHEST_NOTE for note in strings):
        raise ValueError("the tuner reads B0 to C7")
    return strings


def open_strings(tuning: str) -> tuple[int, ...]:
    """List the MIDI notes of a named tuning or of a list, from the string nearest the chin."""
    return tuple(map(parse_note, _names(tuning)))


def tuning_name(strings: Sequence[int]) -> str:
    """Name open strings as the `tuning` setting would: by their tuning's name, or else as a list of notes."""
    named = (name for name in reversed(TUNINGS) if open_strings(name) == tuple(strings))
    return next(named, plain(" ".join(map(note_name, strings))))


def letters_of(strings: Sequence[int]) -> str:
    """List open strings without their octaves, as in "D A D F# A D"."""
    return " ".join(plain(note_name(note)).rstrip("-0123456789") for note in strings)


def strings_words(strings: Sequence[int]) -> str:
    """Word open strings as players do: "drop D", "DADGAD" or "C G C G C E". Empty ones are a guitar's usual ones."""
    return _SPOKEN.get(tuning_name(strings) if strings else "guitar", letters_of(strings))


def semitone_words(semitones: int) -> str:
    """Word the size of an interval, without its direction."""
    return "a semitone" if abs(semitones) == 1 else f"{abs(semitones)} semitones"


def strings_named(letters: Sequence[str]) -> tuple[int, ...]:
    """Give notes such as D A D G A D their octaves, as the strings of the likeliest instrument.

    They go from the string nearest the chin. The result is empty if no instrument can be tuned so.
    """
    costs: dict[tuple[int, ...], int] = {}
    for usual in map(open_strings, TUNINGS):
        if not usual or len(usual) != len(letters):
            continue
        pairs = zip(letters, usual, strict=True)
        shifts = [(pitch_class(letter) - note - RETUNING.start) % 12 + RETUNING.start for letter, note in pairs]
        strings = tuple(note + shift for note, shift in zip(usual, shifts, strict=True))
        if sorted(range(len(usual)), key=strings.__getitem__) == sorted(range(len(usual)), key=usual.__getitem__):
            common = median_low(shifts)
            cost = abs(common) + 2 * sum(abs(shift - common) for shift in shifts)
            costs[strings] = min(cost, costs.get(strings, cost))
    return min(costs, key=costs.__getitem__, default=())


class Tuning(NamedTuple):
    """A tuning as a song has it: the strings that its shapes are for, and the semitones by which all are moved.

    `strings` is empty for a guitar's usual ones. Drop C is the strings of drop D, with a `detune` of -2.
    """

    strings: tuple[int, ...] = ()
    detune: int = 0

    @staticmethod
    def of(sounding: Sequence[int]) -> "Tuning":
        """Split the open strings as they sound, which go from the one nearest the chin."""
        detune = 0
        for usual in map(open_strings, _NAMED_BY_SHAPE):
            shifts = {note - other for note, other in zip(sounding[1:], usual[1:], strict=False)}
            if len(usual) == len(sounding) and len(shifts) == 1 and min(shifts) in RETUNING:
                detune = min(shifts)
        strings = tuple(note - detune for note in sounding)
        return Tuning(() if strings == open_strings("guitar") else strings, detune)

    @property
    def sounding(self) -> tuple[int, ...]:
        """The open strings as they sound."""
        return tuple(note + self.detune for note in self.strings or open_strings("guitar"))

    @property
    def words(self) -> str:
        """As a sheet would state it."""
        name = strings_words(self.strings)
        if not self.detune:
            return name
        return f"{name}, {semitone_words(self.detune)} {'down' if self.detune < 0 else 'up'}"


STANDARD = Tuning()
