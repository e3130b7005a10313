"""The tuner as people use it: python -m benchmarks.tuner MATERIAL [PART...] [--guitars chosen]

MATERIAL holds corpus/ and training/notes.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.measuring import report
from benchmarks.recorded_strings import LEAD_SECONDS, detuned, mixed, plucked, strummed
from chordtui.analysis.events import Heard, Pitch
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.transcript import Reading
from chordtui.analysis.tuning.full_tuner import FullTuner
from chordtui.analysis.tuning.strings import Strings
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.arrays import FRAME_SECONDS, HOP, RATE, Array
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.tuning import WINDOW, RunningTuning
from chordtui.engines.registry import make_engine
from chordtui.formats.registry import read_annotation
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.pitch import STANDARD_A4, hz_to_midi
from chordtui.theory.shapes.fingerings import notes_of, shape_of
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.theory.shapes.tunings import strings_of

# The settings were chosen on the first guitars, and never on the others.
_GUITARS = {
    "chosen": ("electric-guitar", "guitar-archtop-hard", "guitar-archtop-soft", "guitar-steel-martin", "nylon-guitar"),
    "held-out": ("guitar-iowa", "guitar-steel-allan", "guitar-electric-hard", "guitar-electric-soft"),
}
_OPEN_STRINGS = list(strings_of("guitar"))
_PLUCK_SECONDS = 1.2
_READ_AFTER = 0.5
_STRUMS = {"guitar": 16, "drop-d": 4, "half-step-down": 4, "dadgad": 4, "open-g": 4}
_TUNING_PERIOD = 16 * HOP
_CHORD_SECONDS = 1.5


def _pitches(audio: Array, kind: type[Tuner] = FullTuner) -> Iterator[Pitch]:
    """Timed from the end of the lead."""
    tuner = kind(STANDARD_A4)
    onsets = Onsets()
    onsets.feed(audio)
    for index, hop in enumerate(audio[: len(audio) // HOP * HOP].reshape(-1, HOP), 1):
        time = index * FRAME_SECONDS
        if pitch := tuner.step(time - LEAD_SECONDS, hop, onsets.strength(time - FRAME_SECONDS, time), chord=False):
            yield pitch


def _midi_at(pitches: list[Pitch], time: float) -> float:
    """NaN where there is no reading."""
    hz = [pitch.hz for pitch in pitches if pitch.time <= time][-1]
    return hz_to_midi(hz) if hz else np.nan


def _within(errors: list[float], *limits: int) -> str:
    shares = [f"{np.mean(np.abs(errors) <= limit):.1%} within {limit}" for limit in limits]
    return f"{', '.join(shares)}, {np.mean(np.isnan(errors)):.1%} blank, of {len(errors)}"


def following(material: Path, guitars: list[Path]) -> None:
    """Six strings plucked in turn and left to ring: upwards, downwards and in two other orders."""
    for kind in (Tuner, FullTuner):
        rng = np.random.default_rng(1)
        from_alone = []
        from_true = []
        for guitar in guitars:
            shuffled = [rng.permutation(_OPEN_STRINGS).tolist() for _ in range(2)]
            for order in (_OPEN_STRINGS, _OPEN_STRINGS[::-1], *shuffled):
                wanted = detuned(order, rng)
                sounds = plucked(guitar, wanted, rng)
                starts = [_PLUCK_SECONDS * index for index in range(len(sounds))]
                pitches = list(_pitches(mixed(sounds, starts, starts[-1] + _READ_AFTER), kind))
                for sound, start, midi in zip(sounds, starts, wanted, strict=True):
                    alone = list(_pitches(mixed([sound], [0], _READ_AFTER), Tuner))
                    heard = _midi_at(pitches, start + _READ_AFTER)
                    from_alone.append(100 * (heard - _midi_at(alone, _READ_AFTER)))
                    from_true.append(100 * (heard - midi))
        report(f"{kind.__name__} at 0.5 s, cents from the same alone", _within(from_alone, 2))
        report(f"{kind.__name__} at 0.5 s, cents from its steady pitch", _within(from_true, 2, 5))


def _heard(audio: Array, tuning: str) -> Strings:
    strings = Strings(tuning, STANDARD_A4)
    for pitch in _pitches(audio):
        strings.handle(pitch)
    return strings


def ticks(material: Path, guitars: list[Path]) -> None:
    """Strings in tune: plucked in turn, and strummed."""
    rng = np.random.default_rng(2)
    ticked = 0
    advice = [0.0]
    for guitar in guitars:
        starts = [_PLUCK_SECONDS * index for index in range(len(_OPEN_STRINGS))]
        audio = mixed(plucked(guitar, _OPEN_STRINGS, rng), starts, starts[-1] + _PLUCK_SECONDS)
        ticked += len(_heard(audio, "guitar").in_tune)
        for _ in range(5):
            strings = Strings("guitar", STANDARD_A4)
            for pitch in _pitches(strummed(guitar, _OPEN_STRINGS, rng)):
                strings.handle(pitch)
                if strings.reading:
                    advice.append(abs(strings.reading.cents))
    report("in tune and plucked in turn, ticked", f"{ticked} of {len(guitars) * len(_OPEN_STRINGS)}")
    report("in tune and strummed, the needle's worst", f"{max(advice):.0f} cents")


def _strum_readings(instrument: Path, tuning: str, count: int, rng: np.random.Generator) -> list[Array]:
    """For each strum, a row of the true cents and a row of the readings, with NaN for a blank."""
    notes = list(strings_of(tuning))
    strums = []
    for _ in range(count):
        wanted = detuned(notes, rng)
        strum = _heard(strummed(instrument, wanted, rng), tuning).strum or {}
        true = 100 * np.subtract(wanted, notes)
        strums.append(np.array([true, [strum.get(note) for note in notes]], float))
    return strums


def _report_strums(name: str, strums: list[Array]) -> None:
    errors = np.concatenate([read - true for true, read in strums])
    # Another string is as good to point at if it is within 5 cents of being the worst.
    pointed = [abs(true[np.nan_to_num(np.abs(read)).argmax()]) >= np.abs(true).max() - 5 for true, read in strums]
    figure = f"{_within(errors.tolist(), 3, 5)}; {np.mean(np.abs(errors) > 10):.1%} over 10"
    report(f"strum: {name}", f"{figure}; worst found {fmean(pointed):.0%}")


def strums(material: Path, guitars: list[Path]) -> None:
    rng = np.random.default_rng(3)
    found = {
        (guitar, tuning): _strum_readings(guitar, tuning, count, rng)
        for guitar in guitars
        for tuning, count in _STRUMS.items()
    }
    for guitar in guitars:
        _report_strums(guitar.name, [strum for tuning in _STRUMS for strum in found[guitar, tuning]])
    for tuning in _STRUMS:
        _report_strums(f"all in {tuning}", [strum for guitar in guitars for strum in found[guitar, tuning]])
    _report_strums("all", [strum for each in found.values() for strum in each])
    for instrument, tuning in (("ukulele", "ukulele"), ("bass-finger", "bass"), ("bass-pick", "bass")):
        _report_strums(instrument, _strum_readings(material / "training/notes" / instrument, tuning, 10, rng))


def blanks(material: Path, guitars: list[Path]) -> None:
    """What was not played must not be read."""
    rng = np.random.default_rng(4)
    invented = []
    single = []
    for guitar in guitars:
        for note in 2 * _OPEN_STRINGS:
            others = detuned([other for other in _OPEN_STRINGS if other != note], rng)
            strum = _heard(strummed(guitar, others, rng), "guitar").strum or {}
            invented.append(strum.get(note) is not None)
            single.append(bool(_heard(strummed(guitar, detuned([note], rng), rng), "guitar").strum))
    report("a string left out of a strum is read", f"{sum(invented)} of {len(invented)}")
    report("one string is taken for a strum", f"{sum(single)} of {len(single)}")


def _chords(instrument: Path, shapes: str, cents: float, names: list[str], rng: np.random.Generator) -> Array:
    sounds = []
    for name in names:
        shape = shape_of(parse_chord(name), INSTRUMENTS[shapes])
        assert shape
        notes = [note + cents / 100 for note in notes_of(shape, INSTRUMENTS[shapes])]
        sounds.append(strummed(instrument, notes, rng)[round(LEAD_SECONDS * RATE) :][: round(_CHORD_SECONDS * RATE)])
    return np.concatenate(sounds)


def handover(material: Path, guitars: list[Path]) -> None:
    """Half a minute of a guitar, and then a flat ukulele."""
    names = ["C", "G", "F", "D", "A", "Dm"]
    for guitar_cents, cents in ((0, -40), (8, -47)):
        rng = np.random.default_rng(5)
        right = []
        for guitar in guitars:
            pipeline = Pipeline(RATE, make_engine("neural"))
            pipeline.feed(_chords(guitar, "guitar", guitar_cents, 3 * names, rng))
            pipeline.feed(np.zeros(round(rng.uniform(1, 2) * RATE), np.float32))
            shares = []
            for name in names:
                events = pipeline.feed(_chords(material / "training/notes/ukulele", "ukulele", cents, [name], rng))
                # A name is given a third of a second to come.
                shown = [event.frame.chord for event in events if isinstance(event, Heard)][10:]
                shares.append(fmean(chord.family == parse_chord(name) for chord in shown))
            right.append(shares)
        report(
            f"guitar at {guitar_cents}, ukulele at {cents}: each chord right",
            " ".join(f"{each:.0%}" for each in np.mean(right, 0)),
        )


def _alarms(take: Path) -> list[bool]:
    """As the engine would measure, if it showed a chord wherever the reference has one."""
    with AudioFile(take) as file:
        audio = np.concatenate(list(Reading(file).conditioned()))
    spans = [span for span in read_annotation(take.with_suffix(".lab")).spans if span.chord]
    tuning = RunningTuning(STANDARD_A4)
    alarms = []
    for end in range(_TUNING_PERIOD, len(audio), _TUNING_PERIOD):
        if any(span.start < end / RATE <= span.end for span in spans):
            tuning.add(audio[end - WINDOW : end])
            alarms.append(tuning.out_of_tune is not None)
    return alarms


def alarms(material: Path, guitars: list[Path]) -> None:
    """Only the takes of `room` were put out of tune, by 15 to 30 cents."""
    takes = sorted(path for path in material.glob("corpus/*/*") if path.suffix in (".flac", ".opus"))
    found = {take: _alarms(take) for take in takes if take.parent.name != "nochord"}
    for name, is_out in (("in tune", False), ("out of tune", True)):
        chosen = [each for take, each in found.items() if (take.parent.name == "room") == is_out]
        report(f"takes {name} that are called out of tune", f"{sum(map(any, chosen))} of {len(chosen)}")


PARTS: dict[str, Callable[[Path, list[Path]], None]] = {
    part.__name__: part for part in (following, ticks, strums, blanks, handover, alarms)
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuner")
    parser.add_argument("material", type=Path)
    parser.add_argument("parts", nargs="*", help=f"default: all of {', '.join(PARTS)}")
    parser.add_argument("--guitars", choices=_GUITARS, default="held-out")
    options = parser.parse_args()
    guitars = [options.material / "training/notes" / name for name in _GUITARS[options.guitars]]
    for name in options.parts or PARTS:
        PARTS[name](options.material, guitars)


if __name__ == "__main__":
    main()
