"""The other players' parts, written to fit one player's labelled chords."""

from collections.abc import Iterator

import numpy as np

from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import MAJOR_SCALE
from training.accompaniment import nearest_pitch, scale_around
from training.playing import Player
from training.randomness import Rng, from_db, happens, pick
from training.score import Label, Note

# One letter for each eighth note. R: the bass note. 3, 5, 8: that degree. s: a step along the scale.
# c: any note of the chord. _: rest.
_BASS_LINES = (
    "R.......", "R...R...", "RRRRRRRR", "RRRRRRRR", "R.R.R.R.", "R..RR...", "R..RR..R", "R_R_R_R_", "R..R..R.",
    "R...5...", "R._.5._.", "R..55..R", "R.3.5.3.", "R.s.s.s.", "R.c.c.s.", "R8R8R8R8", "R..5.8s.", "R_.R_5ss",
    "R..R.Rcs", "R__R__5_", "R.3.5.s.", "R.s.c.s.", "R.......", "R.....R.", "R..R....",
)  # fmt: skip
_STAYING = str.maketrans("35c", "RRR")


def key_scale(labels: list[Label]) -> list[int]:
    """The pitch classes of the major scale that holds most of the chords' notes."""
    seconds = np.zeros(12)
    for label in labels:
        if label.chord:
            seconds[list(label.chord.pitch_classes)] += label.end - label.start
    scales = [[(tonic + step) % 12 for step in MAJOR_SCALE] for tonic in range(12)]
    return max(scales, key=lambda scale: seconds[scale].sum())


def _scale_over(chord: Chord, key: list[int]) -> list[int]:
    """The key's notes, bent to the chord where that leaves the key."""
    foreign = chord.pitch_classes - set(key)
    clashing = {(note + step) % 12 for note in foreign for step in (-1, 1)}
    return sorted((set(key) - clashing) | chord.pitch_classes)


def _steps(label: Label, pace: float) -> Iterator[tuple[int, float]]:
    for step in range(max(1, round((label.end - label.start) / pace))):
        yield step, label.start + step * pace


def tune_over(rng: Rng, labels: list[Label], centre: int) -> list[Note]:
    """A melody that moves by step, favours chord notes, and is held over the changes."""
    notes = []
    pitch = centre
    pace = rng.uniform(0.18, 0.5)
    key = key_scale(labels)
    in_key = happens(rng, 0.75)
    consonance = rng.uniform(0.25, 0.7)
    time = labels[0].start
    for label in labels:
        time = max(time, label.start)
        scale = _scale_over(label.chord, key) if in_key else scale_around(label.chord)
        while time < label.end:
            length = pace * pick(rng, (0.5, 1, 1, 1, 2, 3))
            classes = label.chord.pitch_classes if happens(rng, consonance) else scale
            near = [p for p in range(pitch - 4, pitch + 5) if p % 12 in classes and abs(p - centre) < 9]
            pitch = pick(rng, near or [centre])
            if happens(rng, 0.8):
                notes.append(Note(time, time + length, pitch, from_db(rng.normal(0, 2))))
            time += length
    return notes


def _bass_pitch(rng: Rng, letter: str, chord: Chord, home: int, last: int, scale: list[int]) -> int:
    if letter == "R":
        return home
    if letter == "8":
        return home + 12
    if letter == "s":
        steps = [last + step for step in (-2, -1, 1, 2) if (last + step) % 12 in scale]
        return pick(rng, steps or [last])
    wanted = {"3": {3, 4}, "5": {6, 7, 8}, "c": chord.intervals}[letter] & chord.intervals
    return nearest_pitch(chord.root + pick(rng, sorted(wanted) or [0]), home + 3)


def bass_under(rng: Rng, labels: list[Label], beat: float) -> list[Note]:
    notes: list[Note] = []
    lines = [pick(rng, _BASS_LINES) for _ in range(pick(rng, (1, 1, 2, 3)))]
    centre = int(rng.integers(33, 41))
    leading = pick(rng, (0.0, 0.2, 0.6))
    key = key_scale(labels)
    for label, following in zip(labels, [*labels[1:], labels[-1]], strict=True):
        line = pick(rng, lines)
        if label.chord.bass:
            # A slash chord is written for its bass note, so the player stays on that.
            line = line.translate(_STAYING)
        scale = _scale_over(label.chord, key)
        pitch = home = nearest_pitch(label.chord.bass_class, centre)
        steps = list(_steps(label, beat / 2))
        lead_in = len(steps) - pick(rng, (1, 2)) if len(steps) > 3 and happens(rng, leading) else None
        for step, time in steps:
            letter = line[step % len(line)]
            if step == lead_in:
                letter = "s"
                pitch = nearest_pitch(following.chord.bass_class, centre)
            if letter == ".":
                continue
            if notes:
                notes[-1].end = max(notes[-1].start, min(notes[-1].end, time - 0.01))
            if letter != "_":
                pitch = _bass_pitch(rng, letter, label.chord, home, pitch, scale)
                notes.append(Note(time, label.end, pitch, from_db(rng.normal(0, 1.5))))
    return notes


def second_part(player: Player, labels: list[Label], beat: float, style: str) -> None:
    """The same chords on another instrument: "held", "pulsed" or "broken"."""
    rng = player.rng
    pace = beat * pick(rng, (0.5, 0.5, 1, 2) if style == "pulsed" else (0.25, 0.5, 0.5))
    order = rng.integers(6, size=pick(rng, (3, 4, 8))).tolist()
    rings = pace * pick(rng, (0.6, 1, 4))
    # A pedal note stays while the chords move under it.
    pedal = nearest_pitch(pick(rng, key_scale(labels)), 72) if happens(rng, 0.15) else None
    for label in labels:
        notes = player.hands.voice(label.chord).notes
        if pedal:
            notes = [*notes, pedal]
            label.exact = False
        if style == "held":
            player.strike(label.start, label.end, notes)
            continue
        for step, time in _steps(label, pace):
            end = min(label.end, time + rings)
            if style == "pulsed":
                player.strike(time, end, notes)
            else:
                player.pluck(time, end, notes[-1 - order[step % len(order)] % len(notes)])
