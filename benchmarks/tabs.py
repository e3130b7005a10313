"""Plain-text tabs against MIDI files of the same pieces: python -m benchmarks.tabs SHARED [--check] [--list HALF]

The rules were written on every other piece, from the first. The rest are held out.
"""

from collections import Counter
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import mido

from benchmarks.grader import conclude, grader_parser
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_song
from chordtui.theory.songs.unrolling import unroll

_HALVES = ("tuned on", "held out")
_FLOORS = {"open": 98.0, "in_midi": 92.0, "in_tab": 92.0}
_DRUMS = 9
# Two ratios of lengths are the same within this share.
_SAME_RHYTHM = 0.1
# Each note's start and pitch.
Notes = list[tuple[float, int]]


class Grades(NamedTuple):
    """Shares from 0 to 1. A file that does not open has none of anything."""

    open: float = 0
    # The tab's different runs of three pitches that the MIDI file has, and the other way round.
    in_midi: float = 0
    in_tab: float = 0
    # Runs that both have, each counted as often as it comes, among those of the longer. Repeats matter here.
    counted: float = 0
    # Among three strokes in a row that both have, those whose two gaps are in the same ratio.
    rhythm: float = 0
    # The same, if all strokes were evenly spaced.
    if_even: float = 0


def _midi_notes(path: Path) -> Notes:
    """In ticks, so that a change of tempo is no change of rhythm."""
    notes = set()
    tick = 0
    for message in mido.merge_tracks(mido.MidiFile(path, clip=True).tracks):
        tick += message.time
        if message.type == "note_on" and message.velocity and message.channel != _DRUMS:
            notes.add((float(tick), message.note))
    return sorted(notes)


def _tab_notes(path: Path) -> Notes:
    song = read_song(path)
    placed = ((bar, note) for bar in unroll(song).bars for note in bar.notes)
    return sorted({(bar.start + note.start, note.pitch + song.shift) for bar, note in placed})


def _runs(notes: Notes) -> Counter[tuple[int, ...]]:
    pitches = [pitch for _, pitch in notes]
    return Counter(zip(pitches, pitches[1:], pitches[2:], strict=False))


def _strokes(notes: Notes) -> tuple[list[float], list[tuple[int, ...]]]:
    strokes = {start: tuple(pitch for _, pitch in run) for start, run in groupby(notes, lambda note: note[0])}
    return list(strokes), list(strokes.values())


def _ratio(times: list[float], first: int) -> float:
    return (times[first + 2] - times[first + 1]) / (times[first + 1] - times[first])


def _rhythm(tab: Notes, midi: Notes) -> tuple[float, float]:
    tab_times, tab_strokes = _strokes(tab)
    midi_times, midi_strokes = _strokes(midi)
    ratios = [
        (_ratio(tab_times, block.a + step), _ratio(midi_times, block.b + step))
        for block in SequenceMatcher(None, tab_strokes, midi_strokes, autojunk=False).get_matching_blocks()
        for step in range(block.size - 2)
    ]
    if not ratios:
        return 0, 0
    right = fmean(abs(guess / real - 1) < _SAME_RHYTHM for guess, real in ratios)
    return right, fmean(abs(1 / real - 1) < _SAME_RHYTHM for _, real in ratios)


def grade(path: Path) -> Grades:
    """Compare a tab with the MIDI file beside it. Notes that start together count from the lowest up."""
    try:
        tab = _tab_notes(path)
    except ChordtuiError:
        return Grades()
    midi = _midi_notes(path.with_suffix(".mid"))
    ours = _runs(tab)
    theirs = _runs(midi)
    if not ours:
        return Grades()
    shared = ours & theirs
    counted = shared.total() / max(ours.total(), theirs.total())
    return Grades(1, len(shared) / len(ours), len(shared) / len(theirs), counted, *_rhythm(tab, midi))


def _row(title: str, grades: list[Grades]) -> dict[str, float]:
    means = {name: 100 * fmean(column) for name, column in zip(Grades._fields, zip(*grades, strict=True), strict=True)}
    print(f"{title[:40]:41}" + "".join(f"{mean:9.1f}" for mean in means.values()))
    return means


def main() -> None:
    parser = grader_parser("tabs")
    parser.add_argument("--list", choices=_HALVES, help="only this half, piece by piece")
    options = parser.parse_args()
    paths = sorted((options.material / "sheets" / "tabs").glob("*.txt"))
    print(" " * 41 + "".join(f"{name:>9}" for name in Grades._fields))
    if options.list:
        grades = {path.stem: grade(path) for path in paths[_HALVES.index(options.list) :: 2]}
        for name, each in grades.items():
            _row(name, [each])
        _row(options.list, list(grades.values()))
        return
    everything = list(map(grade, paths))
    for first, half in enumerate(_HALVES):
        _row(half, everything[first::2])
    means = _row("all", everything)
    conclude([name for name, floor in _FLOORS.items() if means[name] < floor], options)


if __name__ == "__main__":
    main()
