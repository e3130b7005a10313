"""What the speaker plays in the echo benchmark: (samples, 2) at the speaker's rate."""

from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.echo_room import SPEAKER_RATE
from chordtui.band.arranger import Arranger
from chordtui.band.bank import SoundBank, load_band
from chordtui.band.notes import DRUMS, BandNote
from chordtui.band.sampler import Sampler
from chordtui.band.style import load_style
from chordtui.dsp.arrays import Array
from chordtui.dsp.playback.click import click
from chordtui.theory.songs.timeline import Bar, Cell
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.spans import Span

# The guitar is left to the player.
_PARTS = ("drums", "bass", "piano")
_COUNT_IN_BEATS = 4
# The takes' bars differ in length, so each gets as many beats as keep the tempo near this.
_BEAT_SECONDS = 0.55
_CLICK_LEVEL = 0.3


@cache
def _bank() -> SoundBank:
    return load_band(SPEAKER_RATE, parts=_PARTS)


def band_playing(bars: list[Span], style: str, seconds: float, counts_in_clicks: bool) -> Array:
    """It counts in with the metronome's click, or else on the kick drum and the snare."""
    beats = [max(1, round(bar.duration / _BEAT_SECONDS)) for bar in bars]
    chart = [Bar((Cell(bar.chord, count),), Meter(count)) for bar, count in zip(bars, beats, strict=True)]
    arranger = Arranger(chart, load_style(style), _PARTS)
    sampler = Sampler(_bank())
    for index, bar in enumerate(bars):
        sampler.start_bar(arranger.notes(index), bar.start * SPEAKER_RATE, bar.duration / beats[index] * SPEAKER_RATE)
    clicks = np.zeros(round(seconds * SPEAKER_RATE), np.float32)
    for beat in range(_COUNT_IN_BEATS):
        at = round((bars[0].start - (_COUNT_IN_BEATS - beat) * _BEAT_SECONDS) * SPEAKER_RATE)
        if counts_in_clicks:
            sound = click(SPEAKER_RATE, beat == 0)
            clicks[at : at + len(sound)] = _CLICK_LEVEL * sound
        else:
            drums = [BandNote("drums", DRUMS[drum], 0, 1, 0.8) for drum in ("kick", "snare")]
            sampler.start_bar(drums, at, _BEAT_SECONDS * SPEAKER_RATE)
    blocks = np.array_split(clicks, round(seconds))
    return np.concatenate([sampler.render(len(block)) + block[:, None] for block in blocks])


def record_playing(song: Path, offset: float, seconds: float, start: float) -> Array:
    """From `offset` seconds into the song, after `start` seconds of silence.

    The songs are mono, so a late copy that swings from side to side makes them stereo.
    """
    rate = soundfile.info(song).samplerate
    mono = soundfile.read(song, round((seconds - start) * rate), round(offset * rate), dtype="float32")[0]
    mono = np.pad(soxr.resample(mono, rate, SPEAKER_RATE), (round(start * SPEAKER_RATE), 0))
    swing = np.sin(np.arange(len(mono), dtype=np.float32) * 4 / SPEAKER_RATE)
    side = 0.4 * swing * np.pad(mono, (500, 0))[: len(mono)]
    return np.stack([mono + side, mono - side], axis=1)
