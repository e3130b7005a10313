"""What real playing scores against written notes: python -m benchmarks.note_practice MATERIAL [--tuned-on] [--check]

MATERIAL holds notes/, corpus/ and training/. Each take goes through `practice --notes`, against a part that is made
from its reference. The settings were chosen on every other take, and the rest are the ones that are judged.
"""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from benchmarks.grader import conclude, grader_parser
from benchmarks.measuring import empty_home, printed, report
from benchmarks.recorded_strings import LEAD_SECONDS, mixed, string_at
from chordtui.dsp.arrays import RATE
from chordtui.evaluation.note_verdicts import NoteGrade
from chordtui.formats.registry import read_annotation
from chordtui.practice.history.records import takes_in
from chordtui.theory.shapes.fingerings import notes_of, shape_of
from chordtui.theory.shapes.instruments import GUITAR

# Parts are written at 120 in 4/4.
_BAR_SECONDS = 2.0
_TICKS_A_SECOND = 960
_SLOTS_A_BAR = 32
_NOTE_SECONDS = 0.1
_CHANGES = (1, -1, 2, -2, 5, -7)
_LATE = 0.3
_STRUMMED_SECONDS = 30
_BASS_STEP = 0.33
# The least and the most that each figure may be.
_LIMITS = {
    "solo, from MIDI": (0.9, 1),
    "solo, from tab": (0.9, 1),
    "solo, waiting": (0.9, 1),
    "solo, following": (0.9, 1),
    "solo, late": (0.9, 1),
    "solo, late, called so": (0.8, 1),
    "solo, changed, from MIDI": (0, 0.7),
    "solo, changed, from tab": (0, 0.7),
    "solo, another's part": (0, 0.25),
    "accompaniment": (0.95, 1),
    "piano": (0.97, 1),
    "piano, unjudged": (0, 0.13),
    "piano, changed": (0, 0.72),
    "bass": (0.95, 1),
    "bass, an octave out": (0, 0.1),
    "strums for a riff": (0, 0.35),
}


class Note(NamedTuple):
    start: float
    pitch: int
    # From the thinnest, as 1.
    string: int = 1


def _reference(audio: Path) -> list[Note]:
    rows = [line.split() for line in audio.with_suffix(".notes").read_text().splitlines()]
    return sorted(
        Note(float(start), int(pitch), int(string) if string.isdigit() else 1) for start, _, pitch, string in rows
    )


def _changed(notes: list[Note], by: int) -> list[Note]:
    return [note._replace(pitch=note.pitch + by) if index % 3 == 2 else note for index, note in enumerate(notes)]


def _as_midi(notes: list[Note]) -> Path:
    moves = [(note.start, 80, note.pitch) for note in notes]
    moves += [(note.start + _NOTE_SECONDS, 0, note.pitch) for note in notes]
    track = mido.MidiTrack()
    tick = 0
    for time, velocity, pitch in sorted(moves):
        wait = round(time * _TICKS_A_SECOND) - tick
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=wait))
        tick += wait
    mido.MidiFile(tracks=[track], ticks_per_beat=_TICKS_A_SECOND // 2).save("part.mid")
    return Path("part.mid")


def _as_tab(notes: list[Note]) -> Path:
    """A note that its own string cannot give goes to the next thicker."""
    frets = {}
    for note in notes:
        string = next((each for each in range(6 - note.string, 0, -1) if GUITAR.strings[each] <= note.pitch), 0)
        frets[string, round(note.start / _BAR_SECONDS * _SLOTS_A_BAR)] = max(0, note.pitch - GUITAR.strings[string])
    lines = ["tempo: 120"]
    for first in range(0, max(slot for _, slot in frets) + 1, _SLOTS_A_BAR):
        lines.append("")
        for string, name in reversed(list(enumerate("EADGBe"))):
            slots = (str(frets.get((string, first + slot), "")).ljust(3, "-") for slot in range(_SLOTS_A_BAR))
            lines.append(f"{name}|-{''.join(slots)}|")
    Path("part.txt").write_text("\n".join(lines), encoding="utf-8")
    return Path("part.txt")


def _practised(part: Path, audio: Path, *options: object) -> tuple[float, list[str]]:
    """The take's score for notes, and each note's verdict."""
    log = Path("take.lab")
    log.unlink(missing_ok=True)
    told = printed("practice", part, "--notes", "--input", audio, "--headless", "--speed", 1000, "--log", log, *options)
    scores = [take.notes or 0.0 for take in takes_in(log.read_text(encoding="utf-8"))] if log.exists() else []
    return max(scores, default=0.0), [line.split("\t")[2] for line in told.splitlines() if line.count("\t") == 2]


def _share(verdicts: list[str], grade: NoteGrade) -> float:
    return len([verdict for verdict in verdicts if verdict.startswith(grade)]) / len(verdicts)


def _solo(audio: Path, other: Path) -> Iterator[tuple[str, float]]:
    notes = _reference(audio)
    for name, write in (("MIDI", _as_midi), ("tab", _as_tab)):
        yield f"solo, from {name}", _practised(write(notes), audio)[0]
        for by in _CHANGES:
            yield f"solo, changed, from {name}", _practised(write(_changed(notes, by)), audio)[0]
    yield "solo, waiting", _practised(_as_midi(notes), audio, "--wait")[0]
    yield "solo, following", _practised(_as_tab(notes), audio, "--follow")[0]
    samples, rate = soundfile.read(audio)
    soundfile.write("late.wav", np.concatenate([np.zeros(round(_LATE * rate)), samples]), rate)
    score, verdicts = _practised(_as_midi(notes), Path("late.wav"))
    yield "solo, late", score
    yield "solo, late, called so", _share(verdicts, NoteGrade.LATE)
    yield "solo, another's part", _practised(_as_tab(_reference(other)), audio)[0]


def _piano(audio: Path) -> Iterator[tuple[str, float]]:
    notes = _reference(audio)
    # A song begins with its first bar that has a note.
    options = ("--instrument", "piano", "--offset", notes[0].start // _BAR_SECONDS * _BAR_SECONDS)
    score, verdicts = _practised(_as_midi(notes), audio, *options)
    yield "piano", score
    yield "piano, unjudged", _share(verdicts, NoteGrade.UNJUDGED)
    yield "piano, changed", _practised(_as_midi(_changed(notes, 1)), audio, *options)[0]


def _bass(instrument: Path) -> Iterator[tuple[str, float]]:
    pitches = np.random.default_rng(1).integers(28, 45, 48).tolist()
    starts = [index * _BASS_STEP for index in range(len(pitches))]
    damping = np.minimum(1, np.arange(round(_BASS_STEP * RATE))[::-1] / (0.02 * RATE))
    sounds = [string_at(instrument, pitch)[: len(damping)] * damping for pitch in pitches]
    soundfile.write("bass.wav", mixed(sounds, starts, starts[-1] + 2), RATE)
    for name, by in (("bass", 0), ("bass, an octave out", 12)):
        notes = [Note(LEAD_SECONDS + start, pitch + by) for start, pitch in zip(starts, pitches, strict=True)]
        yield name, _practised(_as_midi(notes), Path("bass.wav"), "--instrument", "bass")[0]


def _strums(audio: Path) -> float:
    """The riff goes up and down each chord's own shape, in eighth notes."""
    notes = []
    for span in read_annotation(audio.with_suffix(".lab")).spans:
        shape = shape_of(span.chord, GUITAR) if span.chord and span.start < _STRUMMED_SECONDS else None
        pitches = notes_of(shape, GUITAR) if shape else []
        starts = np.arange(span.start, span.end - _NOTE_SECONDS, _BAR_SECONDS / 8).tolist()
        notes += [Note(start, pitch) for start, pitch in zip(starts, [*pitches, *pitches[-2:0:-1]] * 8, strict=False)]
    return _practised(_as_midi(notes), audio, "--duration", _STRUMMED_SECONDS + 5)[0]


def _figures(material: Path, half: int) -> Iterator[tuple[str, float]]:
    def own(pattern: str) -> list[Path]:
        return sorted(material.glob(pattern))[half::2]

    solos = sorted(material.glob("notes/guitar-solo/*.flac"))
    yield from _solo(solos[half], solos[1 - half])
    for audio in own("notes/guitar-comp/*.flac"):
        yield "accompaniment", _practised(_as_midi(_reference(audio)), audio)[0]
    for audio in own("notes/piano/*.flac"):
        yield from _piano(audio)
    for instrument in own("training/notes/bass-*"):
        yield from _bass(instrument)
    for audio in own("corpus/strums/*.flac"):
        if "piano" not in audio.stem:
            yield "strums for a riff", _strums(audio)


def main() -> None:
    """Measure, and with --check fail on a figure that is beyond its limit."""
    parser = grader_parser("note_practice")
    parser.add_argument("--tuned-on", action="store_true", help="use the takes on which the settings were chosen")
    options = parser.parse_args()
    material = options.material
    with empty_home():
        figures = sorted(
            _figures(material, 0 if options.tuned_on else 1), key=lambda each: list(_LIMITS).index(each[0])
        )
    faults = []
    for name, group in groupby(figures, key=lambda each: each[0]):
        values = [value for _, value in group]
        report(name, f"{fmean(values):.3f}, from {min(values):.3f} to {max(values):.3f} in {len(values)}")
        least, most = _LIMITS[name]
        if min(values) < least or max(values) > most:
            faults.append(f"{name} is outside {least} to {most}")
    conclude(faults, options)


if __name__ == "__main__":
    main()
