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
from chordtui.dsp.arrays import HOP, RATE, Array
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
# A player who does not wait for bar 1 plays this long before it: from a little before the count-in.
_EARLY_SECONDS = 2.8
_DAMPING_SAMPLES = 600
# The take before a second one: its length, the pause after it, and the seconds by which its guitar and speaker differ.
_FIRST_TAKE_BLOCKS = 300
_PAUSE_BLOCKS = 70
_GUITAR_SHIFT = 0.011
_SPEAKER_SHIFT = 0.023
_GUITAR_LEVEL = 0.03
_NOISE_LEVEL = _GUITAR_LEVEL * 10 ** (-45 / 20)


class Backing(StrEnum):
    BAND = "band"
    BAND_AFTER_CLICKS = "band after clicks"
    # It plays the chart, from which each of the guitar's chords differs by a third or a tone.
    BAND_ON_OTHER_CHORDS = "band on other chords"
    RECORD = "record"


class CountIn(StrEnum):
    """What the player does before bar 1."""

    SILENT = "silent count-in"
    STRUMMED = "strummed count-in"
    # The same bars were begun a few seconds ago, in the same way, and the speaker has been opened again.
    STRUMMED_AGAIN = "strummed count-in, take 2"


@dataclass(frozen=True)
class Conditions:
    """How a take is played. `level_db` is the echo against the guitar, at the microphone."""

    backing: Backing
    level_db: float
    mishap: Mishap = Mishap.NONE
    count_in: CountIn = CountIn.SILENT


@dataclass(frozen=True)
class Scene:
    guitar: Path
    song: Path
    style: str
    placing: Placing


class HeardTake(NamedTuple):
    hearing: Hearing
    canceller: EchoCanceller
    # The canceller's time at which the take began.
    start: float
    share_of_core: float
    # Whether the speaker was called too loud at any second of it.
    is_speaker_blamed: bool

    def verdicts(self, bars: list[Span]) -> list[bool | None]:
        """Whether each bar passes, or None where it is left unjudged."""
        return [None if self._is_unsure(bar) else self._passes(bar) for bar in bars]

    def _is_unsure(self, bar: Span) -> bool:
        return self.canceller.unsure(self.start + bar.start, self.start + bar.end)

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


def _guitar(scene: Scene, count: int, count_in: CountIn) -> Array:
    samples = soundfile.read(scene.guitar, dtype="float32")[0]
    guitar = _at_guitar_level(np.pad(samples, (round(_LEAD * MICROPHONE_RATE), count))[:count])
    if count_in is not CountIn.SILENT:
        first, _, third = [round(bar.start * MICROPHONE_RATE) for bar in played_bars(scene)[:3]]
        early = round(_EARLY_SECONDS * MICROPHONE_RATE)
        damping = np.minimum(1, np.arange(early)[::-1] / _DAMPING_SAMPLES)
        guitar[first - early : first] = damping * guitar[third : third + early]
    return guitar


def _play_first_take(canceller: EchoCanceller, played: Array, times: Array, sound: Array) -> float:
    """Let the canceller hear the first bars, and a pause in which they die away. Return the seconds that passed."""
    for index, reported in enumerate(times[:_FIRST_TAKE_BLOCKS].tolist()):
        canceller.note_played(reported + _SPEAKER_SHIFT, played[index * BLOCK : (index + 1) * BLOCK], SPEAKER_RATE)
    return len(canceller.clean(Conditioner(MICROPHONE_RATE).feed(captured(_with_noise(sound), Mishap.NONE)))) / RATE


def _broken_off(played: Array, scene: Scene, echo: Array, guitar: Array) -> Array:
    """Return what the microphone hears of a first take, with the speaker at the volume that `echo` has."""
    stop = _FIRST_TAKE_BLOCKS * BLOCK
    cut_echo = echo_at_microphone(
        np.pad(played[:stop], ((0, _PAUSE_BLOCKS * BLOCK), (0, 0))), scene.placing, Mishap.NONE
    )
    count = stop * MICROPHONE_RATE // SPEAKER_RATE
    sound = cut_echo * (echo[:count].std() / cut_echo[:count].std())
    sound[:count] += np.roll(guitar, round(_GUITAR_SHIFT * MICROPHONE_RATE))[:count]
    return sound


def _with_noise(sound: Array) -> Array:
    return sound + np.random.default_rng(0).normal(0, _NOISE_LEVEL, len(sound))


def hear_take(scene: Scene, conditions: Conditions, is_playing: bool) -> HeardTake:
    """Put a take through the canceller and the engine."""
    played, echo = _played_and_echo(scene, conditions.backing, conditions.mishap)
    times = reported_times(played, scene.placing, conditions.mishap)
    echo = 10 ** (conditions.level_db / 20) * _at_guitar_level(echo)
    guitar = _guitar(scene, len(echo), conditions.count_in)
    canceller = EchoCanceller()
    start = 0.0
    if conditions.count_in is CountIn.STRUMMED_AGAIN:
        start = _play_first_take(canceller, played, times, _broken_off(played, scene, echo, guitar))
    audio = Conditioner(MICROPHONE_RATE).feed(captured(_with_noise(echo + is_playing * guitar), conditions.mishap))
    began = time.process_time()
    for index, reported in enumerate(times.tolist()):
        canceller.note_played(start + reported, played[index * BLOCK : (index + 1) * BLOCK], SPEAKER_RATE)
    cleaned = []
    is_speaker_blamed = False
    for hops in np.array_split(audio.reshape(-1, HOP), len(audio) // RATE):
        cleaned.append(canceller.clean(hops.ravel()))
        is_speaker_blamed = is_speaker_blamed or canceller.too_loud(since=start)
    share_of_core = (time.process_time() - began) * RATE / len(audio)
    engine = make_engine("neural")
    hearing = Hearing(0, engine.delay, 0.0)
    for event in Pipeline(RATE, engine).feed(np.concatenate(cleaned)):
        hearing.handle(event)
    return HeardTake(hearing, canceller, start, share_of_core, is_speaker_blamed)
