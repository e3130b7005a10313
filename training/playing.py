"""Strokes and single chords: how voicings become notes in time."""

from collections.abc import Iterator

from chordtui.theory.chords.chord import Chord
from training.randomness import Rng, from_db, happens, log_uniform, pick
from training.score import Label, Note, Score
from training.voicings import FRETTED, Hands

_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
# Keys this few seconds apart are meant to be together, and land in any order.
_AT_ONCE = 0.02
# The gain of a string that is not properly fretted.
_FLUFFED = 0.1
# Distorted notes start higher, as a low one alone is hardly to be told from a power chord.
_RANGES = {"guitar": (38, 84), "distorted": (47, 86), "ukulele": (60, 84), "bass": (28, 55)}
_KEYBOARD_RANGE = (30, 92)


class Player:
    """Adds notes to a score with one player's touch."""

    def __init__(self, rng: Rng, kind: str) -> None:
        self.rng = rng
        self.hands = Hands(rng, kind)
        self.score = Score()
        self.fretted = kind in FRETTED
        self.gap = log_uniform(rng, 0.003, 0.03) if self.fretted else log_uniform(rng, 0.0005, 0.008)
        self.unevenness = rng.uniform(1, 6.5)  # dB
        self._tilt = rng.normal(0, 3)  # dB an octave
        # A string that the pick barely touches, which is often the one with the third.
        self.faint_note: int | None = None
        self._faintness = from_db(rng.uniform(-16, -6))
        self.palm_muting = False
        # Seconds in which a note that is let go falls to about a third.
        self.releases = (0.008, 0.06 if self.fretted else 0.12)
        self._ringing: dict[int, Note] = {}

    def pluck(self, time: float, end: float, pitch: int, gain: float = 1.0) -> None:
        if pitch in self._ringing:
            earlier = self._ringing[pitch]
            earlier.end = min(earlier.end, max(time, earlier.start))
        gain *= from_db(self.rng.normal(0, self.unevenness) + self._tilt * (pitch - 58) / 12)
        release = log_uniform(self.rng, *self.releases)
        note = Note(time, end, pitch, gain, release, muted=self.palm_muting)
        if end > time:
            self._ringing[pitch] = note
            self.score.notes.append(note)

    def strike(self, time: float, end: float, notes: list[int], gain: float = 1.0, gap: float = 0) -> None:
        """Play `notes` in their order, `gap` seconds apart, or at the player's own speed."""
        gap = gap or self.gap * self.rng.uniform(0.6, 1.5)
        self.score.knocks.append(time)
        if not self.fretted and gap <= _AT_ONCE:
            notes = self.rng.permutation(notes).tolist()
        for pitch in notes:
            self.pluck(time, end, pitch, gain * self._touch(pitch, notes))
            time += gap * self.rng.uniform(0.5, 1.5)

    def _touch(self, pitch: int, notes: list[int]) -> float:
        doubled = len([other for other in notes if (other - pitch) % 12 == 0]) > 1
        if self.fretted and doubled and pitch != notes[0] and happens(self.rng, 0.08):
            return _FLUFFED
        return self._faintness if pitch == self.faint_note else 1

    def brush_open_strings(self, time: float, end: float, gain: float) -> None:
        """What sounds while the hand is on its way to the next shape."""
        self.strike(time, end, list(_OPEN_STRINGS[: self.rng.integers(1, 4) : -1]), gain)


def _figure(player: Player, notes: list[int], start: float, end: float, gain: float) -> None:
    """The chord's notes again, one or two at a time and in any octave."""
    rng = player.rng
    pace = rng.uniform(0.15, 0.5)
    for step in range(1, int((end - start) / pace)):
        for _ in range(pick(rng, (1, 1, 2))):
            pitch = pick(rng, notes) + (0 if player.fretted else pick(rng, (0, 0, 12)))
            player.pluck(start + step * pace, end, pitch, gain * 1.3)


def single_chords(player: Player, chords: Iterator[Chord], start: float, stop: float) -> None:
    """One chord after another with no beat, as when learning shapes."""
    rng = player.rng
    longest = pick(rng, (1.5, 2.2, 2.2, 3.0, 6.0))
    rests = pick(rng, (0.0, 0.0, 0.15, 0.6))
    broken = happens(rng, 0.1)
    repeats = pick(rng, (0.0, 0.0, 0.1, 0.6))
    figures = pick(rng, (0.0, 0.0, 0.0, 0.7))
    if player.fretted:
        player.gap = log_uniform(rng, 0.006, 0.055)  # without a beat, strums are slow
    time = start
    while time < stop:
        voicing = player.hands.voice(next(chords))
        end = min(stop, time + rng.uniform(0.6, longest))
        rest = rng.uniform(0.3, 2) if happens(rng, rests) else 0
        lifted = end - pick(rng, (0.01, 0.01, rng.uniform(0, 0.15), rng.uniform(-0.05, 0.05)))
        gain = from_db(rng.normal(0, 3.5))
        gap = min(rng.uniform(0.04, 0.2), (end - time) / 9) if broken else 0
        thirds = [note for note in voicing.notes if (note - voicing.name.root) % 12 in (3, 4)]
        player.faint_note = None
        if thirds and happens(rng, 0.2 if player.fretted else 0.08):
            player.faint_note = pick(rng, thirds)
        upward = player.fretted and happens(rng, 0.08)
        player.strike(time, lifted, voicing.notes[::-1] if upward else voicing.notes, gain, gap)
        if player.hands.kind == "guitar" and happens(rng, 0.15):
            player.pluck(time, lifted, pick(rng, _OPEN_STRINGS), gain * from_db(rng.uniform(-28, -12)))
        again = time + rng.uniform(0.25, 0.9)
        while again < end - 0.25 and not broken and happens(rng, repeats):
            player.strike(again, lifted, voicing.notes[:: pick(rng, (1, -1))], gain)
            again += rng.uniform(0.2, 0.9)
        if happens(rng, figures):
            _figure(player, voicing.notes, time, lifted, gain)
        player.score.labels.append(Label(time, end + rest, voicing.name))
        time = end + rest


def single_notes(player: Player, start: float, stop: float) -> None:
    """Scales, tunes and tuning up: never a chord."""
    rng = player.rng
    low, high = _RANGES.get(player.hands.kind, _KEYBOARD_RANGE)
    pitch = int(rng.integers(low, high))
    pace = log_uniform(rng, 0.2, 2)
    leaps = pick(rng, (0.1, 0.5, 1.0))
    octaves = not player.fretted and happens(rng, 0.1)
    time = start
    while time < stop:
        end = min(stop, time + pace * pick(rng, (0.5, 1, 1, 2)))
        lifted = end + pick(rng, (-0.01, 0.02, -0.3 * (end - time)))
        player.strike(time, lifted, [pitch, pitch + 12] if octaves else [pitch], from_db(rng.normal(0, 3)))
        step = rng.integers(-14, 15) if happens(rng, leaps) else pick(rng, (-2, -2, -1, 0, 1, 2, 2))
        pitch = int(pitch + step if low <= pitch + step <= high else rng.integers(low, high))
        time = end
