"""Measures the engine on a soundfont that training never hears: python -m training.validate MATERIAL"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import numpy as np

from chordtui.dsp.decoding import runs
from chordtui.engines.base import Frame
from chordtui.engines.neural.engine import Neural
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE
from chordtui.engines.neural.network import WEIGHTS
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import suffix
from chordtui.theory.pitch import STANDARD_A4
from training.clips import UNLABELLED, Clip
from training.dataset import SCENES
from training.instruments import FONT_FOLDER, HELD_OUT_FONT, font_instruments
from training.scenes import INSTRUMENTS
from training.studio import Studio

_SEED = 1_000_000  # far from any training seed
_SHORTEST_FRAMES = 17
_BASSES = 13  # twelve pitch classes, or none
Tally = dict[tuple[str, str], list[float]]


def _judge_chords(clip: Clip, scene: str, frames: list[Frame], tally: Tally) -> None:
    """Each chord of over 0.6 s counts once, by the name that the screen shows for longest."""
    for first, last in runs(clip.classes * _BASSES + clip.bass):
        if clip.classes[first] == UNLABELLED or last - first < _SHORTEST_FRAMES:
            continue
        truth = CLASSES[clip.classes[first]]
        names = [frame.chord for frame in frames[first:last]]
        if not truth:
            if scene in ("notes", "noise"):
                tally["time shown as no chord", scene] += [not name for name in names]
            continue
        shown = max(names, key=names.count)
        is_power = clip.or_power[first] and shown == Chord.of(truth.root, "5")
        for tag in (scene, *clip.tags):
            tally["root and triad right", tag].append(shown.family == truth.family or is_power)
        if scene in ("chords", "rich chords"):
            tally["whole name right", suffix(truth.degrees) or "maj"].append(
                (shown.root, shown.degrees) == (truth.root, truth.degrees)
            )
            position = "root position" if clip.bass[first] == truth.root else "inversion"
            tally["bass right", position].append(bool(shown) and shown.bass_class == clip.bass[first])


def _judge_frames(clip: Clip, frames: list[Frame], tally: Tally) -> None:
    for frame, index, exact, sounding in zip(frames, clip.classes, clip.exact, clip.notes, strict=True):
        true_notes = set((np.flatnonzero(sounding) + LOWEST_NOTE).tolist())
        tally["notes", "precision"] += [note in true_notes for note in frame.notes]
        tally["notes", "recall"] += [note in frame.notes for note in true_notes]
        if frame.chord and exact and index != UNLABELLED:
            right = (frame.chord.root, frame.chord.degrees) == (CLASSES[index].root, CLASSES[index].degrees)
            tally["right when the confidence is about", f"{round(frame.confidence, 1):4.0%}"].append(right)


def validate(studio: Studio, clips: int, weights: Path) -> Tally:
    tally: Tally = defaultdict(list)
    rendered = sum(SCENES[scene] for scene in INSTRUMENTS)
    for number, scene in enumerate(INSTRUMENTS):
        for index in range(round(clips * SCENES[scene] / rendered)):
            clip = studio.render(np.random.default_rng([_SEED, number, index]), scene)
            frames = Neural(STANDARD_A4, Neural.defaults, weights).feed(clip.audio)
            _judge_chords(clip, scene, frames, tally)
            _judge_frames(clip, frames, tally)
    return tally


def print_tally(tally: Tally) -> None:
    for heading in dict.fromkeys(heading for heading, _ in tally):
        print(heading)
        for row in sorted(row for each, row in tally if each == heading):
            print(f"  {row:22}{fmean(tally[heading, row]):7.1%}  of {len(tally[heading, row])}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.validate")
    parser.add_argument("material", type=Path)
    parser.add_argument("--fonts", type=Path, default=FONT_FOLDER)
    parser.add_argument("--clips", type=int, default=600, help="of 23 seconds each")
    parser.add_argument("--weights", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    studio = Studio(options.material, font_instruments(options.fonts / HELD_OUT_FONT, variations=False))
    print_tally(validate(studio, options.clips, options.weights))


if __name__ == "__main__":
    main()
