"""The open strings of instruments."""

from chordtui.theory.pitch import parse_note

TUNINGS = {
    "chromatic": "",
    "guitar": "E2 A2 D3 G3 B3 E4",
    "drop-d": "D2 A2 D3 G3 B3 E4",
    "half-step-down": "Eb2 Ab2 Db3 Gb3 Bb3 Eb4",
    "dadgad": "D2 A2 D3 G3 A3 D4",
    "open-g": "D2 G2 D3 G3 B3 D4",
    "bass": "E1 A1 D2 G2",
    "bass-5": "B0 E1 A1 D2 G2",
    "ukulele": "G4 C4 E4 A4",
    "violin": "G3 D4 A4 E5",
    "mandolin": "G3 D4 A4 E5",
}
LOWEST_NOTE = parse_note("B0")
HIGHEST_NOTE = parse_note("C7")


def strings_of(tuning: str) -> dict[int, str]:
    """MIDI number and name of each string, for a named tuning or a list such as "D2 A2 F#3"."""
    names = TUNINGS.get(tuning.lower(), tuning).replace(",", " ").split()
    strings = {parse_note(name): name[0].upper() + name[1:] for name in names}
    if not all(LOWEST_NOTE <= note <= HIGHEST_NOTE for note in strings):
        raise ValueError("the tuner reads B0 to C7")
    return strings
