"""Chord sequences: real songs, jazz changes and chords drawn at random."""

from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from chordtui.engines.neural.layout import FOREIGN_BASSES, NAMES
from chordtui.theory.chords.chord import QUALITIES, Chord
from chordtui.theory.chords.harte import parse_harte
from training.randomness import Rng, happens, pick, weighted

# A chord and the beats that it lasts.
Change = tuple[Chord, int]
Song = list[tuple[Chord, float]]

_EVERYDAY = dict.fromkeys(NAMES, 0.35) | {"": 12, "m": 9, "7": 2, "m7": 1.5, "maj7": 1.5, "5": 0.3}
_RICH = dict.fromkeys(NAMES, 1.0) | {
    "": 2,
    "m": 2,
    "7": 2,
    "m7": 2,
    "maj7": 2,
    "6": 1.3,
    "dim7": 1.3,
    "5": 1.0,
    "add9": 1.5,
    "sus2": 1.4,
    "sus4": 1.4,
}

# Semitones above the major tonic, and the quality.
_JAZZ_CELLS = (
    "2:m7 7:7 0:maj7", "2:m7 7:7 0:6", "2:m7 7:7 0:maj7 5:maj7", "11:m7b5 4:7 9:m7", "11:m7b5 4:7 9:m6",
    "0:maj7 9:7 2:m7 7:7", "4:m7 9:m7 2:m7 7:7", "7:m7 0:7 5:maj7 5:m6", "0:maj7 1:dim7 2:m7 3:dim7",
    "5:maj7 10:7 0:maj7", "2:7 7:7", "2:m7 1:7 0:maj7", "9:m 9:mMaj7 9:m7 9:m6", "0:7 5:7 0:7 7:7",
    "4:7 9:7 2:7 7:7", "6:m7b5 11:7 4:m7", "0:maj7 5:maj7", "7:7sus4 7:7 0:6", "5:m7 10:7 3:maj7",
    "2:m7b5 7:7 0:m7", "0:maj7 4:m7 5:maj7 7:7", "5:6 6:dim7 0:6",
)  # fmt: skip


def nearest_name(chord: Chord) -> Chord:
    """The richest chord that the network knows and that `chord` contains."""
    known = [name for name in NAMES if Chord.of(0, name).triad == chord.triad]
    name = max((n for n in known if QUALITIES[n] <= chord.degrees | QUALITIES[chord.triad]),
               key=lambda n: len(QUALITIES[n]))  # fmt: skip
    named = Chord.of(chord.root, name)
    return Chord.of(chord.root, name, chord.bass if chord.bass in named.intervals | FOREIGN_BASSES else 0)


def inverts(chord: Chord) -> bool:
    """An inverted 6, m7, sus, aug or dim7 chord is another chord's root position."""
    return any(chord.degrees == QUALITIES[name] for name in ("", "m", "7", "maj7", "dim", "add9"))


def read_billboard(path: Path) -> list[Song]:
    songs = []
    for line in path.read_text().splitlines():
        song: Song = []
        for label, seconds in (entry.split("=") for entry in line.split()):
            chord = parse_harte(label)
            if chord and len(chord.degrees) > 1:
                chord = nearest_name(chord)
                length = float(seconds)
                if song and song[-1][0] == chord:
                    length += song.pop()[1]
                song.append((chord, length))
        if len(song) > 8:
            songs.append(song)
    return songs


def random_chords(rng: Rng, rich: bool) -> Iterator[Chord]:
    chord = Chord.of(0)
    while True:
        # Staying on one root teaches the change of a single note.
        root = chord.root if happens(rng, 0.08) else int(rng.integers(12))
        chord = Chord.of(root, weighted(rng, _RICH if rich else _EVERYDAY))
        yield chord


def song_changes(rng: Rng, songs: list[Song], beat: float) -> Iterator[Change]:
    song = pick(rng, songs)
    shift = int(rng.integers(12))
    at = int(rng.integers(len(song)))
    stretch = pick(rng, (1, 1, 1, 1.5, 2))
    while True:
        chord, seconds = song[at % len(song)]
        beats = 2 * round(seconds * stretch / beat / 2)
        fewest = 2 if happens(rng, 0.8) else 1
        yield chord.transposed(shift), min(max(beats, fewest), 16)
        at += 1


def blues_changes(rng: Rng) -> Iterator[Change]:
    """Twelve bars: one chord for a long time, which only the hidden state can hold."""
    tonic = int(rng.integers(12))
    quality = pick(rng, ("", "7", "7", "maj7", "m7"))
    form = [(0, 16), (5, 8), (0, 8), (7, 4), (5, 4), (0, 8)]
    for step, beats in islice(cycle(form), int(rng.integers(len(form))), None):
        yield Chord.of(tonic + step, "7" if step == 7 and quality else quality), beats


def jazz_changes(rng: Rng) -> Iterator[Change]:
    tonic = int(rng.integers(12))
    while True:
        beats = pick(rng, (2, 4, 4, 4, 4, 8))
        cell = pick(rng, _JAZZ_CELLS).split()
        for entry in cell:
            step, quality = entry.split(":")
            held = entry == cell[-1] and beats < 8 and happens(rng, 0.5)
            yield Chord.of(tonic + int(step), quality), 2 * beats if held else beats
        if happens(rng, 0.15):
            tonic += pick(rng, (5, 7, 3, 10, 8))
