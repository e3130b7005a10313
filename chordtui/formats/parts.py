"""The choice of a part or a hand, in a file that has notes for several."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

from chordtui.errors import ChordtuiError, printable, quoted
from chordtui.theory.pitch import MIDDLE_C

Note = TypeVar("Note")

ALL = "all"
LEFT = "left"
RIGHT = "right"
KEYBOARD = "Piano"
GUITAR = "Guitar"
# General MIDI's programs, in eights.
_FAMILIES = (
    KEYBOARD, "Bells", "Organ", GUITAR, "Bass", "Strings", "Ensemble", "Brass",
    "Reed", "Pipe", "Lead", "Pad", "Effects", "Folk", "Percussion", "Effects",
)  # fmt: skip
_HANDS = {
    LEFT: re.compile(r"\b(?:left|l\.?h|links|gauche)\b", re.IGNORECASE),
    RIGHT: re.compile(r"\b(?:right|r\.?h|rechts|droite)\b", re.IGNORECASE),
}
_NAMELESS = "Part"
_IN_A_TITLE = {LEFT: "left hand", RIGHT: "right hand", ALL: "", "both": "", "together": "", _NAMELESS: ""}
_TUNE = re.compile(r"melod|vocal|voice|vox|lead|solo", re.IGNORECASE)
_LONGEST_NAME = 30


@dataclass(frozen=True)
class Voice(Generic[Note]):
    """One track or staff. Those that share an `instrument` can be played together, and `hand` is a staff's."""

    name: str
    notes: Sequence[Note]
    instrument: str = ""
    family: str = ""
    hand: str = ""


class ChosenPart(NamedTuple, Generic[Note]):
    """A part's name and notes, the voices that they come from, and the name of every part that could be chosen."""

    name: str
    notes: list[Note]
    voices: list[int]
    names: tuple[str, ...]
    # The identities of the left hand's notes, if the file has a keyboard.
    left: frozenset[int]

    def hand_of(self, note: Note) -> str:
        """Say which hand plays one of its notes, or nothing if that is not known."""
        if not self.left:
            return ""
        return LEFT if id(note) in self.left else RIGHT


def part_words(name: str) -> str:
    """Word a part for a title. One that is the whole piece, or has no name, needs no words."""
    return _IN_A_TITLE.get(name, name)


def family_of(program: int) -> str:
    """Name the kind of instrument that a General MIDI program is, which counts from 0."""
    return _FAMILIES[program // 8] if 0 <= program < 8 * len(_FAMILIES) else ""


def _names(voices: Sequence[Voice[Note]]) -> list[str]:
    """Namesakes get their numbers, and so does one that could be taken for a number or for all."""
    names = [" ".join(printable(voice.name).split())[:_LONGEST_NAME].strip() or _NAMELESS for voice in voices]
    taken = [ALL, *(name.casefold() for name in names)]
    return [
        f"{name} ({number})" if taken.count(name.casefold()) > 1 or name.isdigit() else name
        for number, name in enumerate(names, 1)
    ]


def _usual(voices: Sequence[Voice[Note]]) -> list[int]:
    """All that one instrument plays: the busiest guitar, or else the tune, or else the first."""
    guitars = [voice for voice in voices if voice.family == GUITAR]
    tunes = [voice for voice in voices if _TUNE.search(voice.name)]
    first = max(guitars, key=lambda voice: len(voice.notes)) if guitars else (tunes or voices)[0]
    if tunes and not guitars and not first.hand:
        return [voices.index(first)]
    return [index for index, voice in enumerate(voices) if voice.instrument == first.instrument]


def _together(voices: Sequence[Voice[Note]], indexes: Sequence[int]) -> tuple[list[Note], list[int]]:
    return [note for index in indexes for note in voices[index].notes], list(indexes)


def _hand(voices: Sequence[Voice[Note]], hand: str, pitch_of: Callable[[Note], int]) -> tuple[list[Note], list[int]]:
    """A staff or a track of its own, or else the notes on its side of middle C."""
    if own := [index for index, voice in enumerate(voices) if voice.hand == hand or _HANDS[hand].search(voice.name)]:
        return _together(voices, own[:1])
    keyboards = [index for index, voice in enumerate(voices) if voice.family == KEYBOARD]
    if len(keyboards) == 2:
        lower, upper = sorted(keyboards, key=lambda index: fmean(map(pitch_of, voices[index].notes)))
        return _together(voices, [lower if hand == LEFT else upper])
    notes, busiest = _together(voices, sorted(keyboards, key=lambda index: len(voices[index].notes))[-1:])
    return [note for note in notes if (pitch_of(note) < MIDDLE_C) == (hand == LEFT)], busiest


def choose_part(
    voices: Sequence[Voice[Note]], choice: str | None, file: str, pitch_of: Callable[[Note], int]
) -> ChosenPart[Note]:
    """Pick notes by a voice's number or name, by a hand, or all. Without a choice it is the likeliest to be wanted."""
    numbered = _names(voices)
    parts = {name: _together(voices, [index]) for index, name in enumerate(numbered)}
    usual = _together(voices, _usual(voices))
    offered = {ALL: _together(voices, range(len(voices)))}
    if len(usual[1]) > 1:
        offered["both" if len(usual[1]) == 2 else "together"] = usual
    offered |= {hand: _hand(voices, hand, pitch_of) for hand in (RIGHT, LEFT)}
    offered = {name: part for name, part in offered.items() if part[0]}
    for name, part in offered.items():
        if part not in parts.values():
            parts[name] = part
    known = offered | parts
    chosen = known[part_meant(choice, numbered, list(known), file)] if choice else usual
    left = frozenset(map(id, offered[LEFT][0] if LEFT in offered else ()))
    return ChosenPart(next(name for name, part in parts.items() if part == chosen), *chosen, tuple(parts), left)


def part_meant(choice: str, numbered: Sequence[str], names: Sequence[str], file: str) -> str:
    """Find the name that `--part` stands for. Those that are `numbered` may also be given by a number or a piece."""
    if re.fullmatch(r"[0-9]{1,4}", choice) and 1 <= int(choice) <= len(numbered):
        return numbered[int(choice) - 1]
    wanted = re.sub(r"(?<=left) hand$|(?<=right) hand$|(?<=both) hands$", "", choice.strip().casefold())
    found = [name for name in names if name.casefold() == wanted]
    found = found or [name for name in numbered if wanted in name.casefold() and not wanted.isdigit()]
    if len(found) == 1:
        return found[0]
    listed = [f"{number} {quoted(name)}" for number, name in enumerate(numbered, 1)]
    listed += [name for name in names if name not in numbered]
    cause = f"{quoted(choice)} fits several parts of {file}" if found else f"{file} has no part {quoted(choice)}"
    raise ChordtuiError(f"{cause}: give --part one of {', '.join(listed)}")
