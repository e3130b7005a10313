"""Rock guitar: power chords that ring, chug or are palm-muted."""

from collections.abc import Iterator

from chordtui.theory.chords.chord import Chord
from training.playing import Player
from training.progressions import Change
from training.randomness import from_db, happens, log_uniform, pick
from training.score import Label

# One letter for each eighth note. O: open. m: palm-muted. r: the root alone, palm-muted. _: damp.
_PATTERNS = (
    "O.......", "O...O...", "OOOOOOOO", "O.OO.OO.", "O..O..O.", "O_O_O_O_", "O._O._O_", "O.O.OOOO",
    "mmmmmmmm", "mmmmmmmm", "m.m.m.m.", "m.mmm.mm", "OmmOmmOm", "O.mmmmmm", "mmmmO.mm", "OrrOrrOr", "O.rrO.rr",
)  # fmt: skip


def _strike(player: Player, stroke: str, notes: list[int], time: float, end: float) -> None:
    player.palm_muting = stroke != "O"
    played = notes[:1] if stroke == "r" else notes
    player.strike(time, end, played, from_db(player.rng.normal(0, 1.5)))


def riff(player: Player, changes: Iterator[Change], beat: float, start: float, stop: float) -> None:
    """Power chords in time. The labels keep the written chords, with their thirds."""
    rng = player.rng
    player.gap = log_uniform(rng, 0.002, 0.012)
    player.score.beat = beat
    patterns = [pick(rng, _PATTERNS) for _ in range(pick(rng, (1, 2, 3)))]
    eighth = beat / 2
    slot = 0
    while start + slot * eighth < stop:
        chord, beats = next(changes)
        notes = player.hands.voice(Chord.of(chord.root, "5")).notes
        pattern = pick(rng, patterns)
        strokes = [pattern[index % len(pattern)] for index in range(2 * beats)]
        begin = start + slot * eighth
        for index, stroke in enumerate(strokes):
            if stroke in "Omr":
                following = (later for later in range(index + 1, len(strokes)) if strokes[later] != ".")
                end = begin + next(following, len(strokes)) * eighth - rng.uniform(0, 0.03)
                _strike(player, stroke, notes, begin + index * eighth, end)
        written = chord.family if chord.triad in ("", "m") else Chord.of(chord.root)
        player.score.labels.append(Label(begin, begin + beats * beat, written, hold=max(0.6, 2 * beat)))
        slot += 2 * beats
    player.score.cut(stop)


def single_power_chords(player: Player, start: float, stop: float) -> None:
    """One power chord after another with no beat."""
    rng = player.rng
    player.gap = log_uniform(rng, 0.002, 0.025)
    muting = pick(rng, (0.0, 0.0, 0.4, 1.0))
    repeats = pick(rng, (0.0, 0.0, 0.8))
    longest = pick(rng, (1.2, 2.2, 3.5))
    time = start
    while time < stop:
        voicing = player.hands.voice(Chord.of(int(rng.integers(12)), "5"))
        end = min(stop, time + rng.uniform(0.5, longest))
        stroke = "m" if happens(rng, muting) else "O"
        _strike(player, stroke, voicing.notes, time, end)
        pace = rng.uniform(0.15, 0.6)
        again = time + pace
        while again < end - 0.1 and happens(rng, repeats):
            _strike(player, stroke, voicing.notes, again, end)
            again += pace
        if happens(rng, 0.1):
            end += rng.uniform(0.2, 1.5)
        player.score.labels.append(Label(time, end, voicing.name, hold=0.5))
        time = end
