"""Form, pooled chords and words: python -m benchmarks.form MATERIAL [--check]

MATERIAL holds forms/ and corpus/songs.
"""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.form_labels import labelled_songs
from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.form import grade_form
from benchmarks.measuring import report
from benchmarks.words import words
from chordtui.analysis.form.finder import find_sections
from chordtui.analysis.overview import Overview
from chordtui.analysis.recording import Recording
from chordtui.audio.files.audio_file import AudioFile
from chordtui.formats.registry import read_annotation
from chordtui.formats.timed.sections import write_sections
from chordtui.offline.recording import analyse
from chordtui.settings import Settings
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.time.corrections import on_beats
from chordtui.theory.time.passages import Passage

# Just short of the figures in docs/evaluation.md.
_FLOORS = {
    "boundaries": 52.0,
    "pairs": 64.0,
    "triads gained": -0.8,
    "lines, tidy": 96.5,
    "lines, careless": 82.4,
    "lines, short": 86.0,
    "lines, unsigned": 80.7,
    "lines, worst": 69.1,
    "own sheets accepted": 116,
    "other sheets noticed": 21,
}
# Every so many of the held-out songs are graded, as the grader is slow.
_SAMPLE = 3


def sections(material: Path, folder: Path) -> dict[str, float]:
    for name in ("true", "found", "even"):
        (folder / name).mkdir()
    songs = list(labelled_songs(material, held_out=True))[::_SAMPLE]
    for number, song in enumerate(songs):
        ends = [*(start for start, _, _ in song.sections[1:]), song.ruler.steps[-1]]
        rows = (f"{start}\t{end}\t{letter}\n" for (start, letter, _), end in zip(song.sections, ends, strict=True))
        played = song.ruler.played_bars(song.spans)
        even = [Passage("A", played[first : first + 8]) for first in range(0, len(played), 8)]
        (folder / f"true/{number}.sections").write_text("".join(rows))
        for name, found in (("found", find_sections(song.ruler, song.spans)), ("even", even)):
            (folder / f"{name}/{number}.sections").write_text(write_sections(found, song.ruler))
    figures = {name: grade_form(folder / name, folder / "true") for name in ("even", "found")}
    for name, what in (("even", "a cut every eight bars"), ("found", "from the chords alone")):
        measures = "   ".join(f"{measure} {value}" for measure, value in figures[name].items())
        report(f"{len(songs)} held-out songs, {what}", measures)
    return figures["found"]


def _analysed(recordings: Sequence[Path]) -> dict[Path, Overview]:
    overviews = {}
    seconds = np.zeros(2)
    for path in recordings:
        began = time.process_time()
        with AudioFile(path) as file:
            overviews[path] = analyse(file, Settings())
        analysed = time.process_time()
        Recording(overviews[path]).song()
        seconds += (analysed - began, time.process_time() - analysed)
    report("the form, beside the pass through the file", f"{seconds[1]:.2f} s of CPU beside {seconds[0]:.2f} s")
    return overviews


def _differing(recording: Recording, chords: Sequence[Chord]) -> int:
    """The ways in which bars are written, beyond one for a bar and all its repeats."""
    bars = recording.ruler.bars
    groups = set(recording.repeats.values())
    return sum(len({tuple(chords[step] for step in bars[bar]) for bar in group}) - 1 for group in groups)


def pooling(overviews: dict[Path, Overview]) -> dict[str, float]:
    rows = []
    doubts = []
    for path, overview in overviews.items():
        recording = Recording(overview)
        ruler = recording.ruler
        truth = ruler.chords_of(read_annotation(path.with_suffix(".lab")).spans)
        known = [step for step, chord in enumerate(truth) if chord != UNKNOWN]
        row = []
        for chords in map(ruler.chords_of, (on_beats(overview.spans, overview.beats), recording.spans)):
            right = {step for step in known if chords[step].family == truth[step].family}
            exact = [step for step in known if chords[step] == truth[step]]
            row.append((100 * len(right) / len(known), 100 * len(exact) / len(known), _differing(recording, chords)))
        rows.append(row)
        wrong = set(known) - right
        for bar in recording.played:
            doubts.append((bar in recording.doubts, not wrong.isdisjoint(ruler.bars[bar])))
    before, after = np.mean(rows, axis=0)
    report("triads, before and after pooling", f"{before[0]:.1f} and {after[0]:.1f}")
    report("whole names", f"{before[1]:.1f} and {after[1]:.1f}")
    report("names that differ between repeats", f"{len(rows) * before[2]:.0f} and {len(rows) * after[2]:.0f}")
    for marked, what in ((True, "in doubt"), (False, "not in doubt")):
        wrong_ones = [is_wrong for is_marked, is_wrong in doubts if is_marked == marked]
        report(f"bars {what}", f"{len(wrong_ones)}, of which {fmean(wrong_ones):.0%} have a wrong triad")
    return {"triads gained": after[0] - before[0]}


def main() -> None:
    options = grader_parser("form").parse_args()
    overviews = _analysed(sorted((options.material / "corpus/songs").glob("*.opus")))
    with tempfile.TemporaryDirectory() as folder:
        figures = pooling(overviews) | words(overviews, Path(folder))
        figures |= sections(options.material, Path(folder))
    faults = [f"{name} is {figures[name]:.1f}" for name, floor in _FLOORS.items() if figures[name] < floor]
    conclude(faults, options)


if __name__ == "__main__":
    main()
