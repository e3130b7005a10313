"""Played notes grouped by the stroke that sounded them, and the stroke with which a chord begins."""

from collections.abc import Iterable
from itertools import takewhile
from statistics import fmean
from typing import NamedTuple

from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.spans import NoteEvent

# Notes that follow each other within so many seconds are struck together.
TOGETHER = 0.055
# A ukulele, or the right hand alone, plays from this note up, and so has no bass.
ABOVE_THE_BASS = 57
# From this note up, and an octave above the lowest, one that the chord does not have may be a tune.
_LOWEST_OF_A_TUNE = 64
# Picking sounds fewer notes at once than these, at most and on average.
_NOTES_OF_A_STRUM = 4
_MOST_PICKED_AT_ONCE = 1.75


class Attack(NamedTuple):
    """Notes that were struck together: the time of the first, and their pitches from the lowest."""

    time: float
    pitches: tuple[int, ...]

    @property
    def is_picked(self) -> bool:
        """Whether it has too few different notes to be a chord."""
        return len({pitch % 12 for pitch in self.pitches}) < 3


def attacks_of(notes: Iterable[NoteEvent]) -> list[Attack]:
    """Group notes by the stroke that sounded them, in order."""
    groups: list[list[NoteEvent]] = []
    for note in sorted(notes, key=lambda note: note.start):
        if not groups or note.start - groups[-1][-1].start > TOGETHER:
            groups.append([])
        groups[-1].append(note)
    return [Attack(group[0].start, tuple(sorted(note.pitch for note in group))) for group in groups]


def is_picking(attacks: list[Attack]) -> bool:
    """Say whether some attacks are notes played in turn, and not strums."""
    sizes = [len(attack.pitches) for attack in attacks]
    return len(sizes) >= 3 and max(sizes) < _NOTES_OF_A_STRUM and fmean(sizes) < _MOST_PICKED_AT_ONCE


def _belongs(attack: Attack, chord: Chord, tune_from: int) -> bool:
    return all(pitch % 12 in chord.pitch_classes or pitch >= tune_from for pitch in attack.pitches)


def first_attack(attacks: list[Attack], before: Chord, chord: Chord) -> Attack | None:
    """Find where a chord began, among the attacks that led up to its name.

    Notes that two chords share cannot tell, so it is the chord's bass note, or else its first note that is new.
    """
    tune_from = max(_LOWEST_OF_A_TUNE, min((attack.pitches[0] for attack in attacks), default=0) + 12)
    run = list(takewhile(lambda attack: _belongs(attack, chord, tune_from), reversed(attacks)))[::-1]
    accompaniment = [attack for attack in run if attack.pitches[0] < tune_from]
    if not accompaniment:
        return None
    new_notes = chord.pitch_classes - before.pitch_classes
    first_new = next((each for each in accompaniment if any(pitch % 12 in new_notes for pitch in each.pitches)), None)
    lowest = min(attack.pitches[0] for attack in accompaniment)
    basses = [attack for attack in accompaniment if attack.pitches[0] == lowest and is_bass(lowest, chord)]
    if not has_the_same_bass(before, chord):
        return basses[0] if basses else first_new
    until = first_new or run[-1]
    return next((attack for attack in reversed(basses) if attack.time <= until.time), None)


def is_bass(pitch: int, chord: Chord) -> bool:
    """Say whether a note is low enough to be a bass, and is a chord's root or its written bass."""
    return pitch < ABOVE_THE_BASS and pitch % 12 in (chord.root, chord.bass_class)


def has_the_same_bass(before: Chord, chord: Chord) -> bool:
    """Say whether the bass need not move for a change."""
    return bool(before) and (before.bass_class == chord.bass_class or before.root == chord.root)
