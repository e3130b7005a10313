"""What the main player plays in each kind of scene."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from chordtui.theory.chords.chord import Chord
from training import figures, pop909, progressions, riffs
from training.accompaniment import accompany
from training.bass_lines import with_bass_line
from training.clips import SECONDS
from training.lessons import lesson
from training.playing import Player, single_chords, single_notes
from training.progressions import Change
from training.randomness import Rng, happens, pick, weighted
from training.score import Score

_ANY_INSTRUMENT = {"guitar": 48, "piano": 23, "keys": 10, "ukulele": 8, "accordion": 6, "distorted": 5}
_CLEAN_INSTRUMENT = _ANY_INSTRUMENT | {"distorted": 0}
# The instruments that each rendered scene is played on.
INSTRUMENTS = {
    "chords": _ANY_INSTRUMENT,
    "rich chords": _CLEAN_INSTRUMENT,
    "lessons": {"guitar": 36, "piano": 20, "keys": 22, "ukulele": 18, "accordion": 4},
    "song": _ANY_INSTRUMENT,
    "jazz": _CLEAN_INSTRUMENT,
    "figures": {"guitar": 1},
    "pop909": {"piano": 6, "keys": 1, "guitar": 3},
    "power": {"distorted": 1},
    "band": {"guitar": 48, "piano": 14, "keys": 10, "ukulele": 2, "accordion": 1, "distorted": 25},
    "notes": _ANY_INSTRUMENT | {"distorted": 10, "bass": 5},
    "noise": {"guitar": 1},
}
_read_arrangement = cache(pop909.read_arrangement)


class Composer:
    def __init__(self, material: Path) -> None:
        self._songs = progressions.read_billboard(material / "billboard.txt")
        self._arrangements = sorted((material / "pop909").glob("*.mid"))
        self._figures = figures.read_figures(material / "guitar-figures.jsonl")

    def _song_changes(self, rng: Rng, beat: float, moving_bass: bool = False) -> Iterator[Change]:
        if happens(rng, 0.1):
            return progressions.blues_changes(rng)
        changes = progressions.song_changes(rng, self._songs, beat)
        return with_bass_line(rng, changes) if moving_bass else changes

    def _song(self, player: Player, beat: float, start: float, stop: float, bass_lines: float = 0.4) -> None:
        rng = player.rng
        strumming = 4 if player.fretted else 1
        style = weighted(rng, {"strum": strumming, "pick": 3, "comp": 2.5, "oompah": 0.7})
        if player.hands.kind == "accordion" and happens(rng, 0.5):
            style = "oompah"
        accompany(player, self._song_changes(rng, beat, happens(rng, bass_lines)), style, beat, start, stop)

    def _comping(self, player: Player, beat: float, start: float, stop: float) -> None:
        rng = player.rng
        changes = self._song_changes(rng, beat)
        if happens(rng, 0.25):
            changes = progressions.jazz_changes(rng)
        elif happens(rng, 0.15):
            changes = progressions.blues_changes(rng)
        figures.comp(player, self._figures, changes, start, stop)

    def _power(self, player: Player, beat: float, start: float, stop: float) -> None:
        rng = player.rng
        if happens(rng, 0.55):
            riffs.single_power_chords(player, start, stop)
            return
        riffs.riff(player, self._song_changes(rng, beat), beat, start, stop)
        for label in player.score.labels:
            label.chord = Chord.of(label.chord.root, "5")

    def _band(self, player: Player, beat: float, start: float, stop: float) -> None:
        rng = player.rng
        if player.hands.kind == "distorted" and happens(rng, 0.7):
            riffs.riff(player, self._song_changes(rng, beat), beat, start, stop)
            for label in player.score.labels:
                label.or_power = True
        elif player.hands.kind == "guitar" and happens(rng, 0.2):
            self._comping(player, beat, start, stop)
        else:
            player.hands.leaves_bass = happens(rng, 0.4)
            self._song(player, beat, start, stop, bass_lines=0.7)

    def compose(self, rng: Rng, scene: str, kind: str, start: float, stop: float) -> Score:
        player = Player(rng, kind)
        beat = 60 / rng.uniform(60, 170)
        in_time = {"song": self._song, "figures": self._comping, "power": self._power, "band": self._band}
        if scene == "pop909":
            return pop909.excerpt(rng, _read_arrangement(pick(rng, self._arrangements)), SECONDS)
        if scene in in_time:
            in_time[scene](player, beat, start, stop)
        elif scene == "jazz":
            style = weighted(rng, {"comp": 8, "pick": 1, "strum": 1})
            accompany(player, progressions.jazz_changes(rng), style, beat, start, stop)
        elif scene == "lessons":
            lesson(player, start, stop)
        elif scene == "notes":
            single_notes(player, start, stop)
        elif scene in ("chords", "rich chords"):
            _chords_and_a_pause(player, progressions.random_chords(rng, rich=scene == "rich chords"), start, stop)
        return player.score


def _chords_and_a_pause(player: Player, chords: Iterator[Chord], start: float, stop: float) -> None:
    """Single chords, now and then with five seconds of single notes among them."""
    rng = player.rng
    if player.hands.kind == "distorted":
        chords = (Chord.of(chord.root, "5") if happens(rng, 0.3) else chord for chord in chords)
    pause = rng.uniform(start, stop) if happens(rng, 0.15) else stop
    single_chords(player, chords, start, pause)
    single_notes(player, pause + rng.uniform(0, 1), min(stop, pause + 5))
    single_chords(player, chords, pause + 5, stop)
