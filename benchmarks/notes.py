"""Notes on real playing, and in sound that has none: python -m benchmarks.notes MATERIAL [--check]

MATERIAL holds notes/, corpus/ and training/.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import echo_music
from benchmarks.echo_room import (
    BLOCK,
    MICROPHONE_RATE,
    SPEAKER_RATE,
    Mishap,
    Placing,
    echo_at_microphone,
    reported_times,
)
from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.notes import grade_notes, grade_takes
from benchmarks.grading.sets import Table, reference_sets
from benchmarks.measuring import report
from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.analysis.pipeline import Pipeline
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.registry import make_engine
from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.time.spans import Span

_VIEWS = {"shown": ["--as-shown"], "whole": []}
_NOISES = ("speech", "household", "claps")
# A style, a speaker, a room, and whether the speaker is beside the microphone.
_BANDS = (
    ("swing", "laptop-2011-light-speakers", "DomesticLivingRoom", False),
    ("rock", "smartphone-2020-speaker-dispersion", "EmptyApartmentBedroom", False),
    ("ballad", "practice-bass-amp-2--30db", "EmptyApartmentBedroom", True),
)
_BARS = [Span(3 + 2 * bar, 5 + 2 * bar, Chord.of(root, "")) for bar, root in enumerate((0, 5, 7, 2) * 2)]
_ECHO_LEVEL = 0.06
_NOISE_LEVEL = 2e-4
_LOWER_IS_BETTER = ("delay", "false")
# A little short of the figures in docs/evaluation.md.
_LIMITS: dict[str, Table] = {
    "shown": {
        "guitar-comp": {"notes": 89.6, "strings": 75.0, "delay": 83},
        "guitar-solo": {"notes": 90.4, "strings": 48.5, "delay": 73},
        "piano": {"notes": 87.3, "delay": 80},
        **{name: {"false": 0} for name in (*_NOISES, "echo")},
    },
    "whole": {
        "guitar-comp": {"notes": 90.6, "strings": 76.0},
        "guitar-solo": {"notes": 92.4, "strings": 80.0},
        "piano": {"notes": 87.6},
        **{name: {"false": 0} for name in _NOISES},
    },
}


def _list_notes(takes: list[Path], folder: str, *options: str) -> None:
    subprocess.run([sys.executable, "-m", "chordtui", "notes", *map(str, takes), "-o", folder, *options], check=True)


def _held_out(name: str, group: list[Path]) -> list[Path]:
    """The takes of a set that no threshold was chosen on: every other piece for piano, and one of two guitarists."""
    return group[1::2] if name == "piano" else [take for take in group if take.name.startswith("03_")]


def _measure_files(material: Path, options: list[str]) -> Table:
    noises = [material / f"corpus/nochord/{name}.flac" for name in _NOISES]
    with tempfile.TemporaryDirectory() as folder:
        for instrument in ("guitar", "piano"):
            takes = sorted(material.glob(f"notes/{instrument}*/*.flac"))
            _list_notes(takes, folder, "--instrument", instrument, *options)
        _list_notes(noises, folder, *options)
        table = grade_notes(Path(folder), material / "notes")
        for name, group in reference_sets(material / "notes", ".notes").items():
            table[name]["held out"] = grade_takes(Path(folder), _held_out(name, group))["notes"]
        for name in _NOISES:
            table[name] = {"false": Path(folder, f"{name}.notes").read_text().count("\n")}
        return table


def _notes_in_echo(style: str, placing: Placing) -> int:
    """Count the notes that are found while the band plays through a speaker and nobody joins in."""
    played = echo_music.band_playing(_BARS, style, _BARS[-1].end + 1, False)
    echo = echo_at_microphone(played, placing, Mishap.NONE)
    sound = echo * (_ECHO_LEVEL / echo.std()) + np.random.default_rng(0).normal(0, _NOISE_LEVEL, len(echo))
    pipeline = Pipeline(MICROPHONE_RATE, make_engine("neural"))
    pipeline.notes = NoteFinder(STANDARD_A4)
    pipeline.canceller = EchoCanceller()
    for index, reported in enumerate(reported_times(played, placing, Mishap.NONE).tolist()):
        pipeline.canceller.note_played(reported, played[index * BLOCK : (index + 1) * BLOCK], SPEAKER_RATE)
    blocks = np.array_split(sound.astype(np.float32), len(sound) // BLOCK)
    told = [event for block in blocks for event in pipeline.feed(block) if isinstance(event, PlayedNote)]
    return len([note for note in told if not note.has_ended])


def _measure_echo(material: Path) -> Table:
    count = 0
    for style, speaker, room, is_near in _BANDS:
        paths = (material / f"training/speakers/{speaker}.flac", material / f"training/rooms/{room}.flac")
        count += _notes_in_echo(style, Placing(*paths, is_near, 0.05))
    return {"echo": {"false": count}}


def check(material: Path) -> list[str]:
    """Print the figures, and return whatever is worse than it should be."""
    tables = {view: _measure_files(material, options) for view, options in _VIEWS.items()}
    tables["shown"] |= _measure_echo(material)
    faults = []
    for view, table in tables.items():
        for group, figures in table.items():
            report(f"{view}, {group}", "   ".join(f"{column} {value}" for column, value in figures.items()))
        for group, limits in _LIMITS[view].items():
            for column, limit in limits.items():
                value = table[group][column]
                is_worse = value > limit if column in _LOWER_IS_BETTER else value < limit
                if is_worse:
                    faults.append(f"{view} {group} {column} is {value}, against {limit}")
    return faults


def main() -> None:
    """Measure, and with --check fail on a figure that has got worse."""
    options = grader_parser("notes").parse_args()
    conclude(check(options.material), options)


if __name__ == "__main__":
    main()
