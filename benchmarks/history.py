"""How free playing settles into chords and bars: python -m benchmarks.history MATERIAL [--check] [PART...]

MATERIAL holds corpus/, cases/ and training/pop909. Every take goes through a whole session, with no metronome.
"""

import gc
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import soundfile

from benchmarks.grader import conclude, grader_parser
from benchmarks.grading.beats import grade_beats
from benchmarks.grading.chords import grade_chords
from benchmarks.grading.sets import Figures, Table, percent
from benchmarks.history_takes import write_looped, write_piano, write_rubato, write_strumming, write_tuning_up
from benchmarks.measuring import long_recording, report
from chordtui.analysis.events import Settled
from chordtui.analysis.settled.settling import Settling
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.formats.registry import read_annotation
from chordtui.formats.timed.log import write_log
from chordtui.offline.transcription import transcribe_file
from chordtui.session.events import Event
from chordtui.session.keyboard.file import PianoFile, read_moves
from chordtui.session.opening import RunOptions, open_session
from chordtui.session.session import Session
from chordtui.settings import Settings
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.songs.bars import bars_of
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid

# The settings were chosen on songs 1 to 8, and on other guitars.
_PIANO_SONGS = ("101", "141", "181", "221", "261")
_FOLK = (0, 1, 1.5, 2.5, 3, 3.5)
# Each take's tempo, the beats of its strokes, its bars and its meter.
_STRUMMING = {
    "folk-90": (90, _FOLK, 79, 4),
    "folk-132": (132, _FOLK, 32, 4),
    "eighths-108": (108, tuple(np.arange(8) / 2), 28, 4),
    "quarters-72": (72, (0, 1, 2, 3), 20, 4),
    "halves-100": (100, (0, 2), 24, 4),
    "waltz-126": (126, (0, 1, 2), 40, 3),
}
_NEAR = 0.07
_MISCOUNT = 0.05
_LOWER_IS_BETTER = ("behind", "false", "ever false", "guesses")
# Just short of the figures in docs/evaluation.md.
_FLOORS: Table = {
    "songs": {"in bars": 94, "counted": 6, "next bar": 84, "beats": 90.6, "triad": 88.7, "behind": 1.5},
    "strumming": {"in bars": 94, "counted": 5, "next bar": 61, "beats": 63},
    "comping": {"in bars": 95, "counted": 2, "next bar": 86, "beats": 77},
    "piano": {"in bars": 94.5, "counted": 3, "next bar": 97, "beats": 88, "triad": 85.8, "behind": 1.9},
    "MIDI": {"in bars": 95, "counted": 3, "next bar": 97, "beats": 88.5, "triad": 85.8, "behind": 0},
    "rubato": {"false": 2.2, "ever false": 2.2},
    "single chords": {"ever false": 0},
    "no chords": {"ever false": 0},
    "lines": {"guesses": 0},
}


class _Heard(NamedTuple):
    log: Annotation
    # Each event, with the session's time when it came.
    settled: list[tuple[float, Settled]]


def _blocks(take: Path) -> list[Array]:
    if take.suffix == ".mid":
        return list(PianoFile(take, STANDARD_A4).blocks())
    with AudioFile(take) as file:
        samples = np.concatenate(list(file.blocks()))
    return np.array_split(samples, 2 * len(samples) // file.rate)


def _open(take: Path, log: Path | None) -> Session:
    if take.suffix != ".mid":
        return open_session(Settings(), RunOptions(audio=take, mute=True, log=log, logged=bool(log)))
    moves = read_moves(take)
    # The blocks do not come from the replay, so it cannot tell which keys they hold.
    with patch("chordtui.session.keyboard.file.ReplayedKeys") as keys:
        keys.return_value.moves = lambda start, end: [move for move in moves if start <= move.time < end]
        return open_session(Settings(), RunOptions(audio=take, mute=True, log=log, logged=bool(log)))


def _listen(take: Path, folder: Path) -> _Heard:
    log = folder / f"{take.stem}.lab"
    session = _open(take, log)
    settled = []

    def note(event: Event) -> None:
        if isinstance(event, Settled):
            settled.append((session.time, event))

    session.subscribe(note)
    for block in _blocks(take):
        session.feed(block)
    session.finish()
    played = read_annotation(log)
    log.with_suffix(".beats").write_text(_beat_rows(played.grid, played.duration))
    return _Heard(played, settled)


def _beat_rows(grid: Grid, end: float) -> str:
    return "".join(f"{beat.time:.3f}\t{beat.number}\n" for beat in grid.beats(0, end))


def _in_bars(grids: Sequence[tuple[Grid, float]], log: Annotation) -> list[bool]:
    """For each tenth of a second of the log, whether any of the grids has a beat there before its end."""
    return [any(at < end and grid.beat_at(at) for grid, end in grids) for at in np.arange(0, log.duration, 0.1)]


def _foreseen(heard: _Heard) -> list[bool]:
    """Whether the latest bar, counted on to the first bar line after the present, meets one of the finished log."""
    lines = np.array([beat.time for beat in heard.log.grid.beats(0, heard.log.duration) if beat.number == 1] or [0])
    latest = [(now, Grid(each.tempos[-1:])) for now, each in heard.settled if each.tempos and each.tempos[-1].bpm]
    guesses = [grid.next_line(now, bars=True) for now, grid in latest]
    return [np.abs(lines - guess).min() <= _NEAR for guess in guesses if guess < lines[-1] + _NEAR]


def _chord_figures(takes: Sequence[Path], logs: Path, references: Path) -> Figures:
    transcripts = Path(tempfile.mkdtemp(dir="."))
    for take in takes:
        (transcripts / f"{take.stem}.lab").write_text(write_log(transcribe_file(take, Settings())))
    [settled] = grade_chords(logs, references).values()
    [whole] = grade_chords(transcripts, references).values()
    behind = max(whole[column] - settled[column] for column in ("triad", "exact"))
    figures = {column: settled[column] for column in ("triad", "exact", "names")}
    return figures | {f"transcript's {column}": whole[column] for column in figures} | {"behind": round(behind, 1)}


def _in_time(takes: Sequence[Path], labelled: Sequence[Path] = ()) -> Figures:
    """`labelled` has each take's references, where they do not lie beside it."""
    logs = Path(tempfile.mkdtemp(dir="."))
    references = logs / "references"
    (references / "set").mkdir(parents=True)
    barred: list[bool] = []
    foreseen: list[bool] = []
    counted = []
    for take, source in zip(takes, labelled or takes, strict=True):
        heard = _listen(take, logs)
        barred += _in_bars([(heard.log.grid, heard.log.duration)], heard.log)
        foreseen += _foreseen(heard)
        for reference in filter(Path.exists, map(source.with_suffix, (".lab", ".beats"))):
            shutil.copy(reference, references / "set")
        if source.with_suffix(".beats").exists():
            numbers = np.loadtxt(source.with_suffix(".beats"))[:, 1]
            real = int(np.count_nonzero(numbers == 1))
            counted.append(abs(len(bars_of(heard.log)) / real - 1) <= _MISCOUNT)
            report(f"  {take.stem[:40]}", f"{len(bars_of(heard.log))} bars exported, of {real}")
    figures = {"in bars": percent(barred), "counted": sum(counted), "next bar": percent(foreseen)}
    figures |= grade_beats(logs, references)["set"]
    return figures | (_chord_figures(takes, logs, references) if any(references.glob("*/*.lab")) else {})


def _out_of_time(takes: Sequence[Path]) -> Figures:
    logs = Path(tempfile.mkdtemp(dir="."))
    finally_barred: list[bool] = []
    ever_barred: list[bool] = []
    for take in takes:
        heard = _listen(take, logs)
        finally_barred += _in_bars([(heard.log.grid, heard.log.duration)], heard.log)
        ever_barred += _in_bars([(Grid(each.tempos), each.until) for _, each in heard.settled], heard.log)
    return {"seconds": len(ever_barred) // 10, "false": percent(finally_barred), "ever false": percent(ever_barred)}


def _songs(material: Path) -> Table:
    return {"songs": _in_time(sorted(material.glob("corpus/songs/*.opus")))}


def _guitar(material: Path) -> Table:
    for name, (bpm, strokes, bars, meter) in _STRUMMING.items():
        write_strumming(
            Path(f"{name}.wav"), material / "corpus/strums/guitar2-dry.flac", bpm, strokes, bars, meter=meter
        )
    looped = {Path(f"{take.stem}.wav"): take for take in sorted(material.glob("corpus/comping/*.flac"))}
    for path, take in looped.items():
        write_looped(path, take, 100)
    return {"strumming": _in_time([Path(f"{name}.wav") for name in _STRUMMING]), "comping": _in_time(list(looped))}


def _piano(material: Path) -> Table:
    songs = [Path(shutil.copy(material / f"training/pop909/{name}.mid", ".")) for name in _PIANO_SONGS]
    for song in songs:
        shutil.copy(material / "training/pop909" / song.with_suffix(".lab"), ".")
        write_piano(song.with_suffix(".wav"), song)
        # The files' beats are right but their meters are not, so four beats stand for a bar.
        written = transcribe_file(song, Settings())
        first = next(span.start for span in written.spans if span.chord)
        beats = enumerate(written.grid.beats(first - _NEAR, written.duration))
        song.with_suffix(".beats").write_text("".join(f"{beat.time:.3f}\t{n % 4 + 1}\n" for n, beat in beats))
    table = {"piano": _in_time([song.with_suffix(".wav") for song in songs]), "MIDI": _in_time(songs)}
    return {name: {column: row[column] for column in row if column != "bars"} for name, row in table.items()}


def _free(material: Path) -> Table:
    rubato = [Path(f"rubato-{name}.mid") for name in _PIANO_SONGS]
    for path, name in zip(rubato, _PIANO_SONGS, strict=True):
        write_rubato(path, material / f"training/pop909/{name}.mid", 90)
    for name in ("folk-90", "quarters-72"):
        bpm, strokes, _, _ = _STRUMMING[name]
        rubato.append(Path(f"rubato-{name}.wav"))
        write_strumming(rubato[-1], material / "corpus/strums/guitar2-dry.flac", bpm, strokes, 27, in_time=False)
    single = [
        *material.glob("corpus/strums/guitar2*.flac"),
        *material.glob("corpus/strums/piano*.flac"),
        *material.glob("corpus/sevenths/*.flac"),
    ]
    write_tuning_up(Path("tuning.wav"))
    lines = [material / f"cases/playing/{name}.flac" for name in ("solo", "bass-line")]
    logs = Path(tempfile.mkdtemp(dir="."))
    guesses = sum(len([span for span in _listen(take, logs).log.spans if span.chord]) for take in lines)
    return {
        "rubato": _out_of_time(rubato),
        "single chords": _out_of_time(sorted(single)),
        "no chords": _out_of_time([Path("tuning.wav"), *lines, *sorted(material.glob("corpus/nochord/*.flac"))]),
        "lines": {"guesses": guesses},
    }


def _cost_of(take: Path, blocks: Sequence[Array]) -> Figures:
    """The settling is timed within one run, so that a busy machine slows both parts alike."""
    spent = [0.0]
    handle = Settling.handle

    def timed(*arguments: object) -> Settled | None:
        began = time.process_time()
        settled = handle(*arguments)  # type: ignore[arg-type]
        spent.append(time.process_time() - began)
        return settled

    session = _open(take, None)
    gc.freeze()  # as the app does once it has started
    with patch.object(Settling, "handle", timed):
        began = time.process_time()
        for block in blocks:
            session.feed(block)
        whole = time.process_time() - began
    session.finish()
    return {
        "% of a core": round(100 * sum(spent) / session.time, 2),
        "% of a core for the rest": round(100 * (whole - sum(spent)) / session.time, 2),
        "longest ms": round(1000 * max(spent), 1),
        "99th percentile": round(1000 * float(np.percentile(spent, 99)), 1),
    }


def _cost(material: Path) -> Table:
    """A frame at a time, as from a microphone, but with no screen and no waking."""
    samples, _ = soundfile.read(long_recording(2, 48000), dtype="float32")
    song = material / f"training/pop909/{_PIANO_SONGS[0]}.mid"
    piano = PianoFile(song, STANDARD_A4)
    keys = np.concatenate(list(piano.blocks()))[: 120 * piano.rate]
    return {
        "cost, audio": _cost_of(long_recording(2, 48000), np.array_split(samples, round(120 / FRAME_SECONDS))),
        "cost, MIDI": _cost_of(song, np.array_split(keys, round(120 / FRAME_SECONDS))),
    }


_PARTS: dict[str, Callable[[Path], Table]] = {
    "songs": _songs,
    "guitar": _guitar,
    "piano": _piano,
    "free": _free,
    "cost": _cost,
}


def _faults(name: str, figures: Figures) -> list[str]:
    return [
        f"{name} {column} is {figures[column]}, against {floor}"
        for column, floor in _FLOORS.get(name, {}).items()
        if (figures[column] > floor if column in _LOWER_IS_BETTER else figures[column] < floor)
    ]


def main() -> None:
    """Print the figures, and with --check fail on any that is worse than its floor."""
    options = grader_parser("history", _PARTS).parse_args()
    faults = []
    for part in options.parts:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            for name, figures in _PARTS[part](options.material).items():
                report(name, "   ".join(f"{column} {value:g}" for column, value in figures.items()))
                faults += _faults(name, figures)
    conclude(faults, options)


if __name__ == "__main__":
    main()
