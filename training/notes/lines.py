"""Parts that the chord model's scenes lack: solos with slurs and bends, and a pianist's passagework."""

from collections.abc import Iterator
from itertools import cycle

from chordtui.theory.pitch import MAJOR_SCALE
from training.notes.sounding import Slurred
from training.randomness import Rng, from_db, happens, log_uniform, pick, weighted
from training.score import Note, Score

_SCALES = (MAJOR_SCALE, MAJOR_SCALE, (0, 3, 5, 7, 10), (0, 3, 5, 6, 7, 10), (0, 2, 3, 5, 7, 8, 11), tuple(range(12)))
_CHORDS = ((0, 4, 7), (0, 4, 7), (0, 3, 7), (0, 3, 7), (0, 4, 7, 10), (0, 3, 6, 9), (0, 3, 7, 10), (0, 2, 4, 7, 11))
_TEXTURES = {"tune": 3, "run": 2, "chords": 4, "broken": 3, "alberti": 1, "stride": 2, "trill": 0.4, "rest": 0.7}


def _pitches(classes: tuple[int, ...], root: int, low: int, high: int) -> list[int]:
    return [pitch for pitch in range(low, high + 1) if (pitch - root) % 12 in classes]


def _walk(rng: Rng, pitches: list[int], leaps: float, repeats: float, turns: float = 0.3) -> Iterator[int]:
    place = int(rng.integers(len(pitches)))
    direction = pick(rng, (-1, 1))
    while True:
        yield pitches[place]
        if happens(rng, repeats):
            continue
        step = int(rng.integers(2, 8)) if happens(rng, leaps) else 1
        if happens(rng, turns) or not 0 <= place + direction * step < len(pitches):
            direction = -direction
        place = min(max(place + direction * step, 0), len(pitches) - 1)


def _slur(rng: Rng, before: Slurred, note: Slurred) -> None:
    """Join two notes on one string, by a slide or by a hammer-on or a pull-off."""
    before.end = note.start
    before.release = 0.006
    note.gain = before.gain * from_db(rng.uniform(-7, -1))
    note.skipped = rng.uniform(0.01, 0.08)
    interval = note.pitch - before.pitch
    if happens(rng, 0.4):
        length = before.end - before.start
        sliding = min(0.6 * length, rng.uniform(0.012, 0.03) * abs(interval))
        before.glide = ((length - sliding, 0), (length, interval * 0.8))
        note.skipped += min(length, 0.3)


def _ornament(rng: Rng, note: Slurred, bends: float) -> None:
    length = note.end - note.start
    if length > 0.25 and happens(rng, bends):
        begins = rng.uniform(0.04, 0.15)
        bent = pick(rng, (0.3, 0.5, 1, 2))
        top = begins + rng.uniform(0.08, 0.25)
        note.glide = ((begins, 0), (top, bent), (top + 0.1, bent), (top + 0.25, pick(rng, (0, bent))))
    elif length > 0.2 and happens(rng, 0.12):  # the hand falls away down the neck
        note.glide = ((length - 0.06, 0), (length + 0.05, -rng.uniform(0.5, 5)))
    elif happens(rng, 0.25):  # a hard pluck starts sharp, and a scoop flat
        note.glide = ((0, rng.uniform(-0.4, 0.3)), (rng.uniform(0.04, 0.15), 0))
    if length > 0.25 and happens(rng, 0.4):
        note.vibrato = log_uniform(rng, 0.05, 0.5)


def solo(rng: Rng, low: int, high: int, stop: float) -> Score:
    """A single line on a fretted instrument, now and then with a second string."""
    score = Score()
    pitches = _pitches(pick(rng, _SCALES), int(rng.integers(12)), low, high)
    walk = _walk(rng, pitches, pick(rng, (0.1, 0.3, 0.6)), pick(rng, (0.05, 0.15, 0.4)))
    pace = log_uniform(rng, 0.11, 0.4)
    slurs, bends, double_stops, ringing = (pick(rng, (0, 0.1, 0.3)) for _ in range(4))
    unevenness = rng.uniform(2, 5)
    time = rng.uniform(0, 0.8)
    before = None
    while time < stop:
        length = pace * pick(rng, (0.6, 1, 1, 1, 1, 2, 2, 4)) * rng.lognormal(0, 0.1)
        # The pick stops the string a moment before it plucks it again.
        held = max(0.05, length * pick(rng, (1, 1, 1, 0.6)) - rng.uniform(0, 0.05))
        note = Slurred(time, time + held, next(walk), from_db(rng.normal(0, unevenness)), log_uniform(rng, 0.006, 0.04))
        interval = abs(note.pitch - before.pitch) if before else 0
        if before and 0 < interval <= 4 and not before.glide and before.gain > 0.4 and happens(rng, slurs):
            _slur(rng, before, note)
        else:
            score.knocks.append(time)
            if before and interval > 1 and happens(rng, 2 * ringing):
                before.end = time + rng.uniform(0.02, 0.4)
        _ornament(rng, note, bends)
        score.notes.append(note)
        if happens(rng, double_stops / 2):
            lower = max(low, note.pitch - pick(rng, (3, 4, 5, 5, 7, 8, 9, 12)))
            score.notes.append(Note(time + rng.uniform(0, 0.02), note.end, lower, note.gain * rng.lognormal(0, 0.4)))
        rests = happens(rng, 0.08)
        before = None if rests else note
        time += length + rests * rng.uniform(0.2, 1.5)
    return score


def _strokes(rng: Rng, texture: str, scale: list[int], chord: list[int]) -> Iterator[list[int]]:
    """The keys that one hand puts down together, one stroke after another."""
    place = int(rng.integers(max(1, len(chord) - 3)))
    shape = chord[place : place + pick(rng, (2, 3, 3, 4))]
    if texture in ("tune", "run"):
        doubling = pick(rng, ((0,), (0,), (0,), (0, 12), (0, 12), (0, -3), (0, -8), (0, -5, -12)))
        walk = _walk(rng, scale, 0.3, 0.15) if texture == "tune" else _walk(rng, scale, 0.03, 0, 0.1)
        return ([pitch + step for step in doubling] for pitch in walk)
    if texture == "chords":
        walk = _walk(rng, list(range(max(1, len(chord) - 2))), 0.1, pick(rng, (0.2, 0.9)))
        return (chord[at : at + len(shape)] for at in walk)
    if texture == "broken":
        return ([pitch] for pitch in _walk(rng, chord, 0.15, 0, 0.1))
    if texture == "alberti":
        return cycle([[shape[0]], [shape[-1]], [shape[len(shape) // 2]], [shape[-1]]])
    if texture == "stride":
        return cycle([pick(rng, ([chord[0]], [chord[0], chord[0] + 12])), *[chord[-3:]] * pick(rng, (1, 2))])
    return cycle([[shape[0]], [shape[0] + pick(rng, (1, 2, 12))]]) if texture == "trill" else cycle([[]])


def outer_keys(rng: Rng, stop: float) -> Score:
    """Single notes at the ends of a piano, which music seldom visits and a curious player does."""
    score = Score()
    pace = log_uniform(rng, 0.15, 1.2)
    ranges = pick(rng, ([(21, 30)], [(96, 109)], [(96, 109)], [(21, 30), (48, 96), (100, 109)]))
    time = rng.uniform(0, 1.5)
    while time < stop:
        length = pace * rng.uniform(0.7, 2)
        pitch = int(rng.integers(*pick(rng, ranges)))
        end = time + length * rng.uniform(0.6, 1.5)
        score.notes.append(Note(time, end, pitch, from_db(rng.normal(0, 3)), log_uniform(rng, 0.03, 0.12)))
        time += length
    score.knocks = [note.start for note in score.notes]
    return score


def passagework(rng: Rng, stop: float) -> Score:
    """Two hands anywhere on a keyboard, each with a texture of its own, under a pedal that changes with the chord."""
    score = Score()
    tonic = int(rng.integers(12))
    classes = pick(rng, _SCALES[:2] + _SCALES[4:])
    pulse = log_uniform(rng, 0.085, 0.25)
    pedalling = pick(rng, (0, 0.5, 1))
    unevenness = rng.uniform(1.5, 4.5)
    spread = log_uniform(rng, 0.002, 0.015)
    time = rng.uniform(0, 0.8)
    level = 0.0
    while time < stop:
        pulses = pick(rng, (4, 6, 8, 8, 12))
        end = time + pulses * pulse
        pedal = happens(rng, pedalling)
        root = tonic + pick(rng, classes)
        kind = pick(rng, _CHORDS)
        level = 0.6 * level + rng.normal(0, 3.5)
        for centre, balance in ((rng.normal(48, 8), rng.normal(-3, 2.5)), (rng.normal(72, 9), rng.normal(0, 2.5))):
            low = int(min(max(centre - 11, 21), 86))
            texture = weighted(rng, _TEXTURES)
            scale = _pitches(classes, tonic, low, low + 22)
            chord = _pitches(kind, root, low, low + 22)
            strokes = _strokes(rng, texture, scale, chord)
            step = pick(rng, (2, 2, 3, 4, 8)) if texture in ("tune", "chords", "stride") else pick(rng, (1, 1, 2))
            held = step * pulse * pick(rng, (0.4, 0.7, 1, 1.15))
            for count in range(0, pulses, step):
                for pitch in next(strokes):
                    start = max(0, time + count * pulse + rng.normal(0, spread))
                    gain = from_db(level + balance + rng.normal(0, unevenness))
                    lifted = max(start + held, end + 0.03 if pedal else 0)
                    score.notes.append(Note(start, lifted, pitch, gain, log_uniform(rng, 0.03, 0.12)))
        time = end
    score.knocks = [note.start for note in score.notes]
    return score
