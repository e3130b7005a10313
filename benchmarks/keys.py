"""How often the key is found from a song's chords: python -m benchmarks.keys FOLDER

FOLDER holds songs of POP909 (Music X Lab, MIT), each as a MIDI file beside a .lab of its chords. The reference key
comes from the melody alone, which the key finders never see.
"""

import argparse
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import mido

from chordtui.formats.registry import read_annotation
from chordtui.theory.harmony.key import Key, RunningKey, main_key
from chordtui.theory.pitch import MAJOR_SCALE
from chordtui.theory.time.spans import Span

# A melody with fewer of its notes in one scale changes key, and has no single answer.
_LEAST_SHARE_IN_SCALE = 0.97
_PENTATONIC_SCALE = (0, 2, 4, 7, 9)
_STEP_SECONDS = 0.5


class Outcome(NamedTuple):
    whole: bool
    running: float
    changes: int


def _melody_key(path: Path) -> Key | None:
    """The melody's scale, if it ends on the tonic of that scale's major or minor key."""
    messages = [message for track in mido.MidiFile(path).tracks if track.name == "MELODY" for message in track]
    notes = [message.note % 12 for message in messages if message.type == "note_on" and message.velocity]

    def notes_in(scale: tuple[int, ...], tonic: int) -> int:
        return sum(notes.count((tonic + step) % 12) for step in scale)

    major = max(range(12), key=lambda tonic: (notes_in(MAJOR_SCALE, tonic), notes_in(_PENTATONIC_SCALE, tonic)))
    if not notes or notes_in(MAJOR_SCALE, major) < _LEAST_SHARE_IN_SCALE * len(notes):
        return None
    return {major: Key(major), (major + 9) % 12: Key(notes[-1], minor=True)}.get(notes[-1])


def _outcome(spans: list[Span], reference: Key) -> Outcome:
    running = RunningKey()
    shown = []
    for span in spans:
        steps = max(1, round(span.duration / _STEP_SECONDS))
        for _ in range(steps):
            running.add(span.chord, span.duration / steps)
            if running.key:
                shown.append(running.key)
    changes = [after for before, after in pairwise(shown) if after != before]
    return Outcome(main_key(spans) == reference, shown.count(reference) / len(shown), len(changes))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.keys")
    parser.add_argument("folder", type=Path, help="holds the .mid and .lab files of POP909")
    outcomes: dict[str, list[Outcome]] = {"major": [], "minor": []}
    for path in sorted(parser.parse_args().folder.glob("*.mid")):
        if reference := _melody_key(path):
            spans = read_annotation(path.with_suffix(".lab")).spans
            outcomes["minor" if reference.minor else "major"].append(_outcome(spans, reference))
    print("| Mode | songs | whole | running | changes |\n|---|---|---|---|---|")
    for mode, songs in outcomes.items():
        whole, running, changes = map(mean, zip(*songs, strict=True))
        print(f"| {mode} | {len(songs)} | {100 * whole:.0f} | {100 * running:.0f} | {changes:.1f} |")


if __name__ == "__main__":
    main()
