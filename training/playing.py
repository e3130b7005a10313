"""Strokes and single chords: how voicings become notes in time."""

from collections.abc import Iterator

from chordtui.theory.chord import Chord
from training.score import Label, Note, Rng, Score, chance, from_db, log_uniform, pick
from training.voicings import FRETTED, Hands

_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)


class Player:
    """Adds notes to a score with one player's touch."""

    def __init__(self, rng: Rng, kind: str) -> None:
        self.rng = rng
        self.hands = Hands(rng, kind)
        self.score = Score()
        self.fretted = kind in FRETTED
        self.gap = log_uniform(rng, 0.003, 0.03) if self.fretted else log_uniform(rng, 0.0005, 0.008)
        self._unevenness = rng.uniform(1, 6.5)
        self._tilt = rng.normal(0, 3)  # dB an octave
        # A string that the pick barely touches, which is often the one with the third.
        self.faint_note: int | None = None
        self._faintness = from_db(rng.uniform(-16, -6))
        self._ringing: dict[int, Note] = {}

    def pluck(self, time: float, end: float, pitch: int, gain: float = 1.0) -> None:
        if pitch in self._ringing:
            earlier = self._ringing[pitch]
            earlier.end = min(earlier.end, max(time, earlier.start))
        gain *= from_db(self.rng.normal(0, self._unevenness) + self._tilt * (pitch - 58) / 12)
        note = Note(time, end, pitch, gain, log_uniform(self.rng, 0.008, 0.06 if self.fretted else 0.12))
        if end > time:
            self._ringing[pitch] = note
            self.score.notes.append(note)

    def strike(self, time: float, end: float, notes: list[int], gain: float = 1.0, gap: float = 0) -> None:
        """Play `notes` in their order, `gap` seconds apart, or at the player's own speed."""
        gap = gap or self.gap * self.rng.uniform(0.6, 1.5)
        self.score.knocks.append(time)
        for index in range(len(notes)) if self.fretted or gap > 0.02 else self.rng.permutation(len(notes)):
            doubled = sum((other - notes[index]) % 12 == 0 for other in notes) > 1
            fluffed = self.fretted and doubled and index > 0 and chance(self.rng, 0.08)
            faint = notes[index] == self.faint_note
            self.pluck(time, end, notes[index], gain * (0.1 if fluffed else self._faintness if faint else 1))
            time += gap * self.rng.uniform(0.5, 1.5)

    def brush_open_strings(self, time: float, end: float, gain: float) -> None:
        """What sounds while the hand is on its way to the next shape."""
        self.strike(time, end, list(_OPEN_STRINGS[: self.rng.integers(1, 4) : -1]), gain)


def _figure(player: Player, notes: list[int], start: float, end: float, gain: float) -> None:
    """The chord's notes again, one or two at a time and in any octave."""
    rng, pace = player.rng, player.rng.uniform(0.15, 0.5)
    for step in range(1, int((end - start) / pace)):
        for _ in range(pick(rng, (1, 1, 2))):
            pitch = pick(rng, notes) + (0 if player.fretted else pick(rng, (0, 0, 12)))
            player.pluck(start + step * pace, end, pitch, gain * 1.3)


def single_chords(player: Player, chords: Iterator[Chord], start: float, stop: float) -> None:
    """One chord after another with no beat, as when learning shapes."""
    rng = player.rng
    longest, rests = pick(rng, (1.5, 2.2, 2.2, 3.0, 6.0)), pick(rng, (0.0, 0.0, 0.15, 0.6))
    broken, repeats = chance(rng, 0.1), pick(rng, (0.0, 0.0, 0.1, 0.6))
    figures = pick(rng, (0.0, 0.0, 0.0, 0.7))
    if player.fretted:
        player.gap = log_uniform(rng, 0.006, 0.055)  # without a beat, strums are slow
    time = start
    while time < stop:
        voicing = player.hands.voice(next(chords))
        end = min(stop, time + rng.uniform(0.6, longest))
        rest = rng.uniform(0.3, 2) if chance(rng, rests) else 0
        lifted = end - pick(rng, (0.01, 0.01, rng.uniform(0, 0.15), rng.uniform(-0.05, 0.05)))
        gain = from_db(rng.normal(0, 3.5))
        gap = min(rng.uniform(0.04, 0.2), (end - time) / 9) if broken else 0
        thirds = [note for note in voicing.notes if (note - voicing.name.root) % 12 in (3, 4)]
        player.faint_note = pick(rng, thirds) if thirds and chance(rng, 0.2 if player.fretted else 0.08) else None
        upward = player.fretted and chance(rng, 0.08)
        player.strike(time, lifted, voicing.notes[::-1] if upward else voicing.notes, gain, gap)
        if player.hands.kind == "guitar" and chance(rng, 0.15):
            player.pluck(time, lifted, pick(rng, _OPEN_STRINGS), gain * from_db(rng.uniform(-28, -12)))
        again = time + rng.uniform(0.25, 0.9)
        while again < end - 0.25 and not broken and chance(rng, repeats):
            player.strike(again, lifted, voicing.notes[:: pick(rng, (1, -1))], gain)
            again += rng.uniform(0.2, 0.9)
        if chance(rng, figures):
            _figure(player, voicing.notes, time, lifted, gain)
        player.score.labels.append(Label(time, end + rest, voicing.name))
        time = end + rest


def single_notes(player: Player, start: float, stop: float) -> None:
    """Scales, tunes and tuning up: never a chord."""
    rng = player.rng
    low, high = {"ukulele": (60, 84), "bass": (28, 55)}.get(player.hands.kind, (38, 84) if player.fretted else (30, 92))
    pitch, pace = int(rng.integers(low, high)), log_uniform(rng, 0.2, 2)
    leaps, octaves = pick(rng, (0.1, 0.5, 1.0)), not player.fretted and chance(rng, 0.1)
    time = start
    while time < stop:
        end = min(stop, time + pace * pick(rng, (0.5, 1, 1, 2)))
        lifted = end + pick(rng, (-0.01, 0.02, -0.3 * (end - time)))
        player.strike(time, lifted, [pitch, pitch + 12] if octaves else [pitch], from_db(rng.normal(0, 3)))
        step = rng.integers(-14, 15) if chance(rng, leaps) else pick(rng, (-2, -2, -1, 0, 1, 2, 2))
        pitch = int(pitch + step if low <= pitch + step <= high else rng.integers(low, high))
        time = end
