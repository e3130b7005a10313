"""A simulated way from the mixer to the microphone: two clocks, an amplifier, two speakers and a room."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy.signal import oaconvolve

from chordtui.dsp.arrays import Array

MICROPHONE_RATE = 22050
SPEAKER_RATE = 48000
BLOCK = 2208
_DRIFT = 100e-6
# The amplifier is tanh, and the loudest sample comes out 40% too low.
_DRIVE = 1.5
_JITTER_SECONDS = 0.002
# A speaker beside the microphone is heard directly, this much louder than through the room.
_NEAR_DB = 12
_BLUETOOTH_SECONDS = 0.45
_UNDERRUN_SECONDS = 0.07
_DROPPED_SECONDS = 0.15
_SLIP_SECONDS = 0.004
# A mishap comes at these shares of the take.
_MOMENTS = (0.35, 0.7)


class Mishap(StrEnum):
    NONE = "none"
    BLUETOOTH = "Bluetooth, 450 ms late"
    DROPPED = "microphone drops 150 ms"
    SLIPPED = "microphone slips 4 ms"
    UNDERRUN = "speaker underruns"
    VOLUME = "volume up 6 dB, then down"
    MOVED = "microphone moved"


@dataclass(frozen=True)
class Placing:
    speaker: Path
    room: Path
    is_near: bool
    # Seconds by which the sound comes later than the devices report.
    lateness: float


def _response(placing: Placing, stretch: float, wait: int) -> Array:
    """From one spot. A stretched room has the same character, and every reflection at another time."""
    room = soundfile.read(placing.room, dtype="float32")[0]
    room = room[max(0, int(np.abs(room).argmax()) - 100) :]
    room = soxr.resample(room, MICROPHONE_RATE, MICROPHONE_RATE * stretch)
    room /= np.linalg.norm(room)
    if placing.is_near:
        room = np.concatenate([[10 ** (_NEAR_DB / 20)], np.zeros(60), room])
    speaker = soundfile.read(placing.speaker, dtype="float32")[0]
    return np.pad(oaconvolve(room, speaker), (wait, 0)).astype(np.float32)


def _through_room(sound: Array, placing: Placing, spot: int) -> Array:
    left = oaconvolve(sound[:, 0], _response(placing, 1 + 0.02 * spot, 13 * spot))
    right = oaconvolve(sound[:, 1], _response(placing, 1.05 + 0.02 * spot, 3 + 17 * spot))
    return left[: len(sound)] + right[: len(sound)]


def _moments(count: int) -> list[int]:
    return [round(share * count) for share in _MOMENTS]


def _underrun_blocks(played: Array, mishap: Mishap) -> list[int]:
    return _moments(len(played) // BLOCK) if mishap is Mishap.UNDERRUN else []


def _lateness(placing: Placing, mishap: Mishap) -> float:
    return _BLUETOOTH_SECONDS if mishap is Mishap.BLUETOOTH else placing.lateness


def reported_times(played: Array, placing: Placing, mishap: Mishap) -> Array:
    """For each block, if the first really sounds at 0."""
    times = np.arange(len(played) // BLOCK) * BLOCK / SPEAKER_RATE * (1 + _DRIFT)
    for block in _underrun_blocks(played, mishap):
        times[block:] += _UNDERRUN_SECONDS
    return times - _lateness(placing, mishap) + np.random.default_rng(1).normal(0, _JITTER_SECONDS, len(times))


def echo_at_microphone(played: Array, placing: Placing, mishap: Mishap) -> Array:
    """Of (samples, 2) at the speaker's rate."""
    gap = np.zeros((round(_UNDERRUN_SECONDS * SPEAKER_RATE), 2), np.float32)
    for block in reversed(_underrun_blocks(played, mishap)):
        played = np.concatenate([played[: block * BLOCK], gap, played[block * BLOCK :]])
    sound = soxr.resample(played, SPEAKER_RATE, MICROPHONE_RATE * (1 + _DRIFT))
    sound = np.tanh(_DRIVE * sound / np.abs(sound).max())
    first, second = _moments(len(sound))
    if mishap is Mishap.VOLUME:
        sound[:first] /= 2
        sound[second:] /= 2
    echo = _through_room(sound, placing, spot=0)
    if mishap is Mishap.MOVED:
        moved = np.interp(np.arange(len(sound)), [first, first + MICROPHONE_RATE // 2], [0, 1])
        echo += moved * (_through_room(sound, placing, spot=1) - echo)
    return echo


def captured(sound: Array, mishap: Mishap) -> Array:
    """What the microphone hands over."""
    sound = sound.astype(np.float32)
    for moment in _moments(len(sound)):
        if mishap is Mishap.DROPPED:
            sound[moment : moment + round(_DROPPED_SECONDS * MICROPHONE_RATE)] = 0
        if mishap is Mishap.SLIPPED:
            sound = np.delete(sound, np.arange(moment, moment + round(_SLIP_SECONDS * MICROPHONE_RATE)))
    return sound
