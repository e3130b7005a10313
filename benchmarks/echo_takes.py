"""Takes with the speaker sounding, heard and judged as `practice` would."""

import time
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks import echo_music
from benchmarks.echo_room import (
    BLOCK,
    MICROPHONE_RATE,
    SPEAKER_RATE,
    Mishap,
    Placing,
    captured,
    echo_at_microphone,
    reported_times,
)
from benchmarks.verdicts import MISTAKES, bars_of
from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.analysis.pipeline import Pipeline
from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.conditioning import Conditioner
from chordtui.engines.registry import make_engine
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import USUAL_RULE, passes
from chordtui.formats.registry import read_annotation
from chordtui.practice.exercises.hearing import Hearing
from chordtui.theory.time.spans import Span, covering

# Seconds before the guitar's recording begins, and the most of it that is used.
_LEAD = 3.0
_LONGEST = 26.0
# A record starts this far into its song, and this long before the first bar.
_RECORD_OFFSET = 45.0
_RECORD_LEAD = 2.0
_GUITAR_LEVEL = 0.03
_NOISE_LEVEL = _GUITAR_LEVEL * 10 ** (-45 / 20)


class Backing(StrEnum):
    BAND = "band"
    BAND_AFTER_CLICKS = "band after clicks"
    # It plays the chart, from which each of the guitar's chords differs by a third or a tone.
    BAND_ON_OTHER_CHORDS = "band on other chords"
    RECORD = "record"


@dataclass(frozen=True)
class Scene:
    guitar: Path
    song: Path
    style: str
    placing: Placing


class HeardTake(NamedTuple):
    hearing: Hearing
    canceller: EchoCanceller
    share_of_core: float

    def verdicts(self, bars: list[Span]) -> list[bool | None]:
        """Whether each bar passes, or None where it is left unjudged."""
        return [None if self.canceller.unsure(bar.start, bar.end) else self._passes(bar) for bar in bars]

    def _passes(self, bar: Span) -> bool:
        return judge(bar.chord, self.hearing.between(bar.start, bar.end), USUAL_RULE).grade.passes


def played_bars(scene: Scene) -> list[Span]:
    bars = [bar for bar in bars_of(scene.guitar) if bar.end <= _LONGEST]
    return [Span(bar.start + _LEAD, bar.end + _LEAD, bar.chord) for bar in bars]


def backing_bars(scene: Scene, backing: Backing) -> list[Span]:
    """What the speaker plays in each of the guitar's bars: of a record, the chord that fills most of it."""
    bars = played_bars(scene)
    if backing is Backing.BAND_ON_OTHER_CHORDS:
        return [replace(bar, chord=change(bar.chord)) for bar, change in zip(bars, cycle(MISTAKES.values()))]
    if backing is not Backing.RECORD:
        return bars
    spans = read_annotation(scene.song.with_suffix(".lab")).spans
    shift = _RECORD_OFFSET + _RECORD_LEAD - bars[0].start
    longest = [max(covering(spans, bar.start + shift, bar.end + shift), key=lambda s: s.duration) for bar in bars]
    return [replace(bar, chord=span.chord) for bar, span in zip(bars, longest, strict=True)]


def wrong_bars(scene: Scene, backing: Backing) -> list[Span]:
    """The backing's bars for which the guitar's chord should not pass."""
    pairs = zip(backing_bars(scene, backing), played_bars(scene), strict=True)
    return [asked for asked, played in pairs if asked.chord and not passes(asked.chord, played.chord, USUAL_RULE)]


@lru_cache(maxsize=15)
def _played_and_echo(scene: Scene, backing: Backing, mishap: Mishap) -> tuple[Array, Array]:
    bars = backing_bars(scene, backing)
    seconds = bars[-1].end + 0.5
    if backing is Backing.RECORD:
        played = echo_music.record_playing(scene.song, _RECORD_OFFSET, seconds, bars[0].start - _RECORD_LEAD)
    else:
        played = echo_music.band_playing(bars, scene.style, seconds, backing is Backing.BAND_AFTER_CLICKS)
    return played, echo_at_microphone(played, scene.placing, mishap)


def _at_guitar_level(sound: Array) -> Array:
    return sound * (_GUITAR_LEVEL / sound[round(_LEAD * MICROPHONE_RATE) :].std())


def _guitar(scene: Scene, count: int) -> Array:
    samples = soundfile.read(scene.guitar, dtype="float32")[0]
    return _at_guitar_level(np.pad(samples, (round(_LEAD * MICROPHONE_RATE), count))[:count])


def hear_take(scene: Scene, backing: Backing, mishap: Mishap, level_db: float, is_playing: bool) -> HeardTake:
    """`level_db` is the echo against the guitar, at the microphone."""
    played, echo = _played_and_echo(scene, backing, mishap)
    sound = 10 ** (level_db / 20) * _at_guitar_level(echo) + np.random.default_rng(0).normal(0, _NOISE_LEVEL, len(echo))
    if is_playing:
        sound += _guitar(scene, len(echo))
    audio = Conditioner(MICROPHONE_RATE).feed(captured(sound, mishap))
    canceller = EchoCanceller()
    began = time.process_time()
    for index, reported in enumerate(reported_times(played, scene.placing, mishap).tolist()):
        canceller.note_played(reported, played[index * BLOCK : (index + 1) * BLOCK], SPEAKER_RATE)
    cleaned = canceller.clean(audio)
    share_of_core = (time.process_time() - began) * RATE / len(audio)
    engine = make_engine("neural")
    hearing = Hearing(0, engine.delay, 0.0)
    for event in Pipeline(RATE, engine).feed(cleaned):
        hearing.handle(event)
    return HeardTake(hearing, canceller, share_of_core)
