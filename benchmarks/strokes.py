"""How well strokes are found: python -m benchmarks.strokes MATERIAL [--check]

MATERIAL holds corpus/ and training/. Of training/strokes, only the takes that were held out of training are judged.
"""

import time
from pathlib import Path

import numpy as np
import soxr
from mir_eval.util import match_events
from scipy import signal

from benchmarks.grader import conclude, grader_parser
from benchmarks.measuring import report
from chordtui.analysis.strokes import StrokeFinder
from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.attacks.stroke_network import STEP_SECONDS, StrokeFeatures
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.playback.click import click
from chordtui.formats.registry import read_annotation
from training.instruments import read_audio
from training.stroke_clips import LABEL_LAG, StrummedTake, strummed_takes

_WINDOW = 0.05
# The floors lie just short of the figures in docs/evaluation.md.
_LEAST_F_MEASURES = {
    "held-out takes": 0.935,
    "40 dB quieter": 0.935,
    "with a click at 100 bpm": 0.957,
    "with a click on each stroke": 0.951,
}
_LEAST_CHORDS_FOUND = {
    "guitars": ("strums/[!p]*.flac", 0.962),
    "pianos": ("strums/piano*.flac", 0.955),
    "in a room": ("room/*.flac", 0.754),
    "patterns": ("patterns/*.flac", 0.497),
}
_SPEAKER_RATE = 4 * RATE


def _found(audio: Array, moment: str = "time") -> Array:
    return np.array([getattr(stroke, moment) for stroke in StrokeFinder().feed(Conditioner(RATE).feed(audio))])


def _errors(errors: list[float]) -> str:
    low, median, high = 1000 * np.percentile(errors, [25, 50, 75])
    return f"error {median:+.0f} ms ({low:+.0f} to {high:+.0f})"


def _clicks(material: Path, times: Array, length: int, room: str = "DomesticLivingRoom") -> Array:
    """The metronome with its peak at 1, clipped unevenly by a laptop's speaker in a room."""
    track = np.zeros(length * _SPEAKER_RATE // RATE, np.float32)
    for index, at in enumerate(times):
        part = track[round(at * _SPEAKER_RATE) :]
        sound = click(_SPEAKER_RATE, accent=index % 4 == 0)[: len(part)]
        part[: len(sound)] += sound
    heard = soxr.resample(np.clip(4 * track, -0.8, 1), _SPEAKER_RATE, RATE)
    for name in ("speakers/laptop-2011-light-speakers", f"rooms/{room}"):
        response = read_audio(material / "training" / f"{name}.flac")
        arrival = max(0, int(np.abs(response).argmax()) - 8)
        heard = signal.oaconvolve(heard, response[arrival:])[:length]
    return heard / np.abs(heard).max()


def _under_clicks(material: Path, take: StrummedTake, times: Array) -> StrummedTake:
    clicks = _clicks(material, times, len(take.audio))
    return take._replace(audio=(take.audio + clicks * np.abs(take.audio).max()) / 2)


def _f_measure(name: str, takes: list[StrummedTake], window: float = _WINDOW) -> float:
    errors = []
    found_count = 0
    upstrokes_found = 0
    for take in takes:
        found = _found(take.audio)
        pairs = match_events(take.times, found, window)
        errors += [found[estimate] - take.times[label] for label, estimate in pairs]
        found_count += len(found)
        upstrokes_found += len([label for label, _ in pairs if take.upward[label]])
    label_count = sum(len(take.times) for take in takes)
    upstrokes = sum(np.count_nonzero(take.upward) for take in takes)
    f_measure = 2 * len(errors) / (found_count + label_count)
    counts = f"{len(errors)} of {label_count}, {found_count - len(errors)} extra, up {upstrokes_found} of {upstrokes}"
    report(name, f"F {f_measure:.1%}: {counts}, {_errors(errors)}")
    return f_measure


def strumming(material: Path, takes: list[StrummedTake]) -> list[str]:
    cases = {
        "held-out takes": takes,
        "  40 dB quieter": [take._replace(audio=take.audio / 100) for take in takes],
        "  with a click at 100 bpm": [_under_clicks(material, take, np.arange(0.2, 30, 0.6)) for take in takes],
        "  with a click on each stroke": [_under_clicks(material, take, take.times - LABEL_LAG) for take in takes],
    }
    figures = {name.strip(): _f_measure(name, case) for name, case in cases.items()}
    _f_measure("  within 100 ms", takes, 2 * _WINDOW)
    return [f"{name}: F is {figures[name]:.1%}" for name, least in _LEAST_F_MEASURES.items() if figures[name] < least]


def other_instruments(material: Path) -> list[str]:
    """The corpus marks only the first stroke of each chord, so the rest are counted but not judged."""
    faults = []
    for group, (pattern, least) in _LEAST_CHORDS_FOUND.items():
        errors = []
        chords = 0
        others = 0
        for path in sorted((material / "corpus").glob(pattern)):
            starts = np.array([span.start for span in read_annotation(path.with_suffix(".lab")).spans if span.chord])
            found = _found(read_audio(path), "attack")
            pairs = match_events(starts, found, _WINDOW)
            errors += [found[estimate] - starts[label] for label, estimate in pairs]
            chords += len(starts)
            others += len(found) - len(pairs)
        share = len(errors) / chords
        report(f"corpus, {group}", f"{share:.1%} of {chords} chords, {others} other strokes, {_errors(errors)}")
        if share < least:
            faults.append(f"{group}: {share:.1%} of the chords are found")
    return faults


def without_playing(material: Path) -> list[str]:
    times = np.arange(0.5, 10, 0.4)
    hiss = np.random.default_rng(0).normal(0, 1e-4, 10 * RATE)
    rooms = [path.stem for path in sorted((material / "training/rooms").glob("*.flac"))]
    tracks = [_clicks(material, times, len(hiss), room) * peak + hiss for room in rooms for peak in (1, 0.1, 0.01)]
    counted = sum(len(_found(track)) for track in tracks)
    report("the click alone", f"{counted} strokes in {len(tracks) * len(times)} clicks")
    for name in ("household", "speech", "claps"):
        audio = read_audio(material / "corpus/nochord" / f"{name}.flac")
        report(name, f"{len(_found(audio)) / len(audio) * RATE * 60:.0f} strokes a minute")
    return [f"{counted} clicks count as strokes"] if counted else []


def _attacks(takes: list[StrummedTake]) -> tuple[Array, Array]:
    """A row of features for the 100 ms around each attack, and whether it is an upstroke."""
    rows = []
    for take in takes:
        features = StrokeFeatures().feed(Conditioner(RATE).feed(take.audio)).features
        steps = np.round((take.times - LABEL_LAG) / STEP_SECONDS).astype(int)
        around = features.take(steps[:, None] + np.arange(-3, 9), axis=0, mode="clip")
        rows.append(around.reshape(len(steps), 4, 3, -1).mean(axis=2).reshape(len(steps), -1))
    return np.concatenate(rows), np.concatenate([take.upward for take in takes])


def direction(material: Path, takes: list[StrummedTake]) -> None:
    """What a ridge regression, fitted on the other takes, makes of the direction. The product does not tell it."""
    rows, upward = _attacks(strummed_takes(material / "training/strokes", held_out=False))
    mean = rows.mean(axis=0)
    rows = rows - mean
    weights = np.linalg.solve(rows.T @ rows + 30 * np.eye(len(mean)), rows.T @ upward)
    least = 0.5 - upward.mean()
    rows, upward = _attacks(takes)
    report("direction, held-out takes", f"{np.mean(((rows - mean) @ weights > least) == upward):.1%} right")


def speed(takes: list[StrummedTake]) -> None:
    audio = Conditioner(RATE).feed(np.concatenate([take.audio for take in takes]))
    finder = StrokeFinder()
    delays = []
    for end in range(HOP, len(audio) + 1, HOP):
        delays += [end / RATE - stroke.attack for stroke in finder.feed(audio[end - HOP : end])]
    report("reported after, hop by hop", f"{1000 * np.mean(delays):.0f} ms, at most {1000 * max(delays):.0f}")
    began = time.process_time()
    for start in range(0, len(audio), 3 * HOP):
        finder.feed(audio[start : start + 3 * HOP])
    report("cost, three hops at a time", f"{(time.process_time() - began) / len(audio) * RATE:.2%} of a core")


def main() -> None:
    options = grader_parser("strokes").parse_args()
    material = options.material
    takes = strummed_takes(material / "training/strokes", held_out=True)
    faults = strumming(material, takes) + other_instruments(material) + without_playing(material)
    direction(material, takes)
    speed(takes)
    conclude(faults, options)


if __name__ == "__main__":
    main()
