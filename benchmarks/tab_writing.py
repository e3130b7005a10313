"""The tab that is written: python -m benchmarks.tab_writing MATERIAL [--check]

MATERIAL holds sheets/ and notes/.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.notes import grade_notes
from benchmarks.measuring import report
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import parse_songs, read_song
from chordtui.formats.sheet.tab.writing import tabbed, write
from chordtui.offline.opening import played_notes
from chordtui.offline.recording import read_recording
from chordtui.settings import Settings
from chordtui.theory.songs.fretting import neck_for, on_strings, strokes_of
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import unroll

# Each kind of file, and the step at which its files are taken.
_SOURCES = {"tabs/*.txt": 3, "tabs/*.mid": 3, "guitar-pro/*.gp[345]": 1, "musicxml/*.mxl": 2, "pasted/**/*.*": 10}
# The frets between the first finger and the fourth, with a stretch.
_WIDEST_REACH = 4
# The floors lie just short of the figures in docs/evaluation.md.
_FLOORS = {
    "same string": 82, "chords in reach": 99.5, "guitar-comp": 85, "guitar-solo": 78, "piano": 83.5,
    "tabs/*.txt": 95, "tabs/*.mid": 100, "guitar-pro/*.gp[345]": 94, "musicxml/*.mxl": 95, "pasted/**/*.*": 100,
}  # fmt: skip


def _songs(material: Path, pattern: str) -> Iterator[tuple[Path, Song]]:
    for path in sorted((material / "sheets").glob(pattern))[:: _SOURCES[pattern]]:
        try:
            yield path, read_song(path, part="")
        except ChordtuiError:
            continue


def _places(song: Song) -> set[tuple[int, float, int | None, int]]:
    notes = ((bar.index, note) for bar in unroll(song).bars for note in bar.notes)
    return {(bar, round(note.start, 3), note.string, note.pitch + song.shift) for bar, note in notes}


def _read_back(material: Path, pattern: str) -> float:
    """Each is moved up a tone, so that no staff is only copied."""
    same = []
    for path, song in _songs(material, pattern):
        moved = tabbed(song.transposed(2), "guitar", None)
        if moved.has_notes:
            same.append(_places(parse_songs(write(moved))[0]) == _places(moved))
        if moved.has_notes and not same[-1]:
            print(f"differs: {path.name}")
    report(pattern, f"{sum(same)} of {len(same)} read back with the same notes, strings and rhythm")
    return 100 * sum(same) / len(same)


def _fingering(material: Path) -> dict[str, float]:
    """The strings of people's tabs are forgotten, and chosen again."""
    alike = []
    in_reach = []
    for _, song in _songs(material, "tabs/*.txt"):
        bare = song.with_notes(lambda notes: tuple(replace(note, string=None, harmonic_fret=0) for note in notes))
        strings = neck_for(song, "guitar").strings
        for theirs, ours in zip(song.measures(), on_strings(bare, "guitar").measures(), strict=True):
            chosen = {(note.start, note.pitch, note.string) for note in ours.notes}
            alike += [(note.start, note.pitch, note.string) in chosen for note in theirs.notes]
            for stroke in (stroke for stroke in strokes_of(ours.notes) if len(stroke) > 1):
                frets = {note.pitch - strings[note.string or 0] for note in stroke} - {0}
                in_reach.append(max(frets, default=0) - min(frets, default=0) <= _WIDEST_REACH)
    return {"same string": 100 * sum(alike) / len(alike), "chords in reach": 100 * sum(in_reach) / len(in_reach)}


def _recordings(material: Path) -> dict[str, float]:
    """Each note is put back at the time of its place in its bar."""
    with tempfile.TemporaryDirectory() as folder:
        for take in sorted((material / "notes").glob("*/*.flac")):
            timeline = read_recording(take, Settings()).timeline_with(played_notes(take, Settings()))
            lines = (f"{start:.3f} {end:.3f} {note.pitch} -\n" for (start, end), note in timeline.timed_notes())
            Path(folder, f"{take.stem}.notes").write_text("".join(lines))
        return {name: figures["notes"] for name, figures in grade_notes(Path(folder), material / "notes").items()}


def check(material: Path) -> list[str]:
    """Print the figures, and return whatever is worse than it should be."""
    figures = _fingering(material) | _recordings(material)
    for name, figure in figures.items():
        report(name, f"{figure:.1f}%")
    figures |= {pattern: _read_back(material, pattern) for pattern in _SOURCES}
    return [
        f"{name} is {figures[name]:.1f}, against {floor}" for name, floor in _FLOORS.items() if figures[name] < floor
    ]


def main() -> None:
    options = grader_parser("tab_writing").parse_args()
    conclude(check(options.material), options)


if __name__ == "__main__":
    main()
