"""Recognition on the corpus: python -m benchmarks.accuracy MATERIAL [--check | PART...]

MATERIAL holds corpus/ and training/notes.
"""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import fmean

import numpy as np
import soundfile
import soxr

from benchmarks.grader import grader_parser
from benchmarks.grading.chords import grade_chords, grade_takes
from benchmarks.grading.sets import Table
from benchmarks.intervals import resampled_interval
from chordtui.analysis.events import Change, Event, Heard
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.transcript import Reading, spans_of_changes
from chordtui.analysis.tuning.recorded import pitch_and_strum
from chordtui.audio.files.audio_file import AudioFile
from chordtui.engines.registry import ENGINES, make_engine
from chordtui.evaluation.lining_up import line_up
from chordtui.evaluation.scoring import folder_report
from chordtui.formats.registry import read_annotation
from chordtui.formats.timed.log import write_log
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.pitch import STANDARD_A4, hz_to_midi
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import covering

_LOWER_IS_BETTER = ("delay", "p90", "flashes", "names", "sprouts")
_ON_TIME_MS = 20
# These are labelled with a lead sheet or by a model, and not with the notes that were played.
_LOOSELY_LABELLED = ("comping", "singing", "songs")
_FOR_EVERY_ENGINE = ("strums", "room", "sevenths", "comping", "nochord")
_DETUNED_CENTS = -45
# Choose settings without the takes whose names hold one of these words.
_HELD_OUT = ("guitar2", "orbit", "two-hands", "doromusis", "le-nez", "yuanan", "better", "flickr", "furry")
_HELD_OUT_COLUMNS = {"strums": ("triad", "flashes"), "room": ("triad",), "songs": ("triad", "bass", "slashes")}
# Hausner (2014), Table 5.3.
_ABLATIONS = {
    "all stages": ("tuning=true", 72.4),
    "no tuning estimation": ("tuning=false", 69.7),
    "no harmonic content extraction": ("harmonics=1", 67.4),
    "binary templates": ("weighted=false", 67.4),
    "no smoothing": ("filter_seconds=0", 51.9),
}


def _takes(material: Path, group: str = "*") -> list[Path]:
    return sorted(path for path in material.glob(f"corpus/{group}/*") if path.suffix in (".flac", ".opus"))


def _transcribe(takes: list[Path], folder: str, *options: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "chordtui", "transcribe", *map(str, takes), "-o", folder, *options], check=True
    )


def _graded(material: Path, *options: str, groups: tuple[str, ...] = ("*",)) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        _transcribe([take for group in groups for take in _takes(material, group)], folder, *options)
        return grade_chords(Path(folder), material / "corpus")


def _live(take: Path) -> tuple[list[Event], Annotation]:
    with AudioFile(take) as file:
        pipeline = Pipeline(file.rate, make_engine("neural"))
        reading = Reading(file)
        events = [event for block in reading.raw() for event in pipeline.feed(block)]
    changes = [event for event in events if isinstance(event, Change)] + pipeline.finish()
    return events, Annotation(spans_of_changes(changes, reading.seconds))


@cache
def _live_log(take: Path) -> Annotation:
    return _live(take)[1]


def _graded_log(material: Path) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        for take in _takes(material):
            Path(folder, f"{take.stem}.lab").write_text(write_log(_live_log(take)))
        return grade_chords(Path(folder), material / "corpus")


def _print(title: str, table: Table) -> None:
    columns = list(dict.fromkeys(column for row in table.values() for column in row))
    print(f"\n{title:32}" + "".join(f"{column:>10}" for column in columns))
    for name, row in table.items():
        print(f"{name:32}" + "".join(f"{row.get(column, '-'):>10}" for column in columns))


def views(material: Path) -> dict[str, Table]:
    tables = {"shown": _graded(material, "--as-shown"), "whole": _graded(material), "log": _graded_log(material)}
    for title, table in tables.items():
        _print(title, table)
    return tables


def _weight(column: str, reference: Path, estimate: Path) -> float:
    """How much one take counts in a figure of its set."""
    spans = read_annotation(reference).spans
    if column == "slashes":
        slashes = [span for span in read_annotation(estimate).spans if span.chord.bass]
        return sum(part.duration for span in slashes for part in covering(spans, span.start, span.end) if part.chord)
    if column == "flashes":
        return len([span for span in spans if span.chord])
    if column == "bass":
        return sum(span.duration for span in spans if span.chord.bass)
    return sum(span.duration for span in spans if span.chord != UNKNOWN)


def _print_with_interval(title: str, column: str, takes: list[Path], table: Table, folder: str) -> None:
    counted = [take for take in takes if column in table[take.stem]]
    figures = [table[take.stem][column] for take in counted]
    weights = [_weight(column, take.with_suffix(".lab"), Path(folder, f"{take.stem}.lab")) for take in counted]
    low, high = resampled_interval(figures, weights)
    print(f"{title:32}{fmean(figures, weights):8.2f} ({low:.2f} to {high:.2f}) on {len(counted)} takes")


def held_out(material: Path) -> None:
    """The takes that are kept out of the choice of settings, with intervals of 90%."""
    groups = {
        group: [take for take in _takes(material, group) if any(word in take.stem for word in _HELD_OUT)]
        for group in _HELD_OUT_COLUMNS
    }
    print("\nheld out")
    for view, options in (("shown", ["--as-shown"]), ("whole", [])):
        with tempfile.TemporaryDirectory() as folder:
            _transcribe([take for takes in groups.values() for take in takes], folder, *options)
            table = grade_takes(Path(folder), material / "corpus")
            for group, columns in _HELD_OUT_COLUMNS.items():
                for column in columns:
                    _print_with_interval(f"{view} {group} {column}", column, groups[group], table, folder)


def engines(material: Path) -> None:
    for title, options in (("shown", ["--as-shown"]), ("whole", [])):
        rows = {}
        for name in ENGINES:
            table = _graded(material, "--engine", name, *options, groups=_FOR_EVERY_ENGINE)
            rows[name] = table["strums"] | {group: row["triad"] for group, row in table.items() if group != "strums"}
        _print(f"{title}: strums, then triad", rows)


def ablation(material: Path) -> None:
    rows = {}
    for variant, (parameter, published) in _ABLATIONS.items():
        rows[variant] = {"thesis": published}
        for group in ("strums", "room", "sevenths", "comping"):
            with tempfile.TemporaryDirectory() as folder:
                _transcribe(_takes(material, group), folder, "--engine", "templates", "--param", parameter)
                takes = [
                    line_up(
                        take.stem,
                        read_annotation(Path(folder, f"{take.stem}.lab")),
                        read_annotation(take.with_suffix(".lab")),
                    )
                    for take in _takes(material, group)
                ]
            rows[variant][group] = round(100 * folder_report(takes)["waor"], 1)
    _print("templates, WAOR", rows)


def _timing(takes: list[Path], logs: list[Annotation]) -> dict[str, float]:
    errors = []
    for take, log in zip(takes, logs, strict=True):
        starts = np.array([span.start for span in log.spans])
        wanted = [span for span in read_annotation(take.with_suffix(".lab")).spans if span.chord]
        errors += [round(1000 * np.abs(starts - span.start).min()) for span in wanted]
    median, worst_tenth = np.percentile(errors, (50, 90))
    on_time = fmean(error <= _ON_TIME_MS for error in errors)
    return {
        "changes": len(errors),
        "median": round(median),
        "p90": round(worst_tenth),
        "on_time": round(100 * on_time, 1),
    }


def timing(material: Path) -> Table:
    """How far the changes of `strums` lie from the reference's, which is also the error of "early or late"."""
    takes = _takes(material, "strums")
    with tempfile.TemporaryDirectory() as folder:
        _transcribe(takes, folder)
        transcripts = [read_annotation(Path(folder, f"{take.stem}.lab")) for take in takes]
    table = {"log": _timing(takes, [_live_log(take) for take in takes]), "whole": _timing(takes, transcripts)}
    _print(f"ms; % within {_ON_TIME_MS} ms", table)
    return table


def _write_detuned(take: Path, folder: Path) -> Path:
    """The take slowed until it is flat, beside its reference, which is slowed as much."""
    slower = 2 ** (-_DETUNED_CENTS / 1200)
    samples, rate = soundfile.read(take, dtype="float32")
    detuned = folder / f"{take.stem}.wav"
    soundfile.write(detuned, soxr.resample(samples, rate, rate * slower), rate, "FLOAT")
    rows = [line.split() for line in take.with_suffix(".lab").read_text().splitlines()]
    lines = [f"{float(start) * slower:.3f} {float(end) * slower:.3f} {label}\n" for start, end, label in rows]
    detuned.with_suffix(".lab").write_text("".join(lines))
    return detuned


def tuning(material: Path) -> None:
    """The songs played flat, with and without the tuning estimate."""
    rows = {}
    with tempfile.TemporaryDirectory() as corpus:
        songs = Path(corpus, "songs")
        songs.mkdir()
        takes = [_write_detuned(take, songs) for take in _takes(material, "songs")]
        for view, options in (("whole", []), ("shown", ["--as-shown"])):
            for setting in ("tuning=true", "tuning=false"):
                with tempfile.TemporaryDirectory() as folder:
                    _transcribe(takes, folder, "--param", setting, *options)
                    rows[f"{view}, {setting}"] = grade_chords(Path(folder), Path(corpus))["songs"]
    _print(f"songs at {_DETUNED_CENTS} cents", rows)


def _is_named(shown: Chord, wanted: Chord) -> bool:
    """Some references leave out a ninth, eleventh or thirteenth that was played."""
    return shown.root == wanted.root and wanted.degrees in (shown.degrees, shown.degrees - {"9", "11", "13"})


def confidence(material: Path) -> None:
    marks: dict[float, list[bool]] = {}
    for take in (take for take in _takes(material) if take.parent.name not in _LOOSELY_LABELLED):
        reference = read_annotation(take.with_suffix(".lab")).spans
        for heard in (event for event in _live(take)[0] if isinstance(event, Heard) and event.frame.chord):
            wanted = next((span.chord for span in reference if span.end > heard.time), reference[-1].chord)
            right = _is_named(heard.frame.chord, wanted)
            marks.setdefault(round(heard.frame.confidence, 1), []).append(right)
    rows = {
        f"{level:.0%}": {"right": round(100 * fmean(each), 1), "frames": len(each)}
        for level, each in sorted(marks.items())
    }
    _print("confidence shown", rows)


def tuner(material: Path) -> None:
    right = []
    for path in sorted(material.glob("training/notes/*/*.flac")):
        if 40 <= int(path.stem) <= 88:
            with AudioFile(path) as file:
                hz, _ = pitch_and_strum(Reading(file), STANDARD_A4)
            right.append(hz is not None and round(hz_to_midi(hz)) == int(path.stem))
    print(f"\ntuner: {sum(right)} of {len(right)} notes from E2 to E6 are right, {fmean(right):.1%}")


def check(material: Path) -> int:
    tables = views(material) | {"timing": timing(material)}
    failures = 0
    for view, groups in tomllib.loads(Path(__file__).with_name("floors.toml").read_text()).items():
        for group, floors in groups.items():
            for column, floor in floors.items():
                value = tables[view][group][column]
                is_worse = value > floor if column in _LOWER_IS_BETTER else value < floor
                if is_worse:
                    print(f"worse than before: {view} {group} {column} is {value}, against {floor}")
                    failures += 1
    return 1 if failures else 0


PARTS: dict[str, Callable[[Path], object]] = {
    part.__name__: part for part in (views, held_out, timing, tuning, confidence, tuner, engines, ablation)
}


def main() -> None:
    options = grader_parser("accuracy", PARTS).parse_args()
    if options.check:
        sys.exit(check(options.material))
    for name in options.parts:
        PARTS[name](options.material)


if __name__ == "__main__":
    main()
