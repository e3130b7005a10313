"""What guitarists really played from lead sheets, moved to other chords."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.harte import parse_harte
from training.playing import Player
from training.progressions import Change
from training.randomness import Rng, from_db, pick, weighted
from training.score import Label

# A capo or a lowered string covers notes down to here.
_LOWEST_NOTE = 38
# Several strings within this many beats are one stroke, with one noise of the pick.
_ONE_STROKE = 0.2


@dataclass(frozen=True)
class Figure:
    chord: Chord
    style: str
    bpm: float
    beats: int
    # Start and length in beats, and the MIDI number.
    notes: list[tuple[float, float, int]]


def read_figures(path: Path) -> list[Figure]:
    figures = []
    for line in path.read_text().splitlines():
        entry = json.loads(line)
        notes = sorted((start, length, pitch) for start, length, pitch, _string in entry["notes"])
        chord = parse_harte(entry["chord"])
        if chord and notes:
            figures.append(Figure(chord, entry["style"], entry["bpm"], entry["beats"], notes))
    return figures


def _written(chord: Chord) -> Chord:
    """The nearest of the four kinds of chord on those sheets."""
    if chord.triad == "dim":
        return Chord.of(chord.root, "m7b5")
    if chord.triad == "m":
        return Chord.of(chord.root, "m")
    return Chord.of(chord.root, "7" if "b7" in chord.degrees else "")


def _choose(rng: Rng, figures: list[Figure], chord: Chord, model: Figure) -> Figure:
    """Mostly one of the model's style, and of its very piece if that has such a chord."""
    weights = {}
    for index, figure in enumerate(figures):
        if figure.chord.degrees == chord.degrees:
            weights[index] = 0.02
            if figure.style == model.style:
                weights[index] = 4 if figure.bpm == model.bpm else 1
    return figures[weighted(rng, weights)]


def _play(player: Player, figure: Figure, label: Label, beats: int, beat: float) -> None:
    rng = player.rng
    shift = (label.chord.root - figure.chord.root + 6) % 12 - 6
    if min(pitch for _, _, pitch in figure.notes) + shift < _LOWEST_NOTE:
        shift += 12
    last_stroke = -1.0
    gain = 1.0
    for start, length, pitch in figure.notes:
        # What anticipates the figure's own next chord would not suit ours.
        if start > beats - 0.15:
            break
        time = max(0, label.start + start * beat)
        if start - last_stroke > _ONE_STROKE:
            last_stroke = start
            gain = from_db(rng.normal(0, 2.5))
            player.score.knocks.append(time)
        player.pluck(time, min(time + length * beat, label.end + 0.05), pitch + shift, gain)


def comp(player: Player, figures: list[Figure], changes: Iterator[Change], start: float, stop: float) -> None:
    rng = player.rng
    model = pick(rng, figures)
    beat = 60 / (model.bpm * rng.uniform(0.85, 1.15))
    player.score.beat = beat
    time = start
    while time < stop:
        charted, left = next(changes)
        chord = _written(charted)
        left = max(left, pick(rng, (2, 4, 4)))
        while left and time < stop:
            figure = _choose(rng, figures, chord, model)
            beats = min(left, figure.beats)
            label = Label(time, time + beats * beat, chord, exact=False, hold=3 * beat, written_bass=charted.bass)
            _play(player, figure, label, beats, beat)
            player.score.labels.append(label)
            time = label.end
            left -= beats
    player.score.cut(stop)
