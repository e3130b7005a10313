"""The memory of the playing, and the jam: python -m benchmarks.ideas MATERIAL [PART...] [--check]"""

import asyncio
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.echo import scenes_in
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
from benchmarks.history_takes import write_strumming
from benchmarks.measuring import report
from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.analysis.events import Change, Heard, add_change
from chordtui.analysis.pipeline import Pipeline
from chordtui.band.rendering import backing_track
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.dsp.playback.rates import convert_rate
from chordtui.engines.registry import make_engine
from chordtui.formats.registry import parse_songs, read_arrangement
from chordtui.formats.timed.note_list import read_note_list
from chordtui.player.ideas.joining import entry_for, present_pulse
from chordtui.player.ideas.looping import loop_of
from chordtui.session.events import Event
from chordtui.session.memory import PlayingMemory
from chordtui.session.opening import RunOptions, open_session
from chordtui.session.session import Session
from chordtui.settings import Settings
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Tempo
from chordtui.theory.time.spans import NoteEvent
from chordtui.theory.time.steps import steps_of

_MOST_MEGABYTES = 30
_MINUTES = 12
_NOTES_A_SECOND = 16
# The key is pressed every so many seconds, between these times of a take. The band enters after the notice.
_PRESSES = range(20, 60, 2)
_NOTICE_SECONDS = 0.5
_PIANO_PIECES = 10
_IN_TIME_SECONDS = 0.07
# By the kind of take, the least share of presses that are joined, and of those that are in time.
_ENTRY_FLOORS = {"guitar": (0.85, 0.85), "songs": (0.75, 0.9), "piano": (0.95, 0.93)}
# Each with a tempo, and the beats of a bar on which they strum.
_STRUMMERS = (
    ("guitar1-dry", 90, (0, 1, 1.5, 2.5, 3, 3.5)),
    ("guitar2-dry", 120, (0, 1, 2, 3)),
    ("guitar1-noisy", 72, (0, 1, 1.5, 2, 3, 3.5)),
    ("guitar2-noisy", 104, (0, 1, 1.5, 2.5, 3)),
)
_BARS_OF_A_ROUND = 8
# The least shares of presses at the right bar, and in time there.
_PLACE_FLOORS = (1.0, 0.6)
# It shares no chord with the solos' keys, so a chord that is the band's can be told.
_LOOP = "tempo: 96\n| D | A | Bm | E |"
_LEAD_SECONDS = 2
_TAKE_SECONDS = 22
_LEVEL = 0.03
# The solo's level, the band's against that in decibels, and the most seconds of the band that may be named.
_JAMS = {
    "alone": (0, 0, 0.0),
    "far under a solo": (_LEVEL, -60, 0.0),
    "as loud as a solo": (_LEVEL, 0, 0.0),
    "10 dB louder": (_LEVEL, 10, 2.0),
}


def _mono(path: Path, rate: int) -> Array:
    samples, own_rate = soundfile.read(path, dtype="float32", always_2d=True)
    return convert_rate(samples.mean(axis=1), own_rate, rate)


def _filled(blocks: list[Array], seconds: float) -> PlayingMemory:
    memory = PlayingMemory(SPEAKER_RATE)
    struck = 0
    for index, block in enumerate(islice(cycle(blocks), round(seconds / FRAME_SECONDS))):
        now = index * FRAME_SECONDS
        memory.note_playing(now)
        if struck < now * _NOTES_A_SECOND:
            struck += 1
            memory.handle(
                PlayedNote(
                    now - 1,
                    now + 0.1,
                    60,
                    now / 999,
                    strength=now / 998,
                    shown=now,
                    has_ended=True,
                    amplitude=1 / struck,
                )
            )
        memory.add(block.copy())
    return memory


def memory(material: Path) -> list[str]:
    """Measure its size and its cost, and what it does to real playing."""
    guitar = _mono(material / "corpus/comping/03_SS1-68-E.flac", SPEAKER_RATE)
    size = round(FRAME_SECONDS * SPEAKER_RATE)
    blocks = list(guitar[: len(guitar) // size * size].reshape(-1, size))
    began = time.process_time()
    full = _filled(blocks, 60 * _MINUTES)
    report("memory: share of a core", f"{(time.process_time() - began) / 60 / _MINUTES:.2%}")
    exact = convert_rate(guitar, SPEAKER_RATE, full.rate)[: 10 * full.rate]
    noise = _filled(blocks, 12).sound_between(0, 10) - exact
    report("memory: noise under the sound", f"{20 * np.log10(exact.std() / noise.std()):.0f} dB")
    tracemalloc.start()
    full = _filled(blocks, 60 * _MINUTES)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    report(f"memory: peak in {_MINUTES} minutes of playing", f"{megabytes:.1f} MB")
    return ["the memory's size"] if megabytes > _MOST_MEGABYTES else []


def _pressed(take: Path, until: float, press: Callable[[Session, Annotation, Tempo | None], None]) -> None:
    """Listen to a take, and at each press give `press` the playing so far and its pulse."""
    presses = [time for time in _PRESSES if time < until]
    if not presses:
        return
    session = open_session(Settings(), RunOptions(audio=take, speed=100, mute=True, logged=False, duration=until))

    def handle(event: Event) -> None:
        if isinstance(event, Heard) and presses and event.time >= presses[0]:
            now = presses.pop(0)
            played = session.history.annotation(now)
            press(session, played, present_pulse(played, session.memory.notes_between(0, now)))

    session.subscribe(handle)
    asyncio.run(session.run())


def _entry_errors(take: Path, beats: Array) -> list[float]:
    """For each press, the seconds from the band's first beat to the nearest true one, or NaN for a count-in."""
    errors = []

    def press(_: Session, played: Annotation, pulse: Tempo | None) -> None:
        tempo = pulse.from_time(played.duration + _NOTICE_SECONDS) if pulse else None
        line = tempo.beat_at((1 - tempo.beat) % tempo.meter.beats).time if tempo else np.nan
        errors.append(float(np.abs(beats - line).min()))

    _pressed(take, min(_PRESSES.stop, beats[-1] - 5), press)
    return errors


def _places(take: Path, round_bars: int) -> list[float]:
    """For each press, how many seconds the band is off the right place in the first round, or NaN for a count-in."""
    times, numbers = np.loadtxt(take.with_suffix(".beats")).T
    lines = times[numbers == 1]
    errors = []

    def press(session: Session, played: Annotation, pulse: Tempo | None) -> None:
        if session.history.until < lines[round_bars]:
            return
        loop = loop_of([step for step in steps_of(played) if lines[0] < step.middle < lines[round_bars]])
        found = entry_for(loop, played, pulse, played.duration + _NOTICE_SECONDS) if pulse else None
        if not found:
            errors.append(np.nan)
            return
        bar = int(np.abs(lines - found.tempo.start).argmin())
        is_the_bar = len(loop.bars) == round_bars and found.place == bar % round_bars
        errors.append(abs(lines[bar] - found.tempo.start) if is_the_bar else np.inf)

    _pressed(take, _PRESSES.stop, press)
    return errors


def place(material: Path) -> list[str]:
    """Measure how often the band comes in at the right place, for a guitarist who goes round a progression."""
    errors = []
    with tempfile.TemporaryDirectory() as folder:
        take = Path(folder, "take.wav")
        for guitar, bpm, strokes in _STRUMMERS:
            write_strumming(take, material / f"corpus/strums/{guitar}.flac", bpm, strokes, bars=40)
            errors += _places(take, _BARS_OF_A_ROUND)
    right = np.count_nonzero(np.isfinite(errors))
    in_time = np.count_nonzero(np.less_equal(errors, _IN_TIME_SECONDS))
    report("place", f"{right} of {len(errors)} at the right bar, {in_time} within 70 ms, worst {max(errors):.2f} s")
    return ["the place"] if np.less([right, in_time], np.multiply(_PLACE_FLOORS, len(errors))).any() else []


def _beats_of(take: Path) -> Array:
    if arrangement := read_arrangement(take):
        return np.array([beat.time for beat in arrangement.grid.beats(0, arrangement.duration)])
    return np.loadtxt(take.with_suffix(".beats"))[:, 0]


def entry(material: Path) -> list[str]:
    """Measure how often the band joins a player who goes on playing, and how near to their beat."""
    kinds = {
        "guitar": sorted(material.glob("corpus/comping/*.flac")),
        "songs": [path.with_suffix(".opus") for path in sorted(material.glob("corpus/songs/*.beats"))],
        "piano": sorted(material.glob("training/pop909/*.mid"))[-_PIANO_PIECES:],
    }
    faults = []
    for kind, takes in kinds.items():
        errors = np.concatenate([_entry_errors(take, _beats_of(take)) for take in takes])
        joined = errors[np.isfinite(errors)]
        in_time = np.count_nonzero(joined <= _IN_TIME_SECONDS)
        figures = f"{len(joined)} of {len(errors)} joined, {in_time} within 70 ms"
        report(f"entry: {kind}", f"{figures}, median {1000 * np.median(joined):.0f} ms")
        least_joined, least_in_time = _ENTRY_FLOORS[kind]
        if len(joined) < least_joined * len(errors) or in_time < least_in_time * len(joined):
            faults.append(f"the entry on {kind}")
    return faults


def _jam(style: str, placing: Placing, solo: Array, level_db: float) -> tuple[float, list[PlayedNote]]:
    """Return the seconds for which the band's triads are in the history, and the notes. There is no count-in."""
    song = parse_songs(_LOOP)[0]
    band = np.concatenate(list(backing_track(song, band=style, repeat=3).blocks(SPEAKER_RATE)))
    played = np.pad(band, ((_LEAD_SECONDS * SPEAKER_RATE, 0), (0, 0)))[: _TAKE_SECONDS * SPEAKER_RATE]
    echo = echo_at_microphone(played, placing, Mishap.NONE)
    heard = echo * (_LEVEL * 10 ** (level_db / 20) / echo.std()) + np.random.default_rng(0).normal(0, 2e-4, len(echo))
    heard[: len(solo)] += solo[: len(heard)]
    pipeline = Pipeline(MICROPHONE_RATE, make_engine("neural"))
    pipeline.canceller = EchoCanceller()
    pipeline.canceller.is_wary = True
    for index, reported in enumerate(reported_times(played, placing, Mishap.NONE).tolist()):
        pipeline.canceller.note_played(reported, played[index * BLOCK : (index + 1) * BLOCK], SPEAKER_RATE)
    pipeline.notes = NoteFinder(STANDARD_A4)
    changes: list[Change] = []
    notes = []
    for block in np.array_split(heard.astype(np.float32), _TAKE_SECONDS):
        for event in pipeline.feed(block):
            if isinstance(event, Change):
                add_change(changes, event)
            elif isinstance(event, PlayedNote) and not event.has_ended:
                notes.append(event)
    triads = {written.chord for written in song.chords}
    lengths = np.diff([*(change.start for change in changes), _TAKE_SECONDS])
    return sum(length for change, length in zip(changes, lengths, strict=True) if change.chord.family in triads), notes


def _is_among(note: NoteEvent, others: Sequence[NoteEvent]) -> bool:
    return any(other.pitch == note.pitch and abs(other.start - note.start) <= _IN_TIME_SECONDS for other in others)


def leak(material: Path) -> list[str]:
    """Measure how much of the band gets into the history through a loudspeaker, and how much of a solo is heard."""
    solos = sorted(material.glob("notes/guitar-solo/*.flac"))
    faults = []
    for name, (gain, level_db, most_seconds) in _JAMS.items():
        seconds = 0.0
        found: list[bool] = []
        true: list[bool] = []
        for scene, path in zip(scenes_in(material), cycle(solos), strict=False):
            solo = _mono(path, MICROPHONE_RATE)
            leaked, notes = _jam(scene.style, scene.placing, gain * solo / solo.std(), level_db)
            played = [
                note for note in read_note_list(path.with_suffix(".notes")) if gain and note.start < _TAKE_SECONDS
            ]
            seconds += leaked
            found += [_is_among(note, notes) for note in played]
            true += [_is_among(note, played) for note in notes]
        heard = f"{sum(found)} of {len(found)} notes heard, and {true.count(False)} false ones"
        report(f"the band in the history: {name}", f"{seconds:.1f} s; {heard}")
        if seconds > most_seconds:
            faults.append(f"the band {name}")
    return faults


def main() -> None:
    """Take the parts that are named, or all."""
    parts = {part.__name__: part for part in (memory, entry, place, leak)}
    options = grader_parser("ideas", parts).parse_args()
    faults = [fault for name in options.parts for fault in parts[name](options.material)]
    conclude(faults, options)


if __name__ == "__main__":
    main()
